"""Merging as a crew does it, by the command."""

import json
from collections import Counter
from pathlib import Path

import pytest

from tieback.drivers.readings import Reading
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import read_instruments
from tieback.logger.survey.snapshot import in_taken_order
from tieback.logger.survey.store.definitions import add_computed, read_computed
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

DAY = "--instrument G565 --date 2007-05-02"


@pytest.fixture
def laptop(tieback, examples):
    def make(name, *imports, meter=None):
        tieback(f"new {name} --timezone Asia/Vientiane --crs EPSG:32648")
        calibration = [meter] if meter else ["--table", examples / "G565.csv"]
        tieback(f"instrument {name} G565 --driver manual --kind gravimeter", *calibration)
        for words in imports:
            tieback(f"import {name}", *words)

    return make


@pytest.fixture
def loop(examples):
    return examples / "vientiane_loop.csv"


def type_dials(path, *times_s):
    with Store(Path(path), "log") as store, Recorder(store) as recorder:
        for time_s in times_s:
            recorder.save_entry("G565", {}, [Reading("dial", 2000.0, time_s, "A")])


def conflicts(tieback, survey):
    findings = json.loads(tieback(f"check {survey} --format json").stdout)
    return [one["message"] for one in findings if one["check"] == "merge conflict"]


def test_an_empty_survey_becomes_the_other_which_is_untouched(tieback, show, vientiane):
    tieback("amend v.db correct 4 value=2016.1 --reason misread")
    tieback("new all.db --timezone Asia/Vientiane")
    before = vientiane.read_bytes()
    assert "conflict" not in tieback("merge all.db v.db").stderr
    assert "no new readings" in tieback("merge all.db v.db v.db all.db").stderr
    for table in ("readings", "gravity", "loops", "heights", "amendments"):
        assert show(table, "all.db") == show(table)
    assert vientiane.read_bytes() == before
    tieback("import all.db vientiane_loop.csv --undo")
    assert all(row["voided"] for row in show("readings", "all.db"))


def test_a_base_laptop_completes_a_rovers_day(tieback, show, examples):
    base, rover = examples / "magnetic_base.txt", examples / "magnetic_rover.csv"
    for name, files in (("both", [base, rover]), ("base", [base]), ("rover", [rover])):
        tieback(f"new {name}.db --timezone UTC")
        tieback(f"import {name}.db", *files)
    tieback("merge rover.db base.db")
    merged, direct = (
        [row["corrected_nt"] for row in show("magnetics", name)] for name in ("rover.db", "both.db")
    )
    assert merged == direct and any(merged)


def test_a_sheet_or_a_part_of_it_imported_on_both_is_held_once(tieback, show, laptop, loop):
    Path("noon.csv").write_text("".join(loop.read_text().splitlines(keepends=True)[:6]))
    laptop("a.db", ("noon.csv", DAY))
    laptop("b.db", (loop, DAY))
    laptop("c.db", (loop, DAY))
    tieback("amend c.db void 1 --reason slip")
    tieback("merge a.db b.db c.db")
    assert [row["voided"] for row in show("readings", "a.db")] == [
        row["voided"] for row in show("readings", "c.db")
    ]
    tieback("import a.db noon.csv --undo")
    standing = [row for row in show("readings", "a.db") if not row["voided"]]
    assert len(standing) == len(show("readings", "b.db")) - 1  # the void stays too


def test_an_undo_from_elsewhere_spares_what_another_file_repeated(tieback, show, laptop, loop):
    Path("noon.csv").write_text("".join(loop.read_text().splitlines(keepends=True)[:6]))
    laptop("a.db", ("noon.csv", DAY))
    laptop("b.db", (loop, DAY))
    tieback("backup a.db c.db")
    tieback("import c.db noon.csv --undo")
    tieback("merge a.db b.db c.db")
    standing = [row for row in show("readings", "a.db") if not row["voided"]]
    assert len(standing) == len(show("readings", "b.db"))


def test_a_sheet_imported_in_two_ways_is_reported(tieback, laptop, loop):
    laptop("a.db", (loop, DAY))
    laptop("b.db", (loop, DAY, "--timezone UTC"))
    assert "imported in both files" in tieback("merge a.db b.db").stderr


def test_a_conflict_is_reported_until_settled_and_the_settlement_travels(tieback, show, vientiane):
    tieback("backup v.db b.db")
    tieback("set v.db density=2000")
    tieback("set b.db density=2300 tide=none")
    said = tieback("merge v.db b.db").stderr
    assert "setting density is 2000.0 here, but another file gave 2300.0" in said
    assert "tide=none" in said
    tieback("merge b.db v.db")
    tieback("set v.db closure_mgal=5")
    assert len(conflicts(tieback, "v.db")) == 1
    tieback("set v.db density=2000")
    assert conflicts(tieback, "v.db") == []
    assert "conflict" not in tieback("merge b.db v.db").stderr
    assert show("gravity", "b.db") == show("gravity")


