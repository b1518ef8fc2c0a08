"""GNSS heights, from a stamped fix or a point list to the results and the findings."""

import json
import re
from pathlib import Path

import pytest
from captures import play_capture, readings
from height_days import add

from tieback.drivers.readings import Reading
from tieback.logger.recording.occupation import fix_warning, occupation
from tieback.logger.survey.heights import elevation_of
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

START_S = 1_714_982_400.0
RTK = {"fix_quality": 4, "gps_height_sd_m": 0.02, "geoid_separation_m": 40.0}
POLE = RTK | {"antenna_height_m": 2.0}
FLOATING = POLE | {"fix_quality": 5, "gps_height_sd_m": 0.4}
EMLID = (
    "Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height,Elevation RMS,"
    "Lateral RMS,Antenna height,Antenna height units,Solution status,Samples,Base elevation\n"
)


@pytest.fixture
def read(tieback):
    """Takes stops of station, antenna's height and details, ten minutes apart."""
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none")
    tieback("instrument v.db M --kind gravimeter --factor 1")
    times_s = iter(range(int(START_S), int(START_S) + 86400, 600))

    def stops(*rows, quantity="gravity", values=()):
        with Store(Path("v.db"), "test") as store:
            for at, (name, height_m, details) in enumerate(rows):
                one = Reading(quantity, values[at] if values else 3000.0, next(times_s), name)
                place = {"latitude": 45.0, "longitude": 10.0, "gps_height_m": height_m}
                add(store, "M", [one._replace(**place, details=details, air_temperature_c=10.0)])

    return stops


@pytest.fixture
def height(show):
    return lambda name: next(row for row in show("heights") if row["station"] == name)


@pytest.fixture
def doubts(tieback):
    def by_check(status=0):
        every = json.loads(tieback("check v.db --format json", status=status).stdout)
        words = ("height", "antenna", "geoid", "import", "levelling")
        return {
            one["check"]: one
            for one in every
            if one["verdict"] != "pass" and one["check"].startswith(words)
        }

    return by_check


