"""However a sheet is saved or spelt, it gives the same readings, or says what is unclear."""

import csv
import io
import zipfile
from contextlib import suppress
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.coordinates import parse_angle
from tieback.drivers.errors import InputError

MAY_2 = date(2007, 5, 2)
SHEETS = {
    "gravity": "station,date,time,reading,latitude,longitude\n"
    "Peña,2007-05-02,13:05,2014.965,18.03,102.65\nB,2007-05-02,13:35,2016.1,18.06,102.67",
    "stations": "name,latitude,longitude,elevation (ft)\nA,-18.03,102.65,557.7\nB,-18.1,102.7,560",
    "base": "date,time,nT,sq\n26/03/2019,95602,40133.95,99\n05/04/2019,110842,40133.9,69",
    "altimeter": "stn,date,time,pressure,temp (°F)\nA,2007-05-02,9:05,985.25,91.4\n"
    "B,2007-05-02,9:25,984.1,92",
    "levelling": "station,BS,IS,FS\nBM,1.5,,\nA,,0.75,\nB,1.25,,2.125\nBM,,,0.62",
    "hammer": "station,zone,1,2,3,4\nA,B,0.5,0,1,2\nC,B,1.5,0,0,0",
    "sounding": "AB/2 (m),MN/2 (m),V (mV),I (mA)\n1.5,0.5,338.45,10\n3,0.5,69.309,10",
}


def written(rows, separator, comma, quoting, dress):
    def cell(text):
        text = text.replace(".", ",") if comma else text
        return f" {text} " if "padded" in dress else text

    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, quoting=quoting, lineterminator="\n")
    headings = [text.upper() for text in rows[0]] if "capitals" in dress else rows[0]
    body = [headings, *([cell(text) for text in row] for row in rows[1:])]
    if "gaps" in dress:
        body = [row for one in body for row in (one, [""] * len(one))]
    if "margins" in dress:
        body = [["", *row, "", ""] for row in body]
    if "title" in dress:
        body = [["Survey of the plain, crew 2; draft"], ["Observer:", "KL"], [], *body]
    writer.writerows(body)
    return out.getvalue()


@pytest.mark.parametrize("kind", SHEETS)
@settings(max_examples=25)
@given(
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    dress=st.sets(st.sampled_from(["padded", "capitals", "gaps", "margins", "title"])),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
)
def test_any_way_of_saving(read, kind, separator, comma, quoting, dress, end, encoding):
    rows = [line.split(",") for line in SHEETS[kind].split("\n")]
    text = written(rows, separator, comma, quoting, dress).replace("\n", end)
    clean, saved = read(SHEETS[kind]), read(text.encode(encoding))
    assert clean.bare or clean.stations
    assert (saved.bare, saved.stations) == (clean.bare, clean.stations)


@pytest.mark.parametrize("kind", SHEETS)
def test_blanks_and_workbooks(read, workbook, kind):
    rows = [line.split(",") for line in SHEETS[kind].split("\n")]
    clean = read(SHEETS[kind])
    for data in (
        "\n".join("   ".join(cell or "-" for cell in row) for row in rows),
        workbook(Data=[["Title"], [], *rows]),
    ):
        saved = read(data)
        assert (saved.bare, saved.stations) == (clean.bare, clean.stations)


@pytest.mark.parametrize("kind", SHEETS)
@settings(max_examples=25)
@given(data=st.data())
def test_damage_never_gives_a_traceback(read, kind, data):
    text = SHEETS[kind]
    at = data.draw(st.integers(0, len(text)))
    noise = data.draw(st.text('019.,;:-/"#( \t\neE²٣', max_size=4))
    with suppress(InputError):
        read(text[:at] + noise + text[at + data.draw(st.integers(0, 9)) :])


def at(read, headings, *cells, **hints):
    rows = [f"station;{headings};reading", *(f"A;{one};2000.5" for one in cells)]
    times = [one.time_s for one in read("\n".join(rows), **hints).readings]
    return [datetime.fromtimestamp(one, UTC).strftime("%y-%m-%d %H:%M:%S") for one in times]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *(
            ("date;time", f"{day};13:45")
            for day in (
                *("22/05/2007", "5/22/07", "22.5.2007", "2007/5/22", "20070522", "39224"),
                *("22-May-07", "May 22, 2007", "Tuesday 22nd May 2007", "22 de mayo de 2007"),
                "2007-05-22 00:00:00",
            )
        ),
        *(
            ("date;time", f"2007-05-22;{clock}")
            for clock in (
                *("1:45 PM", "1:45:00p.m.", "134500", "1345", "1345.0", "13h45", "13.45"),
                *("0.572916667", "1899-12-30 13:45:00", "06:45Z", "13:45 hrs", "13.45.00"),
            )
        ),
        *(
            ("timestamp", stamp)
            for stamp in (
                *("2007-05-22 13:45:00", "2007-05-22T06:45:00.000Z", "2007-05-22T12:15+05:30"),
                *("5/22/2007 1:45 PM", "39224.572916667", "1179816300", "20070522T134500"),
            )
        ),
        ("date", "22/05/2007 13:45"),
        ("date;time (UTC)", "2007-05-22;06:45"),
        ("date;Time GMT+1", "2007-05-22;07:45"),
        ("date;time (decimal hours)", "2007-05-22;13,75"),
        ("year;month;day;hour;minute", "2007;5;22;13;45"),
        ("year;doy;time", "2007;142;13:45"),
        ("date;time;AM/PM", "2007-05-22;1:45;PM"),
    ],
)
def test_spellings_of_one_moment(read, headings, cells):
    assert at(read, headings, cells) == ["07-05-22 06:45:00"]


