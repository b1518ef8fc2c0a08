"""Each kind of sheet, in the layouts that people use."""

from datetime import date, datetime

import pytest

from tieback.drivers.errors import InputError
from tieback.drivers.files.calibration import read_calibrations

MAY_2 = date(2007, 5, 2)


def test_a_student_book_needs_its_column_named(read):
    book = "Station,Time,A,,\n1.0,13:05,2014.965,,\n2.0,13:35,2016.096,,"
    with pytest.raises(InputError, match="Station, Time, A.*--column"):
        read(book, day=MAY_2)
    readings = read(book, day=MAY_2, columns={"reading": "A"}).readings
    assert [one[:4] for one in readings][1] == ("dial", 2016.096, 1178087700, "2")
    with pytest.raises(InputError, match="no such value"):
        read(book, columns={"colour": "A"})
    with pytest.raises(InputError, match="no column 'Z'"):
        read(book, columns={"reading": "A", "elevation": "Z"})


def test_a_sheet_without_headings_by_column_numbers(read):
    columns = {"station": "1", "time": "2", "gravity": "3 (uGal)"}
    (one,) = read("A 13:05 2014965", day=MAY_2, columns=columns).readings
    assert one[:4] == ("gravity", 2014.965, 1178085900, "A")


def test_a_gravity_book_with_everything(read):
    book = read(
        "Stn,Time,Reading 1,Reading 2,HI (cm),Elev ft,Meter,Active,Weather\n"
        "A,13:05,2014.965,2014.967,21,100,G1,1,sun\n,,2014.966,,,,,1,\n"
        "B,13:30,2015.1,,,,G2,1,\nC,13:40,2016.1,,,,G2,0,\nD,,,,,,,1,",
        day=MAY_2,
    )
    assert [(one.station, one.quantity, one.value) for one in book.readings] == [
        ("A", "dial", 2014.965),
        ("A", "dial", 2014.967),
        ("A", "elevation", 30.48),
        ("A", "dial", 2014.966),
        ("B", "dial", 2015.1),
    ]
    assert book.readings[0].details == {"instrument_height_m": 0.21}
    assert [part.instrument for part in book.parts if part.kind] == ["G1", "G2"]
    assert all(text in book.said for text in ("Weather", "line 5: not active", "6: no reading"))


@pytest.mark.parametrize(
    ("heading", "value", "quantity"),
    [
        ("Reading", 2014.9, "dial"),
        ("Reading (mGal)", 2014.9, "gravity"),
        ("Gravity", 2014.9, "gravity"),
        ("Reading", 48211.5, "total_field"),
        ("Reading (nT)", 48211.5, "total_field"),
        ("Reading (m)", 214.5, "altimeter"),
        ("Reading (mb)", 985.5, "pressure"),
    ],
)
def test_the_unit_or_the_size_tells_the_kind(read, heading, value, quantity):
    (one,) = read(f"Station,Time,{heading}\nA,13:05,{value}", day=MAY_2).readings
    assert (one.quantity, one.value) == (quantity, value)


def test_a_bare_height_in_a_gravity_book_is_not_guessed(read):
    book = read("station,time,dial,height\nA,13:05,2014.9,0.25", day=MAY_2)
    assert len(book.readings) == 1
    assert '--column "instrument_height=height"' in book.said


def test_gravs2_observations_are_utc_and_change_meter(read):
    book = read(
        "# G-1 spring\n7 2010-03-17 07:53:00 5326.919 0.01 265 -999.9\n"
        "# S- 2 ice\n7\t2010-03-17\t07:55:00 5100.5 0.02 250 1013.5 -99\n"
    )
    first, second = book.readings
    assert (first.time_s, first.pressure_hpa, second.pressure_hpa) == (1268812380, None, 1013.5)
    assert first.details == {"sd_mgal": 0.01, "instrument_height_m": 0.265}
    assert [part.instrument for part in book.parts if part.kind] == ["G-1", "S-2"]
    assert (first.quantity, second.quantity) == ("dial", "gravity")


def test_a_gsolve_workbook(read, workbook):
    moment = datetime.fromisoformat("2021-08-01T23:27")
    book = read(
        workbook(
            Survey_Data=[["Station", "datetime", "Reading", "Loop"], [1, moment, 3748.98, 1]],
            Locations=[["Station", "Latitude", "Longitude", "Elevation"], [1, -41.3, 174.8, 82]],
            Tie_Data=[["Station", "Gravity"], ["Base", 980267.9185]],
            G106=[["counter", "mGal", "factor"], [0, 0, 1.045], [100, 104.5, 1.045]],
        )
    )
    assert book.readings[0][:4] == ("dial", 3748.98, 1627860420, "1")
    assert book.stations["Base"] == {"gravity_mgal": 980267.9185}
    assert book.stations["1"]["elevation_m"] == 82
    assert [part.instrument for part in book.parts if part.table] == ["G106"]


