"""What a sheet may hold, the command line and the forms take too."""

import pytest

from tieback.drivers import typed
from tieback.drivers.errors import InputError


def test_a_thousands_comma_is_not_taken_for_a_decimal_one():
    with pytest.raises(InputError, match="1,240"):
        typed.number("1,240", "elevation")
    assert typed.number("1,24", "elevation") == 1.24


def test_a_station_takes_units_and_minutes(tieback, show):
    tieback("new v.db --timezone Asia/Manila")
    tieback("station v.db A --latitude '16 43.2 N' --longitude '120 49.8 E' --elevation '1000 ft'")
    (row,) = show("stations")
    found = row["latitude"], row["longitude"], row["elevation_m"]
    assert found == pytest.approx((16.72, 120.83, 304.8))


def test_a_zone_may_be_an_offset_with_minutes(tieback, show, tmp_path):
    (tmp_path / "r.csv").write_text("Station,Date,Time,Field (nT)\nA,2024-06-10,09:00,44915.3\n")
    tieback("new v.db --timezone UTC+5:30")
    tieback("import v.db r.csv")
    assert show("readings")[0]["time"].startswith("2024-06-10T03:30")


def test_the_advice_for_a_repeated_hour_keeps_the_half_hour(tieback, tmp_path):
    (tmp_path / "r.csv").write_text("Station,Date,Time,Field (nT)\nA,2024-04-07,02:30,59000.1\n")
    tieback("new v.db --timezone Australia/Adelaide")
    assert "10:30" in tieback("import v.db r.csv", status=2).output


def test_a_field_that_the_earth_cannot_have_is_refused_from_a_sheet(tieback, tmp_path):
    (tmp_path / "r.csv").write_text("Station,Date,Time,Field (nT)\nA,2024-06-10,09:00,4915.3\n")
    tieback("new v.db --timezone UTC")
    assert "4915.3 is not between" in tieback("import v.db r.csv", status=2).output


def test_withdrawing_a_tare_leaves_a_resistivity_reading_alone(tieback, tmp_path):
    (tmp_path / "s.csv").write_text("AB/2,MN/2,R (ohm)\n3,0.5,2.1\n5,0.5,0.7\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db s.csv")
    assert "no tare" in tieback("amend v.db tare 1 --withdraw --reason no", status=2).output


def test_the_main_field_is_taken_at_a_height_from_the_altimeter(tieback, show, tmp_path):
    tieback("new v.db --timezone UTC")
    (tmp_path / "h.csv").write_text(
        "Station,Time,Altimeter (m)\nB,08:00,50\nA,09:00,2050\nB,10:00,50\n"
    )
    (tmp_path / "b.csv").write_text("Time,Field (nT)\n08:59,44900\n09:01,44900\n")
    (tmp_path / "r.csv").write_text(
        "Station,Time,Field (nT),Lat,Lon\nA,09:00:00,44900,18,102\nB,09:00:30,44900,18,102\n"
    )
    tieback("station v.db B --elevation 50")
    tieback("instrument v.db base --driver manual --kind magnetometer --role base")
    tieback("instrument v.db rover --driver manual --kind magnetometer")
    for words in ("h.csv", "b.csv --instrument base", "r.csv --instrument rover"):
        tieback(f"import v.db {words} --date 2024-06-10")
    high, low = (row["anomaly_nt"] for row in show("magnetics"))
    assert high - low == pytest.approx(3 * 44900 * 2 / 6378, rel=0.15)  # a dipole: -3 F h / R