def test_a_column_settles_what_one_cell_cannot(read):
    assert at(read, "time", "235959", "1305", day=MAY_2)[1] == "07-05-02 17:13:05"
    assert at(read, "time", "905", "1305", day=MAY_2)[1] == "07-05-02 06:05:00"
    assert at(read, "date;time", "5/4/2019;9:00", "5/13/2019;9:00")[0] == "19-05-04 02:00:00"
    assert at(read, "date (dd/mm/yyyy);time", "5/4/2019;9:00") == ["19-04-05 02:00:00"]
    assert at(read, "date;time", "5/4/2019;9:00", day_first=True) == ["19-04-05 02:00:00"]
    assert at(read, "date;time", "2 May;9:00", day=MAY_2) == ["07-05-02 02:00:00"]


def test_counted_minutes_are_not_a_clock(read):
    book = read("station,time_minutes,reading\nA,0,2555.08\nB,130,2565.12", day=MAY_2)
    assert book.readings[1].time_s - book.readings[0].time_s == 7800
    assert "amend shift" in book.said


def test_past_midnight(read):
    expected = ["07-05-02 16:50:00", "07-05-02 17:10:00"]
    assert at(read, "time", "23:50", "00:10", day=MAY_2) == expected
    assert at(read, "date;time", "2007-05-02;11:50 PM", ";12:10 AM") == expected


def test_dates_in_titles_and_between_days(read):
    book = read("Date: 2 May 2007\nstation,time,dial\nA,16:00,2000.5\n3 May 2007\nA,08:00,2000.6")
    assert [one.time_s for one in book.readings] == [1178096400, 1178154000]


@pytest.mark.parametrize(
    ("headings", "cells", "hints", "message"),
    [
        ("date;time", ["05/04/2019;9:00"], {}, "line 2: .*--date-order"),
        ("date;time", ["13/04/2019;9:00", "04/14/2019;9:00"], {}, "line 3: .* not a date"),
        ("date;time", ["2 May;9:00"], {}, "no year.*--date"),
        ("time", ["9:00"], {}, "no date.*--date"),
        ("time", ["12:40", "1:05"], {"day": MAY_2}, "line 3: .*12-hour"),
        ("time", ["17:00", "8:05"], {"day": MAY_2}, "line 3: .*new day"),
        ("time", ["13.5", "13.75"], {"day": MAY_2}, "decimal hours"),
        ("time", ["25:61"], {"day": MAY_2}, "not a time"),
        ("time", ["9:00 PST"], {"day": MAY_2}, "--timezone"),
        ("date;time", ["2023-10-29;02:30"], {"zone": ZoneInfo("Europe/Oslo")}, r"timezone UTC\+02"),
    ],
)
def test_what_is_truly_unclear_is_refused(read, headings, cells, hints, message):
    with pytest.raises(InputError, match=message):
        at(read, headings, *cells, **hints)


def test_either_side_of_a_clock_change(read):
    cells = ("2023-10-29;01:30", "2023-10-29;03:30")
    times = at(read, "date;time", *cells, zone=ZoneInfo("Europe/Oslo"))
    assert times == ["23-10-28 23:30:00", "23-10-29 02:30:00"]