def test_a_station_list_keeps_other_figures(read):
    listed = read("Line,Station,Gravity (um/s2),Cu ppm\n1,10,9780001,35\n2,10,9780012,<1\n3,5,,8")
    assert listed.stations == {
        "1/10": {"gravity_mgal": 978000.1, "value:Cu ppm": 35},
        "2/10": {"gravity_mgal": 978001.2},
        "3/5": {"value:Cu ppm": 8},
    }
    assert "line 3: Cu ppm is not a number" in listed.said


def test_magnetic_base_and_rover(read):
    base = read("time,F (nT),sq\n9:00:00,48000.5,99\n9:00:01,0,0\n9:00:02,48001,49", day=MAY_2)
    assert base.parts[0].role == "base"
    assert [(one.value, one.flags) for one in base.readings] == [
        (48000.5, ""),
        (48001, "poor-signal"),
    ]
    both = read("station,time,TMI,base\nA,9:00,48100,48000\nB,9:05,48120,48002", day=MAY_2)
    assert [part.role for part in both.parts if part.kind] == ["rover", "base"]
    assert [(one.station, one.value) for one in both.readings][1:3] == [("B", 48120), (None, 48000)]


def test_an_altimeter_book_with_its_base(read):
    book = read("station,time,altimeter ft,base altimeter ft,temp F\nA,9:00,1000,500,50", day=MAY_2)
    rover, base = book.readings
    assert (rover.value, rover.air_temperature_c) == pytest.approx((304.8, 10))
    assert (base.value, base.station) == (152.4, None)


@pytest.mark.parametrize(
    "book",
    [
        "BS,FS,Remarks\n1.5,,BM\n1.25,2.125,\n,0.62,A\n2.75,2.745,",
        "From,To,Backsight (mm),Foresight (mm)\nBM,TP,1500,2125\nTP,A,1250,620",
    ],
)
def test_levelling_layouts(read, book):
    assert [(one.station, one.quantity, one.value) for one in read(book).readings] == [
        ("BM", "backsight", 1.5),
        ("book-TP1", "foresight", 2.125),
        ("book-TP1", "backsight", 1.25),
        ("A", "foresight", 0.62),
    ]


@pytest.mark.parametrize(
    "sheet",
    [
        "station,zone,h1,h2,h3,h4,h5,h6\nA,b,0.5,0,1,-2,,",
        "station,B1,B2,B3,B4\nA,0.5,0,1,-2",
        "station,zone,heights\nA,B,0.5 0 1 -2",
        "station,zone,sector,dh (cm)\nA,B,2,0\n,,1,50\n,,3,100\n,,4,-200",
    ],
)
def test_hammer_layouts(read, sheet):
    assert read(sheet).stations == {"A": {"hammer": {"B": [0.5, 0, 1, -2]}}}


def test_a_hammer_zone_must_be_complete(read):
    with pytest.raises(InputError, match="line 2: zone C has 6 sectors"):
        read("station,zone,heights\nA,C,1 2 3")


def spread(reading):
    return reading.details["b_m"][0], reading.details["n_m"][0]


@pytest.mark.parametrize(
    "sheet",
    [
        "AB/2,MN/2,R\n15,5,0.25",
        "AB (m),MN (m),R (mΩ)\n30,10,250",
        "a (m),V (V),I (mA)\n10,0.005,20",
        "AB_2;MN_2;V;Unidad_V;I;Unidad_I\n15;5;5000;uV;20;mA",
        "AB/2,MN/2,ΔV,I\nm,m,mV,A\n15,5,5,0.02",
        "Spacing,,Resistance\nAB/2,MN/2,\n15,5,0.25",
        "Electrode spacing AB/2 (m),Potential electrodes MN/2 (m),Resistance (R)\n15,5,0.25",
        "No.  AB/2 (m)  K  V/I\n1  15  62.83  0.25",
    ],
)
def test_spellings_of_one_resistance(read, sheet):
    (one,) = read(sheet).readings
    assert (one.quantity, one.station, one.flags) == ("resistance", "book", "no-time")
    assert (one.value, *spread(one)) == pytest.approx((0.25, 15, 5))


def test_a_row_count_is_no_sounding_and_an_unfilled_row_no_reading(read):
    sheet = read("Station,AB/2,MN/2,rhoa\n1,2,1,50\n2,3,1,60\n3,5,1,0\n4,7,1,#DIV/0!")
    assert [(one.station, one.value) for one in sheet.readings] == [("book", 50), ("book", 60)]
    assert "lines 4, 5: no reading" in sheet.said


