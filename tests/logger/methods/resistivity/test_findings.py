import pytest

from tieback.drivers.readings import Reading
from tieback.logger import Survey
from tieback.logger.methods.resistivity.points import ELECTRODE_KEYS
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.store.file import Store
from tieback.reduce.resistivity.geometry import lay_out


def flagged(rows, flag):
    return [(row["ab2_m"], row["mn2_m"]) for row in rows if flag in row["flags"].split()]


def reading(value, *layout, quantity="resistance", **details):
    places = dict(zip(ELECTRODE_KEYS, lay_out(*layout), strict=True)) if layout else {}
    return Reading(quantity, value, 1.7e9, "L1", details=places | details)


@pytest.fixture
def reduced(tmp_path):
    def run(*readings):
        with Store.create(tmp_path / "r.db", "log") as store, store.transaction():
            for one in readings:
                Recorder(store).save_entry("meter", {}, [one])
        with Survey(tmp_path / "r.db") as survey:
            findings = [one for one in survey.check() if one["check"].startswith("resistivity")]
            return survey.table("resistivity"), findings

    return run


def test_the_xaithani_sounding(tieback, show, examples):
    tieback("new v.db --timezone Asia/Vientiane")
    tieback("import v.db", examples / "xaithani_sounding.csv")
    rows = show("resistivity")
    places = [(row["ab2_m"], row["mn2_m"]) for row in rows]
    assert len(rows) == 24
    assert rows[0]["apparent_ohm_m"] == pytest.approx(212.68, abs=0.005)
    assert [row["flags"] for row in rows[:13]] == [""] * 13
    assert flagged(rows, "stated-differs") == places[13:]
    assert flagged(rows, "repeats-disagree") == [(90, 20), (350, 50), (500, 50)]
    said = " ".join(tieback("check v.db", status=1).stdout.split())
    assert "AB/2 90 MN/2 20: 0.0022" in said and "limit 5 %" in said


@pytest.mark.parametrize(
    ("sheet", "slips"),
    [
        ("Mawlamyine_data_locations_1", [(20, 1), (100, 10)]),
        ("Mawlamyine_data_locations_2", [(100, 10)]),
        ("Mawlamyine_data_locations_3", [(90, 5)]),
        ("Aung_San_Feb_07_raw", []),
    ],
)
def test_the_crews_slips_and_no_others(tieback, show, shared, sheet, slips):
    tieback("new v.db --timezone Asia/Yangon")
    tieback("import v.db", shared / "data" / "electrical" / "ves_sheets" / f"{sheet}.csv")
    rows = show("resistivity")
    assert flagged(rows, "stated-differs") == slips
    assert flagged(rows, "k-differs") == flagged(rows, "r-differs") == []


def test_a_long_line_gives_a_few_findings_and_no_curve_rules(reduced):
    rows, findings = reduced(
        *(
            reading(-1 if centre % 4 == 0 else n, "dipole-dipole", n, 2, centre, current_a=1e-4)
            for centre in range(100)
            for n in range(1, 11)
        )
    )
    assert len(rows) == 1000
    assert [(one["check"], one["verdict"]) for one in findings] == [
        ("resistivity-negative", "warn"),
        ("resistivity-weak-signal", "warn"),
    ]
    assert "250 of 1000 points" in findings[0]["message"]
    assert all(len(one["message"]) < 240 and one["action"] for one in findings)


def test_a_traverse_is_not_held_to_the_rules_of_a_curve(reduced):
    layouts = [("schlumberger", ab2, ab2 / 10, centre) for centre in (0, 50) for ab2 in (250, 500)]
    rows, (finding,) = reduced(*(reading(layout[1] ** 2, *layout) for layout in layouts))
    assert [row["centre_m"] for row in rows] == [0, 0, 50, 50]
    assert finding["message"] == "Traverse L1: none of 4 points is in doubt"


def test_lost_geometry_keeps_the_sources_value_and_says_so(reduced):
    rows, (finding,) = reduced(
        reading(5.966, stated_ohm_m=145.9),
        reading(5.0),
        reading(80.0, quantity="apparent_resistivity"),
        reading(2.0, "schlumberger", 5, 5),
    )
    assert [row["apparent_ohm_m"] for row in rows] == [145.9, None, 80.0, None]
    assert "4 of 4 points" in finding["message"]


def test_written_figures_are_worked_again(reduced):
    rows, _ = reduced(
        reading(10.04, "wenner", 1, stated_k_m=6.3, stated_ohm_m=63.25),  # only rounding
        reading(5.001, "wenner", 2, stated_k_m=25.1),
        reading(2.501, "wenner", 4, voltage_v=0.25, current_a=0.1234),
        reading(1.251, "wenner", 8, stated_ohm_m=-62.88, sd_percent=7),
    )
    flags = ["", "k-differs", "r-differs", "noisy stated-differs"]
    assert [row["flags"] for row in rows] == flags


def test_reversal_cancels_the_self_potential_and_half_a_set_gives_no_value(reduced):
    def halves(trigger_s, *pairs):
        for is_reversed, pair in zip((False, True), pairs, strict=False):
            for quantity, value in zip(("voltage", "current"), pair, strict=True):
                details = {"trigger_s": trigger_s, "reversed": is_reversed}
                yield reading(value, "wenner", trigger_s, quantity=quantity, **details)

    (row,), findings = reduced(
        *halves(1, (0.25, 0.1), (-0.13, -0.09)),
        *halves(2, (0.25, 0.1)),
        *halves(3, (0.25, 0.1), (0.24, 0.099)),
    )
    assert row["resistance_ohm"] == pytest.approx(2.0)
    assert (findings[0]["check"], findings[0]["value"]) == ("resistivity-unpaired", 2)