@pytest.mark.parametrize(
    ("sheet", "elevations"),
    [
        ('name,elev\nA,"1,234.5"\nB,"1,240"', [1234.5, 1240]),
        ("name;elev\nA;1.234,5\nB;1.240", [1234.5, 1240]),
        ("name;elev\nA;1 234,5\nB;1,240", [1234.5, 1.24]),
        ("name elev\nA 12,5\nB 1,240", [12.5, 1.24]),
        ("name,elev\n,ft\nA,100\nB,2 m", [30.48, 2]),
        ("name,elev\nA,\N{MINUS SIGN}3.5\nB,-9999\nC,n/a\nTotal,5", [-3.5]),
    ],
)
def test_spellings_of_numbers(read, sheet, elevations):
    assert [one["elevation_m"] for one in read(sheet).stations.values()] == elevations


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ('name,elev\nA,"1,240"', "line 2: .*may be 1.240 or 1240"),
        ("name,elev,lat,lon\nA,12,5,18,102", "line 2: it has 5 values under 4"),
        ("name elev lat lon\nA 1 2 3\nB 18.5 102.5", "line 3: it has 3 values under 4"),
        ("name,elev\nA,1\nB,1O.5", "line 3: elev: '1O.5' is not a number"),
        ("name,elev (hPa)\nA,1", "no unit of elevation"),
        ("name,elev,lat,lon\nA,1,2,3\nB;1;2;3\nC,1,2,3\nD,1,2,3", "line 3: .*not separated"),
        ('name,elev,note\nA,1,"12 in\nB,2,\nC,3,', "line 2: a quotation mark"),
        ("name,lat,lon\nA,102.6,18.0", "swapped"),
        ("name,lat,lon\nA,18.0,", "half of a position"),
        ("name,elev,elev\nA,1,2", "--column elevation=2"),
        ("name,elev\nA,1\nA,2", "line 3: station A is listed before"),
        ("name,easting,northing\nA,251446,1995291", "set crs"),
    ],
)
def test_a_doubtful_row_is_named(read, sheet, message):
    with pytest.raises(InputError, match=message):
        read(sheet)


@pytest.mark.parametrize(
    "sheet",
    [
        "name;lat;lon\nA;18°01'54.81\"N;102°39'07.99\"E",
        "name;lat;lon\nA;N 18 01,9136;E 102 39,1332",
        "name;lat;N/S;lon;E/W\nA;18.031893;N;102.65222;E",
        "name;lat deg;lat min;lat sec;lon deg;lon min;lon sec\nA;18;1;54.81;102;39;7.99",
        "name;Lat;Min;Sec;Long;Min;Sec\nA;18;1;54.81;102;39;7.99",
        "name;lat (ddmm);lon (dddmm)\nA;1801.9136;10239.1332",
        "name;position\nA;18.031893, 102.652220",
        "name;x;y\nA;102.652220;18.031893",
        "name;easting;northing;zone\nA;251446;1995291;48Q",
        "name;UTM E (km);UTM N (km);zone\nA;251.446;1995.291;48N",
    ],
)
def test_spellings_of_one_position(read, sheet):
    place = read(sheet).stations["A"]
    assert place == pytest.approx({"latitude": 18.031893, "longitude": 102.65222}, abs=2e-6)


def test_hemispheres_and_swapped_axes(read):
    place = read("name,Lat (S),Long W\nA,5.5,80.25").stations["A"]
    assert place == {"latitude": -5.5, "longitude": -80.25}
    with pytest.raises(InputError, match="swapped"):
        read("name,x,y\nA,1995291,251446", crs="EPSG:32648")


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 5999), st.booleans())
def test_degrees_minutes_and_seconds(degrees, minutes, hundredths, south):
    text = f"{'-' * south}{degrees}° {minutes}' {hundredths / 100}\""
    size = (degrees * 360_000 + minutes * 6000 + hundredths) / 360_000
    assert parse_angle(text, "latitude") == pytest.approx(-size if south else size)


def test_a_workbook_with_real_cells_and_several_sheets(read, workbook):
    book = read(
        workbook(
            Day_1=[["Station", "Date", "Time", "Dial"], [1001, MAY_2, time(13, 5), 2014.965]],
            Sites=[["Station", "Elevation"], [1001.0, 1234.567]],
            Notes=[["It rained", "all day"]],
        )
    )
    assert [reading[:4] for reading in book.readings] == [("dial", 2014.965, 1178085900, "1001")]
    assert book.stations == {"1001": {"elevation_m": 1234.567}}
    assert "sheet Notes has no headings" in book.said
    with pytest.raises(InputError, match="sheet Sites, line 3: "):
        read(workbook(Sites=[["Station", "Elevation"], ["A", 1], ["B", "1x"]]))


def test_a_workbook_that_is_small_only_when_packed(read, workbook, monkeypatch):
    data = workbook(Sites=[["Station", "Elevation"], ["A", 1]])
    far = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(far, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="B2"', b'r="XFD1000000"'))
    with pytest.raises(InputError, match="spans 16,384,000,00. cells"):
        read(far.getvalue())
    with pytest.raises(InputError, match="not a workbook"):
        read(data[:500])
    monkeypatch.setattr("tieback.drivers.files.sheets.workbook.LARGEST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read(data)