def test_repeats_and_stated_figures_are_kept(read):
    first, second, third = read(
        "AB/2,MN/2,R1,R2,K,ρa (Ωm)\n1.5,0.5,33.845,33.853,6.3,213.25\n2,,19.321,,11.8,228"
    ).readings
    assert (first.value, second.value, spread(third)) == (33.845, 33.853, (2, 0.5))
    assert (second.details["stated_k_m"], second.details["stated_ohm_m"]) == (6.3, 213.25)


@pytest.mark.parametrize(
    "sheet",
    [
        "AB/2,MN/2,VES1,VES2\n2,0.5,100,200\n3,0.5,110,",
        "sounding,AB/2,MN/2,rhoa\nVES1,2,0.5,100\n,3,0.5,110\nVES2,2,0.5,200",
        "VES1,,,,VES2,,\nAB/2,MN/2,rhoa,,AB/2,MN/2,rhoa\n2,0.5,100,,2,0.5,200\n3,0.5,110,,,,",
        "VES1\nAB/2,MN/2,rhoa\n2,0.5,100\n3,0.5,110\n\nVES2\nAB/2,MN/2,rhoa\n2,0.5,200",
    ],
)
def test_several_soundings_in_one_sheet(read, sheet):
    found = [(one.station, one.value, *spread(one)) for one in read(sheet).readings]
    assert found == [("VES1", 100, 2, 0.5), ("VES1", 110, 3, 0.5), ("VES2", 200, 2, 0.5)]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("AB/2,MN/2,R\n1,2,5", "--column mn="),
        ("AB/2,R\n1,5", "there is no MN"),
        ("a,n,R\n5,1,2\n5,2,1\n10,1,3", "fit several arrays"),
        ("AB/2,MN/2,Spanning,Stroom\n5,1,20,3", "Name the columns"),
        ("a,b,R\n5,1,2", "no Wenner spread"),
        ("a,Res (ohm)\n5,2", "--column resistance="),
        ("AB/2,MN/2,V,I\n3,1,5,0", "current is zero"),
    ],
)
def test_soundings_that_cannot_be_read(read, sheet, message):
    with pytest.raises(InputError, match=message):
        read(sheet)


@pytest.mark.parametrize(
    "table",
    [
        "1900,1934.71,1.01891\n2000,2036.61,1.01901\n2100,2138.51,",
        "Table 1\nCounter Reading;Value in mGal;Factor\n1900;1.934,71;1,01891\n"
        "2000;2.036,61;1,01901\n2100;2.138,51;-",
        "factor,mGal,counter\n1.01891,1934.71,1900\n1.01901,2036.61,2000\n,2138.51,2100",
        "1900  1934.71  1.01891   2100  2138.51\n2000  2036.61  1.01901",
        "# G-1\n0\t0\t1.1\n100\t110\t1.1\n# G-565\n1900\t1934.71\t1.01891\n"
        "2000\t2036.61\t1.01901\n2100\t2138.51",
    ],
)
def test_layouts_of_a_calibration_table(table):
    assert read_calibrations(table.encode(), "g565")[0].rows == [
        (1900, 1934.71, 1.01891),
        (2000, 2036.61, 1.01901),
        (2100, 2138.51, 0),
    ]


def test_a_table_without_factors_is_interpolated():
    table = read_calibrations(
        b"temperature 54.5\ncalibration\n0 0\n100 102.5\n200 205.02\nend", "G"
    )[0].rows
    assert [factor for _, _, factor in table] == pytest.approx([1.025, 1.0252, 0])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0,0,1.045\n100,140.5,1.045\n200,209,1.045", "line 2 does not follow"),
        ("0,n/a,1.045\n100,104.5,1.045\n200,209,1.045", "line 1: 'n/a'"),
        ("0,0,1.045\n100,104.5,1.045\n2O0,209,1.045", "line 3: '2O0'"),
        ("0,0\n100,104.5\n200,290.0\n300,313.5", "line 3 does not follow"),
        ("# G-1\n0,0,1.1\n100,110,1.1\n# G-2\n0,0,1\n100,100,1", "tables of G-1, G-2"),
    ],
)
def test_a_slip_in_a_table_is_named(table, message):
    with pytest.raises(InputError, match=message):
        read_calibrations(table.encode(), "G9")


def test_soundings_side_by_side_may_have_very_long_headings(read):
    found = read(f"AB/2,MN/2,SE1,SE{'2' * 100}\n1.5,0.5,10,20\n3,0.5,11,21\n")
    assert [reading.value for reading in found.readings] == [10, 11, 20, 21]
