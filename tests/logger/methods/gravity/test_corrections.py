"""Ocean loading, air pressure, gradients and sensor heights, from the commands to the results."""

import csv
import json
import re
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import pytest
from height_days import add

from tieback.drivers.files.blq import read_sites
from tieback.drivers.readings import Reading
from tieback.logger.survey.store.file import Store
from tieback.reduce.gravity.loading import ocean_loading_mgal

BASE_MGAL = 978_400.0
ROUTE = ("BASE", "A", "B", "BASE")


@pytest.fixture
def blq(examples):
    return examples / "invented_loading.blq"


@pytest.fixture
def survey(tieback):
    """Takes rows of station, mGal, instrument height and pressure, read ten minutes apart."""
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none")
    tieback("instrument v.db M --kind gravimeter --factor 1")
    tieback(f"station v.db BASE --gravity {BASE_MGAL}")
    for number, name in enumerate(ROUTE[:3]):
        tieback(f"station v.db {name} --latitude 18.0{number} --longitude 102.6 --elevation 1000")

    def read(rows):
        lines = ["station,dial,instrument_height_m,pressure_hpa,date,time"]
        for number, row in enumerate(rows):
            cells = [*map(str, row), "", ""][:4]
            lines.append(f"{','.join(cells)},2024-03-10,{8 + number // 6:02}:{number % 6}0")
        Path("book.csv").write_text("\n".join(lines))
        tieback("import v.db book.csv --instrument M")

    return read


@pytest.fixture
def found(tieback):
    def findings(check, status=0):
        every = json.loads(tieback("check v.db --format json", status=status).stdout)
        return [one for one in every if one["check"] == check and one["verdict"] != "pass"]

    return findings


def above_base(show):
    return {row["station"]: row["gravity_mgal"] - BASE_MGAL for row in show("gravity")}


def explained(tieback, station, label):
    text = tieback(f"explain v.db {station}").stdout
    return [float(one) for one in re.findall(rf"^  {label}.* ±?([-+]?[\d.]+)$", text, re.M)]


def test_tide_with_loading_meets_hardisp(tieback, shared):
    with (shared / "reference/ocean_loading.csv").open() as file:
        days = [list(rows) for _, rows in groupby(csv.DictReader(file), lambda r: r["time"][:4])]
    assert len(days) == 4
    for rows in days:
        result = tieback(
            f"tide --latitude -39.06 --longitude 175.65 --start {rows[0]['time']} --format json",
            f"--hours {len(rows) - 1} --loading",
            shared / "data/gravity/blq/tongariro.blq",
        )
        assert "site TGKB" in result.stderr
        assert [one["loading_correction_mgal"] for one in json.loads(result.stdout)] == (
            pytest.approx([float(one["loading_correction_mgal"]) for one in rows], abs=0.00015)
        )


def test_tide_warns_of_a_far_site_and_both_commands_refuse_displacement(tieback, survey, blq):
    tide = "tide --latitude 10 --longitude 106 --start 2024-03-10T00:00Z --loading"
    assert "over 50 km" in tieback(tide, blq).stderr
    Path("moves.blq").write_text(blq.read_text().replace("nm/s2 / nrad / nrad ", "m"))
    for command in (tide, "import v.db"):
        assert "displacement" in tieback(command, "moves.blq", status=2).stderr


def test_nothing_shows_until_it_is_asked_for(tieback, survey, show):
    survey([(name, 2000, 0.2, 900) for name in ROUTE])
    assert not re.search("loading|pressure|gradient|sensor", tieback("explain v.db A").stdout)
    assert show("corrections")[1]["corrected_mgal"] == pytest.approx(2000 + 0.3086 * 0.2)
    assert show("gradients") == []


