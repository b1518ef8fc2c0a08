"""What a crew writes once and means for a whole column: in a name, a first cell or a remark."""

import io
from datetime import UTC, date, datetime, time

import openpyxl
import pytest

LIST = "Station,Lat,Long,Elev,Remarks\nK1,{},36.3011,{},{}\nK2,0.9040,36.3035,3990,{}\n"
BOOK = "Date,Station,Time,nT\n2024-03-14,T1,08:00,44810.2\n2024-03-14,{},08:01,44810.5\n"


def kinds(found):
    return [one.kind for one in found.questions]


def day_of(reading):
    return datetime.fromtimestamp(reading.time_s, UTC).date()


@pytest.mark.parametrize(
    ("name", "sheet", "kind"),
    [
        ("stations_ft", LIST.format("0.9012", 3985, "", ""), "note-on-units"),
        ("bases NAD27", LIST.format("0.9012", 3985, "", ""), "note-on-datum"),
        ("SEV_Schlumberger", "a (m),Rho\n1.5,120\n3,105\n", "guessed-array"),
        ("dipole-dipole 2", "a (m),Rho\n1.5,120\n3,105\n", "guessed-array"),
        ("day1_utc", BOOK.format("T2"), "note-on-zone"),
    ],
)
def test_the_name_of_a_file_or_page_raises_a_question(read, workbook, name, sheet, kind):
    rows = [line.split(",") for line in sheet.splitlines()]
    assert kinds(read(sheet, name=name)) == kinds(read(workbook(**{name: rows}))) == [kind]
    assert kinds(read(sheet, name="north valley 2024")) == []


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (("0.9012 S", 3985, "", ""), "guessed-hemisphere"),
        (("0.9012", "3985 ft", "", ""), "guessed-unit"),
        (("0.9012", "3985'", "", ""), "guessed-unit"),
        (("0.9012", 3985, "LS", "LS"), "unused-column"),
        (("0.9012", 3985, "Lintang selatan", ""), "note-on-hemisphere"),
        (("0.9012", 3985, "", "south of the equator"), "note-on-hemisphere"),
        (("0.9012 N", "3985 m", "south of the bridge", "west side"), None),
        (("0.9012", "13075 ft", "south", ""), None),
    ],
)
def test_a_side_or_unit_in_one_row_raises_a_question(read, cells, kind):
    assert kinds(read(LIST.format(*cells))) == [kind] * bool(kind)


def test_the_answers_give_the_whole_column_its_side_and_unit(read):
    columns = {"latitude": "2 (S)", "elevation": "4 (ft)"}
    found = read(LIST.format("0.9012 S", "3985 ft", "", ""), columns=columns)
    assert kinds(found) == []
    assert found.stations["K2"] == pytest.approx(
        {"latitude": -0.904, "longitude": 36.3035, "elevation_m": 3990 * 0.3048}
    )


@pytest.mark.parametrize("mark", ["-//-", "– „ –", "-''-", "--do--", "-id-", "ídem."])
def test_a_ditto_mark_between_dashes(read, mark):
    assert [one.station for one in read(BOOK.format(mark)).readings] == ["T1", "T1"]


@pytest.mark.parametrize("word", ["repetición", "Repeat", "ulang"])
def test_a_word_for_a_repeat_is_asked_about(read, word):
    assert kinds(read(BOOK.format(word))) == ["guessed-names"]
    assert kinds(read(BOOK.format(word), columns={"station": "2"})) == []


@pytest.mark.parametrize("remark", ["15/3", "15.3.", "2024-03-15"])
def test_a_date_among_the_remarks_is_asked_about(read, remark):
    sheet = f"Station,Time,nT,Remarks\nT1,08:00,44810.2,\nT2,09:00,44815.6,{remark}\n"
    assert kinds(read(sheet, day=date(2024, 3, 14))) == ["note-between-rows"]


@pytest.mark.parametrize(("heading", "text"), [("YYMMDD", "240305"), ("Date (ddmmyy)", "50324")])
def test_a_date_of_six_digits_is_read_as_its_heading_says(read, heading, text):
    found = read(f"{heading},Station,Time,nT\n{text},T1,08:00,44810.2\n")
    assert (day_of(found.readings[0]), kinds(found)) == (date(2024, 3, 5), [])


@pytest.mark.parametrize(("first", "asked"), [(date(2024, 12, 3), True), (date(2024, 1, 9), False)])
def test_a_date_that_a_spreadsheet_turned_round_is_asked_about(read, workbook, first, asked):
    rows = [[first, "T1", time(8), 44810.2], ["13/03/2024", "T2", time(9), 44815.6]]
    found = read(workbook(Sheet1=[["Date", "Station", "Time", "nT"], *rows]))
    assert kinds(found) == ["guessed-date"] * asked


