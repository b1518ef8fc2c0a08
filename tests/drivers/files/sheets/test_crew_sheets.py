"""Sheets typed with no thought of this program."""

import math
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from tieback.drivers.errors import InputError
from tieback.logger.exchange.importing.saving import cross_checks
from tieback.reduce.resistivity.geometry import geometric_factor_m

MARCH_4 = 1614816000  # 2021, at 07:00 in the survey's zone


def along(reading):
    return [reading.details.get(key, [None])[0] for key in ("a_m", "b_m", "m_m", "n_m")]


def k_m(reading):
    return geometric_factor_m(*map(reading.details.get, ("a_m", "b_m", "m_m", "n_m")))


def test_an_old_excel_workbook(read):
    found = read(Path(__file__).with_name("old_excel.xls").read_bytes()).readings
    assert [one[:4] for one in found] == [
        ("dial", 2345.123, MARCH_4 + 65 * 60, "Base"),
        ("dial", 2346.5, MARCH_4 + 405 * 60, "1"),
    ]


@pytest.mark.parametrize(
    ("headings", "value", "quantity", "expected"),
    [
        ("Station ID,Date,Time of reading,Instrument reading", "2345.5", "dial", 2345.5),
        ("Stasiun,Tanggal,Waktu,Skala Bacaan", "2345.5", "dial", 2345.5),
        ("Station,Date,Time 1,Raw Gravity", "2345.5", "gravity", 2345.5),
        ("Distance (m),Date,Time,Reading", "2345.5", "dial", 2345.5),
        ("Position (m),Date,Time,B (nT)", "45123", "total_field", 45123),
        ("Chainage,Date,Time,Mag (gammas)", '"45,123"', "total_field", 45123),
    ],
)
def test_a_profile_under_other_headings(read, headings, value, quantity, expected):
    found = read(f"{headings}\n0,2021-03-04,7:00,{value}\n10,2021-03-04,7:01,{value}")
    assert found.parts[0].role == "rover"
    assert found.readings[1][:4] == (quantity, expected, MARCH_4 + 60, "10")


def test_a_zone_named_in_a_heading(read):
    sheet = "Station,Date,Time (MST),Reading\nA,2021-03-04,17:00,2345.5"
    assert read(sheet, zone=ZoneInfo("America/Denver")).readings[0].time_s == MARCH_4 + 86400


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Station,Date,Time (MST),Reading\nA,2021-03-04,8:00,2345.5", "MST.*--timezone"),
        ("Station,Date,Time,Counter,Dial\nA,2021-03-04,8:00,2345,12.3", "two parts of one"),
        ("Date,Time,Reading\n2021-03-04,8:00,2345.5", "Name the columns"),
        ("AB/2,MN,K,R\n1.5,0.5,6.28,5", "K fits only if MN holds MN/2"),
        ("a,n,R\n5,1,2\n5,2,1\n5,3,1", "Array: dipole-dipole"),
        ("Array: pole-dipole\nAB/2,MN/2,R\n5,1,2", "needs columns a and n"),
        ("Name,g,Z (m)\nA,1,100\n\nName,g,Z (ft)\nB,2,330", "line 4: other headings begin"),
        ("AB/2,MN/2,R\n3,1,5\nMN/2,AB/2,R\n1,4,2", "line 3: other headings begin"),
        ("C1,C2,P1,P2,R\n0,15,,10,2", "line 2: C1 and P1"),
    ],
)
def test_what_would_be_misread_is_refused(read, sheet, message):
    with pytest.raises(InputError, match=message):
        read(sheet)


def test_the_user_may_insist_on_a_whole_mn(read):
    (one,) = read("AB/2,MN,K,R\n1.5,0.5,6.28,5", columns={"mn": "MN"}).readings
    assert along(one) == [-1.5, 1.5, -0.25, 0.25]


@pytest.mark.parametrize(
    "headings",
    [
        "Current electrode (AB/2) m,Potential electrode (MN/2) m,G.F,Rhoa observed",
        "AB/2 (м),MN/2 (м),K,ρк (Ом·м)",
    ],
)
def test_a_sounding_under_other_headings(read, headings):
    (one,) = read(f"{headings}\n1.5,0.5,6.28,31.4").readings
    assert (one.value, along(one)) == (31.4, [-1.5, 1.5, -0.5, 0.5])