def test_each_reading_takes_its_nearest_site_until_the_import_is_undone(
    tieback, survey, show, found, blq
):
    tieback("station v.db B --latitude 18.8 --longitude 105.7")
    town, coast = read_sites(blq.read_bytes())
    start_s = datetime(2024, 3, 10, 8, tzinfo=UTC).timestamp()
    loads = [
        float(ocean_loading_mgal(start_s + 600 * number, site.amplitudes_mgal, site.lags_deg))
        for number, site in enumerate((town, town, coast, town))
    ]
    true = {"BASE": 0, "A": -2, "B": 40}
    survey([(name, 2000 + true[name] - load) for name, load in zip(ROUTE, loads, strict=True)])
    before = above_base(show)
    assert before != pytest.approx(true, abs=1e-4)
    assert "2 ocean loading sites" in tieback("import v.db", blq).output
    assert above_base(show) == pytest.approx(true, abs=1e-6)
    assert explained(tieback, "B", r"ocean loading \(site COAST") == [round(loads[2], 4)]
    assert explained(tieback, "B", "ocean loading  ") == [0.0003]
    tieback("new w.db --timezone UTC")
    tieback("merge w.db v.db")
    tieback("reparse w.db")
    sites = [row["loading_site"] for row in show("corrections", "w.db")]
    assert sites == ["TOWN", "TOWN", "COAST", "TOWN"]
    tieback("import v.db --undo", blq)
    assert above_base(show) == before


def test_a_far_site_and_two_files_that_disagree_are_findings(tieback, survey, found, blq):
    survey([(name, 2000) for name in ROUTE])
    tieback("import v.db", blq)
    assert found("loading-far") == []
    Path("near.blq").write_text(blq.read_text().replace("8.00", "8.50"))
    tieback("import v.db near.blq")
    assert found("loading-differs") == []
    Path("down.blq").write_text(blq.read_text().replace("upwards", "downwards"))
    tieback("import v.db down.blq")
    assert "down.blq, which is used" in found("loading-differs")[0]["message"]
    tieback("import v.db --undo down.blq")
    assert found("loading-differs") == []
    for name in ROUTE[:3]:
        tieback(f"station v.db {name} --latitude 17.03 --longitude 102.65")
    (far,) = found("loading-far")
    assert far["value"] == pytest.approx(111.2, abs=0.1)


def test_a_meters_own_loading_correction_is_not_made_twice(tieback, survey, show, blq):
    tieback("import v.db", blq)
    own = Reading("gravity", 2000, 1.7e9, "BASE", details={"meter_ocean_load_mgal": 0.002})
    with Store(Path("v.db"), "test") as store:
        add(store, "M", [own, own._replace(time_s=1.7e9 + 60, details=None)])
    assert [row["loading_site"] for row in show("corrections")] == [None, "TOWN"]
    assert "the meter's own correction" in tieback("explain v.db BASE").stdout


def test_air_pressure_is_taken_out(tieback, survey, show, found):
    excess_hpa = (0, 10, -20, 0)  # the standard at 1000 m is 898.75 hPa
    survey([(n, 2000 - 0.0003 * e, 0, 898.75 + e) for n, e in zip(ROUTE, excess_hpa, strict=True)])
    assert above_base(show) == pytest.approx({"BASE": 0, "A": -0.003, "B": 0.006}, abs=1e-6)
    tieback("set v.db air_pressure=on")
    assert above_base(show) == pytest.approx({"BASE": 0, "A": 0, "B": 0}, abs=1e-6)
    assert explained(tieback, "B", "air pressure") == [-0.006, 0.001]
    assert found("no-pressure") == []


def test_a_reading_without_a_sound_pressure_is_flagged_until_it_is_corrected(
    tieback, survey, show, found
):
    survey([("BASE", 2000, 0, 899), ("A", 2000), ("B", 2000, 0, 1013), ("BASE", 2000, 0, 899)])
    tieback("set v.db air_pressure=on")
    rows = show("corrections")[1:3]
    assert [(row["air_pressure_mgal"], row["flags"]) for row in rows] == [
        (None, "no-pressure"),
        (None, "pressure-doubt"),
    ]
    assert "no-pressure" in show("gravity")[1]["flags"]
    assert [found(one)[0]["stations"] for one in ("no-pressure", "pressure-doubt")] == [
        ["A"],
        ["B"],
    ]
    text = tieback("explain v.db A").stdout
    assert "air pressure left out" in text and re.search("air pressure +not known", text)
    tieback(f"amend v.db correct {rows[0]['id']} pressure_hpa=899 --reason book")
    assert found("no-pressure") == []