@pytest.mark.parametrize(
    ("name", "step_deg", "role", "asked"),
    [("base", 1e-6, "base", False), ("day 1", 1e-6, "rover", True), ("base", 1e-4, "rover", False)],
)
def test_a_base_whose_gps_wanders(read, name, step_deg, role, asked):
    rows = (
        f"2024-03-14 08:00:{n:02},{18 + n * step_deg:.6f},102.65,44800.{n:02}" for n in range(30)
    )
    found = read("Time,Lat,Lon,nT\n" + "\n".join(rows), name=name)
    assert (found.parts[0].role, kinds(found)) == (role, ["guessed-role"] * asked)


def test_a_mine_grid_is_a_local_grid(read):
    (one,) = read("Station,X,Y,TMI (nT)\nM1,10000,20000,57496.8\n").readings
    assert (one.details["x_m"], one.details["y_m"], one.latitude) == (10000, 20000, None)


def test_two_meters_one_after_the_other_raise_no_question(read):
    rows = [("08:10", "G1"), ("11:50", "G1"), ("08:17", "G2"), ("11:58", "G2")]
    sheet = "Station,Date,Time,Dial,Meter,Meter temp (F)\n"
    sheet += "".join(f"B,2025-03-11,{clock},2014.9,{meter},122.4\n" for clock, meter in rows)
    assert kinds(read(sheet)) == []
    assert kinds(read(sheet.replace("G2", "G1"))) == ["guessed-time"]


def test_a_current_written_once_is_asked_about(read):
    sheet = "AB/2,MN/2,I (mA),V (mV)\n1.5,0.5,100,1591.5\n2.5,,,514.6\n4,,,181.9\n"
    assert [one.lines for one in read(sheet).questions] == [(3, 4)]
    assert kinds(read(sheet, columns={"current": "3 (mA)"})) == []


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("K = 0,0912", (0.0912, 1)),
        ("Dial constant: 0.0912 mGal/div", (0.0912, 1)),
        ("Skalenkonstante 1,0235", (1.0235, 1)),
        ("Gravimetric factor 1.16", None),
        ("Readings taken by PK and booked by SL", None),
    ],
)
def test_a_title_may_give_the_dial_constant(read, title, factor):
    found = read(f"{title}\nStation;Date;Time;Reading\nB;2024-03-15;8:00;2000,15\n")
    assert (found.parts[0].factor, kinds(found)) == (factor, [])


@pytest.mark.parametrize(("zone", "crs"), [("49M", 32649), ("49S", 32649), ("49M", 32749)])
def test_a_southern_zone_holds_against_a_northern_survey(read, zone, crs):
    found = read(f"UTM {zone}\nTitik,X,Y\nP1,430000,9140000\n", crs=f"EPSG:{crs}")
    assert found.stations["P1"]["latitude"] == pytest.approx(-7.78, abs=0.01)


def test_a_side_in_a_number_format(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Station", "Lat", "Lon"], ["A", 12.05, 77.03]):
        book.active.append(row)
    book.active["B2"].number_format = '0.0000"°S"'
    book.active["C2"].number_format = '0.0000"°W"'
    book.save(saved)
    assert read(saved.getvalue()).stations["A"] == {"latitude": -12.05, "longitude": -77.03}


@pytest.mark.parametrize(
    ("sheet", "asked"),
    [
        ("SEV 3 - Schlumb.\na (m),Rho\n1.5,100\n2.5,97", ["guessed-role"]),
        ("AB/2,MN/2,R\n1.5,1,15.9\n2.5,1,5.1\nNB second column is the whole MN", ["note-on-units"]),
        ("Name,Lat,Lon,Elev\nA,18,102,171\nB,18.1,102,174\nLowest,,,171", ["guessed-row"]),
        ("Station,BS,FS,Remarks\nBM,1.5,,\nTP,1.8,0.9,foot plate\nBM,,2.4,", []),
    ],
)
def test_notes_in_few_words(read, sheet, asked):
    assert kinds(read(sheet)) == asked


@pytest.mark.parametrize(("name", "asked"), [("g_2024-03-16", True), ("g20240315", False)])
def test_a_file_named_after_another_day_is_asked_about(read, name, asked):
    found = read("Station,Time,Reading\nB,8:00,2000.15\n", name=name, day=date(2024, 3, 15))
    assert kinds(found) == ["guessed-date"] * asked
