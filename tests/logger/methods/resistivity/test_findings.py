import re

import pytest
from layered import SCHLUMBERGER, image_series_ohm_m
from slips import checked
from sounding_book import SUBJECT

from tieback.drivers.readings import Reading
from tieback.logger import Survey
from tieback.logger.methods.layered.datasets import dc_dataset
from tieback.logger.methods.layered.figures import inversion_figure
from tieback.logger.methods.layered.inversion import Options, invert
from tieback.logger.methods.resistivity.points import ELECTRODE_KEYS
from tieback.logger.methods.resistivity.report import apparent_figure
from tieback.logger.methods.resistivity.soundings import reduce_sounding
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.resistivity.geometry import Layout, geometric_factor_m, lay_out


def flagged(rows, flag):
    return [(row["ab2_m"], row["mn2_m"]) for row in rows if flag in row["flags"].split()]


def reading(value, *layout, quantity="resistance", **details):
    places = dict(zip(ELECTRODE_KEYS, lay_out(*layout), strict=True)) if layout else {}
    return Reading(quantity, value, 1.7e9, "L1", details=places | details)


def as_saved(readings):
    return [Saved(0, 0, "", **one._asdict(), voided=False) for one in readings]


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


@pytest.mark.parametrize("flag", ["overload", "marked-invalid"])
def test_a_reading_that_its_source_doubts_is_unsettled(reduced, flag):
    (row,), (finding,) = reduced(reading(5.0, "wenner", 2)._replace(flags=flag))
    assert (row["flags"], finding["check"]) == (flag, f"resistivity-{flag}")
    assert finding["unsettled"]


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


def over_two_layers(layout, factor=1.0):
    """5 m of 100 ohm m on 20, by the image series."""
    ohm = factor * image_series_ohm_m(100, 20, 5, layout) / geometric_factor_m(*layout)
    details = dict(zip(ELECTRODE_KEYS, layout, strict=True))
    return Reading("resistance", ohm, 1.7e9, "L1", details=details | {"current_a": 100})


@pytest.mark.parametrize(
    "spreads",
    [
        [("schlumberger", *spread) for spread in SCHLUMBERGER],
        [("wenner", a_m) for a_m in (1, 2, 3, 5, 8, 12, 20, 30)],
        [("pole-dipole", n, 2) for n in range(1, 9)],
    ],
    ids=lambda spreads: spreads[0][0],
)
def test_reciprocal_layouts_are_the_same_array_and_give_their_error(reduced, spreads):
    layouts = [lay_out(*spread) for spread in spreads]
    rows, findings = reduced(
        *map(over_two_layers, layouts), *(over_two_layers(one.reciprocal, 1.02) for one in layouts)
    )
    shapes = [[row[key] for key in ("array", "centre_m", "spacing_m", "mn2_m")] for row in rows]
    assert shapes[: len(layouts)] == shapes[len(layouts) :] and shapes[0][0] == spreads[0][0]
    assert [row["reciprocal_percent"] for row in rows] == pytest.approx([2 / 1.01] * len(rows))
    assert [one["verdict"] for one in findings] == ["pass", "pass"]
    assert "reciprocal error 2.0 %" in findings[1]["message"]


def test_a_reciprocal_is_found_however_its_pairs_are_wired(reduced):
    a, b, m, n = layout = lay_out("dipole-dipole", 2, 5)
    rows, _ = reduced(over_two_layers(layout), over_two_layers(Layout(n, m, a, b), 1.2))
    assert [row["flags"] for row in rows] == ["", "reciprocal-differs"]


def test_a_measured_deviation_outweighs_a_small_voltage():
    def flags(*deviations):
        line = (
            reading(0.001, "wenner", 2, 0, 2 * at, current_a=0.1, sd_percent=percent)
            for at, percent in enumerate(deviations)
        )
        return [point.flags for point in reduce_sounding("L1", as_saved(line)).points]

    assert flags(0.4, 0, 8) == [[], [], ["noisy", "weak-signal"]]
    assert flags(0, 0) == [["weak-signal"]] * 2  # one cycle measures no deviation


@pytest.mark.parametrize("remedy", ["correct 4 value={true}", "void 4", "accept {check} {key}"])
def test_a_slip_leaves_the_sounding_unfinished_until_it_is_settled(tieback, tmp_path, remedy):
    true = [image_series_ohm_m(100, 20, 5, lay_out("schlumberger", *one)) for one in SCHLUMBERGER]
    rows = [
        f"{ab2_m},{mn2_m},{ohm_m * (0.7 if ab2_m == 4.5 else 1):.1f}\n"
        for (ab2_m, mn2_m), ohm_m in zip(SCHLUMBERGER, true, strict=True)
    ]
    (tmp_path / "ves.csv").write_text("AB/2,MN/2,Rho\n" + "".join(rows))
    tieback("new v.db --timezone UTC")
    tieback("import v.db", tmp_path / "ves.csv")
    said = " ".join(tieback("check v.db").stdout.split())
    assert "off the curve at 1 of 17 points; AB/2 4.5" in said and "NOT FINISHED" in said
    check, key = re.search(r"accept (\S+) (\S+)", said).groups()
    tieback(f"amend v.db {remedy.format(true=true[3], check=check, key=key)} --reason test")
    assert "Verdict: PASS" in tieback("check v.db").stdout


def test_sound_curves_are_not_doubted():
    assert not any(checked(SUBJECT, SUBJECT.book(seed)).doubts for seed in range(9))


def test_each_mn_segment_has_a_marker_of_its_own():
    spreads = [(ab2_m, mn2_m) for mn2_m in range(1, 8) for ab2_m in (4 * mn2_m, 4 * mn2_m + 4)]
    readings = [over_two_layers(lay_out("schlumberger", *spread)) for spread in spreads]
    sounding = reduce_sounding("L1", as_saved(readings))
    measured = apparent_figure([sounding]).axes[0]
    fitted = inversion_figure(invert(dc_dataset(sounding), Options(layers=2), False)).axes[0]
    assert len({line.get_marker() for line in measured.lines}) == 7
    assert len({bars.lines[0].get_marker() for bars in fitted.containers}) == 7