def load(tieback, text, options="", name="points.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return tieback(f"import v.db {name} {options}").output


def test_a_fix_counts_once_it_has_an_antenna_height(tieback, read, height, doubts):
    read(("A", 102.0, RTK))
    assert [height("A")[key] for key in ("elevation_m", "sd_m", "source")] == [102, 8, "gps"]
    assert "correct 1 antenna_height_m=" in doubts()["antenna-missing"]["action"]
    tieback("amend v.db correct 1 antenna_height_m=2 --reason pole")
    assert [height("A")[key] for key in ("elevation_m", "source")] == [100, "gnss"]
    assert height("A")["sd_m"] == pytest.approx(0.025)
    assert not doubts()


def test_rtk_beats_an_aneroid_and_ties_its_traverse(read, height):
    stops = ("A", 102.0, POLE), ("B", None, None), ("C", 122.0, POLE)
    read(*stops, quantity="altimeter", values=(500, 511, 522))
    assert [height(name)["source"] for name in "ABC"] == ["gnss", "altimeter", "gnss"]
    assert [height(name)["elevation_m"] for name in "ABC"] == pytest.approx([100, 110, 120])


@pytest.mark.parametrize(("sd", "source"), [("", "given"), ("0.05", "given"), ("5", "gnss")])
def test_a_given_height_gives_way_only_if_it_is_far_less_sure(tieback, read, height, sd, source):
    read(("A", 102.0, POLE))
    tieback("station v.db A --elevation 100.03", f"--elevation-sd {sd}" * bool(sd))
    assert height("A")["source"] == source


def test_a_wrong_pole_height_shows_in_the_repeat(tieback, read, height, doubts):
    read(("A", 102.0, POLE), ("B", 110.0, POLE), ("A", 101.82, POLE))
    assert "2 m in reading 3" in doubts()["height-repeat"]["action"]
    tieback("amend v.db correct 3 antenna_height_m=1.8 --reason pole")
    assert height("A")["elevation_m"] == pytest.approx(100.01)
    assert not doubts()


def test_a_float_fix_is_a_finding_until_the_station_is_read_fixed(read, height, doubts):
    read(("A", 102.0, POLE), ("B", 111.0, FLOATING))
    assert list(doubts()) == ["height-poor-fix"]
    read(("B", 112.0, POLE))
    assert height("B")["elevation_m"] == 110
    assert not doubts()


def test_the_geoid_replaces_the_receivers_and_its_advice_clears(tieback, read, height, doubts):
    read(("A", 102.0, POLE), ("B", 112.0, POLE))
    tieback("station v.db A --elevation 98.75")
    (setting,) = re.findall(r"geoid=[\d.]+", doubts()["height-against-gps"]["action"])
    tieback("set v.db", setting)
    assert (setting, height("B")["elevation_m"]) == ("geoid=41.25", 108.75)
    assert not doubts()
    explained = " ".join(tieback("explain v.db B").stdout.split())
    assert "ellipsoid 152.0000 antenna height -2.0000 geoid separation -41.2500" in explained
    tieback("report v.db --output v.html")
    assert "above sea level (geoid 41.25 m)" in Path("v.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("geoid", ["30", "egm96"])
def test_mixed_datums_clear_with_a_geoid(tieback, read, show, doubts, geoid):
    read(*((name, None, None) for name in "ABA"))
    load(tieback, "station,latitude,longitude,Ellipsoidal height\nA,45,10,130\n")
    load(tieback, "station,latitude,longitude,Orthometric height\nB,45,10,100\n", name="b.csv")
    assert "geoid=egm96" in doubts()["height-datums"]["action"]
    tieback(f"set v.db geoid={geoid}")
    assert not doubts()
    if geoid == "30":
        assert [row["bouguer_mgal"] for row in show("gravity")] == pytest.approx([0, 0], abs=1e-6)
        with Store(Path("v.db"), "test") as store:
            snapshot = Snapshot(store)
            assert elevation_of(snapshot, snapshot.readings("gravity")[0]) == 100


def test_two_kinds_of_height_at_one_station_are_compared(tieback, read, doubts):
    load(tieback, "station,Ellipsoidal height\nA,130.25\n")
    load(tieback, "station,Orthometric height\nA,100.25\n", name="b.csv")
    tieback("set v.db geoid=30")
    assert not doubts()
    tieback("set v.db geoid=30.8")
    assert doubts()["height-conflict"]["value"] == pytest.approx(0.8)


def test_the_geoid_leaves_a_depth_underground_as_it_was(tieback, read):
    read(("A", None, None))
    tieback(
        "station v.db A --elevation 130 --datum ellipsoid --surface-elevation 150 --gravity 980600"
    )
    tieback("set v.db geoid=30")
    assert "the 20.00 m of rock" in tieback("explain v.db A").stdout


@pytest.mark.parametrize(("unit", "size_m"), [("m", 1), ("ft", 0.3048)])
def test_an_emlid_list_needs_no_answer(tieback, read, height, doubts, unit, size_m):
    load(tieback, f"{EMLID}A,,,100.000,10,45,140.000,0.04,0.01,1.934,{unit},FIX,26,99\n")
    assert height("A")["elevation_m"] == pytest.approx(100 * size_m)
    assert (height("A")["kind"], height("A")["fix"]) == ("sea level", "RTK fixed")
    assert not doubts()
    tieback("set v.db geoid=41")
    assert height("A")["elevation_m"] == pytest.approx(140 * size_m - 41)
    assert list(doubts()) == ["geoid-differs"]


def test_post_processed_heights_replace_those_of_the_field(tieback, read, height, doubts):
    read(("A", 101.0, FLOATING))
    load(tieback, f"{EMLID}A,,,139.2,10,45,139.2,0.3,0.2,2,m,FLOAT,26,99\n")
    assert (height("A")["kind"], list(doubts())) == ("ellipsoid", ["height-poor-fix"])
    load(tieback, f"{EMLID}A,,,,10,45,140.0,0.01,0.01,2,m,FIX,26,99\n", name="later.csv")
    assert height("A")["elevation_m"] == 140
    assert not doubts()


PENMAP = (
    "[PointId],[Elevation:Meter:3],[Latitude:Degree:9],[Longitude:Degree:9],"
    "[EllipsoidHeight:Meter:3],[Rms3D:Meter:3],[Rms2D:Meter:3],[SatQuality],[AntHeight:Meter:3]\n"
    "A,102.000,45.0,10.0,142.000,0.025,0.015,Fixed,2.000\n"
)


@pytest.mark.parametrize(("answer", "metres"), [("already_off", 102), ("to_take_off", 100)])
def test_a_penmap_list_asks_about_the_antenna(tieback, read, height, doubts, answer, metres):
    assert f"--column antenna_{answer}=9" in load(tieback, PENMAP)
    assert list(doubts()) == ["import-question"]
    load(tieback, PENMAP, f"--again --column antenna_{answer}=9")
    assert (height("A")["elevation_m"], height("A")["sd_m"]) == pytest.approx((metres, 0.025))
    assert not doubts()


def test_a_leica_list(tieback, read, height, doubts):
    text = (
        "Point Id\tWGS84 Latitude [°]\tWGS84 Longitude [°]\tEllip. Height [m]\tCQ 1D [m]\n"
        "A\t45.0\t10.0\t150.2\t0.02\n"
    )
    (answer,) = re.findall(r"give (--column \".*?\")", load(tieback, text))
    load(tieback, text, f"--again {answer}")
    assert [height("A")[key] for key in ("elevation_m", "kind")] == [150.2, "ellipsoid"]
    assert not doubts()


def test_a_point_listed_twice_takes_its_surest_row(tieback, read, height):
    rows = "A,,,100.0,10,45,140.0,0.01,0.01,2,m,FIX,26,99\nA,,,{},10,45,140.5,{},26,99\n"
    assert "question" not in load(tieback, EMLID + rows.format(100.5, "0.4,0.3,2,m,FLOAT"))
    assert height("A")["elevation_m"] == 100
    false_fix = EMLID + rows.format(100.5, "0.01,0.01,2,m,FIX")
    assert "0.50 m from the first" in load(tieback, false_fix, name="b.csv")


def test_a_real_receivers_fixed_heights_go_before_its_differential_ones(shared, read, height):
    fixes = readings(play_capture(shared, "nmea_gps/nmea-rtk.log", "nmea"), "gps_fix")
    means = [occupation([fix], fix) for fix in (fixes[0], fixes[-1])]
    read(*(("A", one.height_m, {**one.details, "antenna_height_m": 2.0}) for one in means))
    assert height("A")["elevation_m"] == pytest.approx(280.83 - 2, abs=0.03)
    assert height("A")["fix"] == "RTK fixed"


@pytest.mark.parametrize(
    ("stamps", "expects_rtk", "words"),
    [
        ({}, False, ""),
        ({"fix_quality": 2, "antenna_height_m": 1.0}, False, ""),
        ({"antenna_height_m": 2.0}, True, "a POOR FIX, uncorrected"),
        (FLOATING, False, "a POOR FIX, RTK float ±0.40 m"),
        (RTK, True, "NO ANTENNA HEIGHT"),
        (POLE, True, ""),
    ],
)
def test_only_a_crew_that_can_do_better_is_warned(stamps, expects_rtk, words):
    warning = fix_warning(100.0, stamps, expects_rtk)
    assert warning.startswith(words)
    assert bool(warning) == bool(words)