def test_gradients_sensor_and_reference_height_bring_all_to_the_marks(tieback, survey, show):
    true, gradients = {"BASE": 0, "A": -2, "B": 1}, {"BASE": 0.25, "A": 0.34, "B": 0.3086}
    heights_m = dict(zip(true, (0.45, 0.6, 0.5), strict=True))
    survey([(n, 2000 + true[n] - gradients[n] * (heights_m[n] - 0.2), heights_m[n]) for n in ROUTE])
    tieback("instrument v.db M --sensor-offset -0.2")
    tieback(f"station v.db BASE --gravity {BASE_MGAL - 0.25 * 1.3} --gravity-height 1.3")
    tieback("station v.db BASE --gradient 0.25 --gradient-sd 0.004")
    tieback("station v.db A --gradient -0.34")
    assert above_base(show) == pytest.approx(true, abs=1e-6)
    assert explained(tieback, "A", "instrument height 0.6 m, at 0.34") == [0.204]
    assert explained(tieback, "A", "sensor offset") == [-0.068]
    assert explained(tieback, "BASE", "down to the mark") == [0.325]
    assert explained(tieback, "BASE", "vertical gradient") == [0.0052]
    # 0.03 × 0.3 m at the station, and 0.004 × 1.05 m at the base
    assert explained(tieback, "B", "vertical gradient") == [0.0099]
    assert re.search("vertical gradient +not known", tieback("explain v.db A").stdout)


def test_readings_at_two_heights_give_the_gradient_and_advice_that_clears(
    tieback, survey, show, found
):
    heights_m = (0.25, 1.25) * 3 + (0.25,)
    rows = [("BASE", 2000, 0.2), *(("A", 1998 - 0.26 * h, h) for h in heights_m)]
    rows.append(("BASE", 2000 - 0.3086 * 0.05, 0.25))
    survey([(name, mgal + 0.001 * number, h) for number, (name, mgal, h) in enumerate(rows)])
    (row,) = show("gradients")
    assert (row["station"], row["readings"], row["flags"]) == ("A", 7, "")
    assert row["gradient_mgal_per_m"] == pytest.approx(0.26)
    (advice,) = found("gradient-differs")
    tieback("station v.db A", advice["action"].partition(" with ")[2])
    assert found("gradient-differs") == []
    assert above_base(show)["A"] == pytest.approx(-2 - 0.3086 * 0.2, abs=1e-6)


def test_exports_and_the_report_state_each_term(tieback, survey, blq):
    survey([(name, 2000, 0.2, 899) for name in ROUTE])
    tieback("import v.db", blq)
    tieback("set v.db air_pressure=on")
    tieback("instrument v.db M --sensor-offset -0.211")
    tieback("station v.db BASE --gradient 0.25 --gravity-height 1.3")
    tieback("export v.db gravity out.csv")
    tieback("report v.db --output out.html")
    conventions = Path("out.html").read_text("utf-8").rpartition("Gravity datum")[2]
    for text in (Path("out.csv.txt").read_text("utf-8"), conventions):
        for words in (blq.name, "-0.3 µGal/hPa", "BASE 0.25", "BASE 1.3", "M -0.211"):
            assert words in text
    tieback("export v.db corrections terms.csv")
    assert "gradient_mgal_per_m: mGal/m" in Path("terms.csv.txt").read_text("utf-8")


@pytest.mark.parametrize(("mistake_mgal", "is_doubted"), [(0, False), (0.1, True)])
def test_a_steep_or_gentle_gradient_is_not_taken_for_a_mistake(
    survey, found, mistake_mgal, is_doubted
):
    low, high = ("A", 1998, 0.25), ("A", 1998 - 0.24 + mistake_mgal, 1.25)
    survey([("BASE", 2000, 0.2), low, high, low, ("BASE", 2000, 0.2)])
    assert bool(found("repeat", status=int(is_doubted))) == is_doubted