def test_the_same_shift_made_on_two_laptops_is_not_added_up(tieback, show, vientiane):
    tieback("backup v.db b.db")
    for name, value in (("v.db", 2016.1), ("b.db", 2016.2)):
        tieback(f"amend {name} shift G565 --hours 1 --reason zone")
        tieback(f"amend {name} correct 1 value={value} --reason misread")
    assert "reading 1: both files amended its value" in tieback("merge v.db b.db").stderr
    assert show("readings") == show("readings", "b.db")


def test_two_meters_of_one_name_are_refused_then_kept_apart(tieback, show, laptop, loop):
    laptop("a.db", (loop, DAY))
    laptop("b.db", (loop, "--instrument G565 --date 2007-05-03"), meter="--factor 1.05")
    laptop("0.db")
    tieback("station 0.db X --elevation 1")
    before = Path("a.db").read_bytes()
    assert "--rename G565=" in tieback("merge a.db 0.db b.db", status=2).stderr
    assert Path("a.db").read_bytes() == before
    for _ in range(2):
        tieback("merge a.db b.db --rename G565=D17")
    with Store(Path("a.db")) as store:
        factors = {name: one.factor for name, one in read_instruments(store).items()}
        counts = Counter(one.instrument for one in read_readings(store, ("dial",)))
    assert (factors, counts) == ({"G565": None, "D17": 1.05}, {"G565": 11, "D17": 11})
    tieback("merge b.db a.db --rename G565=G1 --rename D17=G565")
    assert len(show("readings", "b.db")) == len(show("readings", "a.db"))


def test_one_meter_cannot_be_read_on_two_laptops_at_once(tieback, show, laptop):
    for name, times_s in (("a.db", (1e9, 1e9 + 200)), ("b.db", (1e9 + 100, 1e9 + 300))):
        laptop(name)
        type_dials(name, *times_s)
    assert "on both laptops at once" in tieback("merge a.db b.db", status=2).stderr
    tieback("instrument b.db G565 --scale 1.01")
    assert "conflict" not in tieback("merge a.db b.db --same G565").stderr
    assert "conflict" not in tieback("merge a.db b.db").stderr
    assert len(show("readings", "a.db")) == 4


def test_each_laptops_order_survives_even_a_clock_step(tieback, laptop):
    laptop("morning.db")
    laptop("evening.db")
    type_dials("evening.db", 90_000, 91_000)
    type_dials("morning.db", 2000, 3000)
    tieback("merge evening.db morning.db")
    type_dials("morning.db", 1000)
    tieback("merge evening.db morning.db")
    with Store(Path("evening.db")) as store:
        taken = [one.time_s for one in in_taken_order(read_readings(store))]
    assert taken == [2000, 3000, 1000, 90_000, 91_000]


def test_ports_stay_behind_and_results_come(tieback, vientiane):
    tieback("new b.db --timezone Asia/Vientiane")
    tieback("instrument b.db baro --driver setra --port COM3")
    with Store(Path("b.db"), "test") as store:
        add_computed(store, "costly", "A", [1], 2.5)
    tieback("merge v.db b.db")
    tieback("instrument v.db gps --driver nmea --port COM3")
    with Store(vientiane) as store:
        assert read_computed(store, "costly")["A"].result == 2.5


def test_a_bad_source_spoils_nothing(tieback, vientiane):
    tieback("new all.db --timezone UTC")
    whole, before = vientiane.read_bytes(), Path("all.db").read_bytes()
    for content in (b"station,time\n", whole[:-4096] + bytes(4096), whole[: len(whole) // 2]):
        Path("z.db").write_bytes(content)
        assert "z.db" in tieback("merge all.db v.db z.db", status=2).stderr
    assert "no other file has" in tieback("merge all.db v.db --same G999", status=2).stderr
    assert Path("all.db").read_bytes() == before


def test_results_do_not_depend_on_which_file_came_first(tieback, show, laptop, loop, examples):
    for name, day in (("b", "02"), ("c", "03")):
        Path(f"{name}.csv").write_text(
            loop.read_text().replace("VT00", name).replace(f"{name}1", "A")
        )
        laptop(f"{name}.db", (f"{name}.csv", f"--instrument G565 --date 2007-05-{day}"))
        tieback(f"station {name}.db A --elevation 1{day}")
        sounding = Path(f"sounding_{name}.csv")
        sounding.write_text((examples / "xaithani_sounding.csv").read_text() + "\n" * int(day))
        tieback(f"import {name}.db", sounding, f"--date 2007-05-{day}")
    for survey, order in (("one.db", "bc"), ("two.db", "cb")):
        laptop(survey)
        for name in order:
            tieback(f"merge {survey} {name}.db")
    for table in ("gravity", "loops", "heights", "stations", "instruments", "resistivity"):
        assert show(table, "one.db") == show(table, "two.db") != []