@pytest.mark.parametrize(
    ("array", "factors"),  # K over pi a, for n of 1 and 3
    [("Dipole-dipole", (6, 60)), ("Pole dipole", (4, 24)), ("Wenner-Schlumberger", (2, 12))],
)
def test_an_array_is_known_by_its_title_its_column_or_its_k(read, array, factors):
    first, third = (5 * math.pi * factor for factor in factors)
    for sheet in (
        f"Array: {array}\na (m),n,R\n5,1,2\n,3,1",
        f"array,a,n,R\n{array},5,1,2\n,5,3,1",
        f"a,n,K,R\n5,1,{first:.1f},2\n5,3,{third:.1f},1",
    ):
        assert [*map(k_m, read(sheet).readings)] == pytest.approx([first, third])


def test_spreads_that_move_along_a_line(read):
    (dipoles,) = read("Dipole-dipole line 4\nmidpoint,a,n,rho\n20,5,2,100").readings
    assert along(dipoles) == [15, 10, 25, 30]
    assert along(read("x,a,Rho\n7.5,5,100").readings[0]) == [0, 15, 5, 10]
    counted = read("n,a,R\n1,2,9\n2,4,5\n3,8,2").readings
    assert k_m(counted[2]) == pytest.approx(16 * math.pi)


def test_four_positions(read):
    found = read("A,B,M,N,V (mV),I (mA)\n0,15,5,10,100,50\n5,inf,10,15,110,50")
    assert [*map(along, found.readings)] == [[0, 15, 5, 10], [5, None, 10, 15]]
    assert "not as their numbers" in found.said and "remote" in found.said
    (one,) = read("C1 (ft),C2 (ft),P1 (ft),P2 (ft),R\n0,30,10,20 0 5,2").readings
    assert one.details["n_m"] == [6.096, 0, 1.524]


@pytest.mark.parametrize(
    "sheet",
    [
        "All times are in UTC-6\nStation,Date,Time,Reading\nA,2021-03-03,18:00,2345.5",
        "Station,Date,Time,UTC offset,Reading\nA,2021-03-03,18:00,-6,2345.5",
        "Station,Date,Time,Time zone,Reading\nA,2021-03-04,0:00,UTC,2345.5",
    ],
)
def test_a_zone_in_a_title_or_a_column(read, sheet):
    assert read(sheet).readings[0].time_s == MARCH_4


def test_feet_in_a_title(read):
    found = read("Elevations in feet\nStation,Elevation\nA,1000")
    assert found.stations["A"] == {"elevation_m": 304.8} and "taken as feet" in found.said


def test_angles_as_a_calculator_has_them(read):
    (place,) = read("Name,Lat (DD.MMSS),Long (DD.MMSS)\nA,-18.033,102.3").stations.values()
    assert place == pytest.approx({"latitude": -(18 + 3.5 / 60), "longitude": 102.5})


@pytest.mark.parametrize(
    ("sheet", "warning"),
    [
        ("Stn,Date,Time,Dial\nA,21/03/14,8:00,2345\nB,21/03/15,8:00,2346", "year comes first"),
        ("Line,Stn,Time,Dial\n1,5,2021-03-04 8:00,2345\n2,5,9:00,2346", "station=1+2"),
        ("Name,Gravity\nA,1.13", "not absolute"),
    ],
)
def test_what_may_be_misread_is_said(read, sheet, warning):
    assert warning in read(sheet).said


def test_a_k_that_differs_is_said(read):
    assert "K differs in 1 row" in cross_checks(read("AB/2,MN/2,K,R\n3,0.5,55.0,1").readings)[0]


def test_soundings_one_under_another(read):
    def names(first, second, again=1.5):
        table = "{}\nAB/2,MN/2,Rho\n{},0.5,50\n{},0.5,60\n"
        sheet = table.format(first, 1.5, 3) + table.format(second, again, 9)
        return [one.station for one in read(sheet).readings][::2]

    assert names("VES 1", "VES 2 (school)") == ["VES 1", "VES 2 (school)"]
    assert names("At the farm", "At the school") == ["book", "book 2"]
    assert names("Page one", "Page two", again=5) == ["book", "book"]


def test_three_wire_levelling_takes_the_middle_wire(read):
    sheet = "Station,BS upper,BS middle,FS upper,FS middle\nBM,1.3,1.2,,\nA,,,1.6,1.5"
    assert [one[:2] for one in read(sheet).readings] == [("backsight", 1.2), ("foresight", 1.5)]
