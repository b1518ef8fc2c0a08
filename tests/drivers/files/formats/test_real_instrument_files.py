"""Every real gravimeter and resistivity file, against the figures published with it."""

import csv
import re
from statistics import fmean

import numpy as np
import pytest
from dumps import read_dump

from tieback.drivers.errors import InputError
from tieback.logger.methods.resistivity.points import layout_of
from tieback.reduce.gravity.tide import longman_tide_mgal
from tieback.reduce.resistivity.geometry import geometric_factor_m

GRAVITY = r"cg3/.*raw|cg5/[^/]*\.(txt|TXT)|cg6.*|burris/.*"
ELECTRICAL = r"(abem_amp|abem_ls_txt|agi_stg|syscal|lippmann_tx0|res2dinv|unified)/.*"
# The most by which a meter's tide leaves Longman's, where it is over 0.003 mGal.
TIDE_MGAL = {"france": 0.017, "burris": 0.01, "lynx": 0.006, "bev": 0.006, "wrong_gmt": 0.008}
# The counts that the files' headers state, or else their rows; and the format's worst mismatch.
LINES = {
    "na001_first300": (300, None),
    "Project2_G7_RECIP_1": (196, 1.5e-5),
    "Project2_G7_ABMN_1": (27, 1.5e-5),
    "sting_2D_noIP": (712, 1e-5),
    "Sting_3D_PDP_first300": (300, 1e-5),
    "syscal": (344, 5e-3),
    "syscal-bin": (68, 5e-3),
    "pole_dipole_first200": (200, 1e-2),  # its voltages have three figures or fewer
    "reda_data_normal": (990, 5e-3),
    "reda_space_separated": (16, 5e-3),
    "Lippmann_1": (808, 4e-5),
    "Lippmann_ASCII": (936, 4e-5),
    "Lippmann_De_CommaSep": (1617, 4e-5),
    "res2dinv-dd": (591, None),
    "res2dinv-multigradient": (742, None),
    "lintasan1": (135, None),
    "data_res2dinv_wenner": (636, None),
    "lake": (658, None),
    "slagdump": (222, None),
    "RB2_rhoa": (636, None),
}


def sources(folder, pattern):
    with (folder / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row for row in rows if re.fullmatch(pattern, row["file"])]


@pytest.fixture
def gravity(shared):
    return lambda name: read_dump((shared / "data/gravity" / name).read_bytes())


def test_every_gravimeter_file(shared, gravity):
    listed = sources(shared / "data/gravity", GRAVITY)
    assert len(listed) >= 23
    for source in listed:
        name = source["file"]
        readings = gravity(name).readings
        text = (shared / "data/gravity" / name).read_text(encoding="latin-1")
        rows = re.findall(r"^(?!/|Drift).*\d\d:\d\d:\d\d|^2017 ", text, re.MULTILINE)
        stated = re.match(r"(\d+) readings", source["expected values"] or "")
        assert len(readings) == (int(stated[1]) if stated else len(rows)), name
        assert all(("zone-doubt" in one.flags) == ("wrong_gmt" in name) for one in readings), name
        if "tide_off" in name or "synthetic" in name:
            assert not any(one.details.get("meter_tide_mgal") for one in readings), name
            continue
        # The tide column is an independent witness of the time, zone and position that were read.
        places = [
            one.details.get("meter_position") or (one.latitude, one.longitude) for one in readings
        ]
        ours = longman_tide_mgal([one.time_s for one in readings], *np.transpose(places))
        worst = abs(ours - [one.details["meter_tide_mgal"] for one in readings]).max()
        assert worst <= next((mgal for key, mgal in TIDE_MGAL.items() if key in name), 0.003), name


def test_published_gravity_values(gravity):
    utah = gravity("cg3/30jun99.raw").readings
    for station, mean in (("0", 4052.880), ("18", 4052.932)):
        with_tide = [o.value + o.details["meter_tide_mgal"] for o in utah if o.station == station]
        assert fmean(with_tide) == pytest.approx(mean, abs=0.0006)
    night = gravity("cg3/19981104_midnight.raw").readings
    assert night[0].instrument_time == "1998-11-04 16:28:22"
    assert night[-1].instrument_time == "1998-11-05 03:58:22"
    days = [o.instrument_time[:10] for o in gravity("cg5/roodeplaat_2019_14col.txt").readings]
    assert days == ["2019-08-16"] * 32 + ["2019-08-19"] * 3
    assert gravity("cg5/riga_2010_tide_off.txt").readings[0].value == 5120.256
    named = {one.station for one in gravity("cg5/bev_n221005b_latlong.TXT").readings}
    assert named == {"0-173-02", "1-173-05"}
    dials = [one.details["dial"] for one in gravity("burris/B108_2018-02-27.txt").readings]
    assert dials[:19] == [2650] * 18 + [2750]
    first = gravity("burris/B44_2017-12-05.txt").readings[0]
    assert first.value == pytest.approx(2769.344 + 0.482 + 0.005 - 0.033, abs=0.001)
    tilt_off = gravity("cg6/france_2022_headerless_tilt_off.txt").readings[0]
    assert tilt_off.value == pytest.approx(3837.1404 + 0.1904, abs=0.0002)  # raw + temperature


def test_every_resistivity_file(shared):
    folder = shared / "data/electrical"
    paths = [folder / source["file"] for source in sources(folder, ELECTRICAL)]
    assert {path.stem for path in paths} == set(LINES)
    for path in paths:
        count, share = LINES[path.stem]
        readings = read_dump(path.read_bytes()).readings
        assert len(readings) == count, path.name
        if path.suffix == ".AMP":
            assert readings[0].value == pytest.approx(0.2983 / 0.05)
            assert not any(layout_of(one.details) for one in readings)
            continue
        factors = [geometric_factor_m(*layout_of(one.details)) for one in readings]
        if share:
            sign = -1 if path.stem == "pole_dipole_first200" else 1
            ours = [sign * k * one.value for k, one in zip(factors, readings, strict=True)]
            stated = [one.details["stated_ohm_m"] for one in readings]
            printed = 0.005 if "syscal" in str(path.parent) else 0.0005
            assert stated == pytest.approx(ours, rel=share, abs=printed), path.name
    with pytest.raises(InputError, match="OhmPi"):
        read_dump((folder / "ohmpi/ohmpi.csv").read_bytes())
