import pytest
from sheets_checked import Checked

from tieback.logger.survey.checks import findings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store


@pytest.fixture
def survey(tieback):
    return Checked(tieback)


def claim(survey, source, height_m):
    if source == "command":
        survey.run("station", f"B --elevation {height_m}")
    elif source == "list":
        survey.sheet(f"list{height_m}.csv", "station,elevation", f"B,{height_m}")
    else:
        rows = (
            "station,date,time,gravity,elevation",
            f"B,2024-05-06,8:{height_m % 60:02},3000,{height_m}",
        )
        survey.sheet(f"book{height_m}.csv", *rows)


@pytest.mark.parametrize("first", ["command", "list", "book"])
@pytest.mark.parametrize("second", ["list", "book"])
def test_two_heights_are_compared_until_one_is_corrected(survey, first, second):
    claim(survey, first, 170)
    claim(survey, second, 107)
    (conflict,) = survey.doubts("conflict")
    assert (conflict["stations"], conflict["verdict"], conflict["value"]) == (["B"], "fail", 63)
    assert "170 m" in conflict["message"] and "107 m" in conflict["message"]
    claim(survey, "command", 170)
    assert survey.doubts("conflict") == []
    assert "from 107 m" in survey.findings("station-corrected")[0]["message"]


def test_a_correction_by_command_is_no_conflict(survey):
    claim(survey, "command", 107)
    claim(survey, "command", 170)
    assert survey.findings() == []


def test_undoing_an_import_settles_only_its_own_claim(survey):
    claim(survey, "command", 170)
    claim(survey, "book", 175)
    claim(survey, "list", 107)
    survey.run("import", "--undo list107.csv")
    assert [one["value"] for one in survey.doubts("conflict")] == [5]
    survey.run("import", "--undo book175.csv")
    assert survey.doubts("conflict") == []


def test_a_value_given_on_another_laptop_does_not_hide_a_merged_book(survey, tieback):
    other = Checked(tieback, name="other.db")
    claim(other, "book", 107)
    claim(survey, "command", 170)
    survey.run("merge", "other.db")
    assert [one["value"] for one in survey.doubts("height-conflict")] == [63]
    claim(survey, "command", 170)
    assert survey.doubts("conflict") == []


def test_the_later_row_does_not_win(survey, show):
    survey.book("elevation", "B,170", "S1,175", "B,107")
    row = show("heights")[0]
    assert (row["elevation_m"], row["flags"]) == (170, "repeats-differ")
    assert survey.doubts("conflict", "--day 2024-05-06")
    assert survey.doubts("conflict", "--day 2024-05-07") == []


@pytest.mark.parametrize(
    ("heading", "first", "second", "checks"),
    [
        ("elevation", "170", "170.4", []),
        ("elevation", "170.12", "170.21", []),
        ("elevation", "170.12", "170.42", ["height-conflict"]),
        ("lat,lon", "18.00011,102.6", "18.00031,102.6001", []),
        ("lat,lon", "18.0000,102.6", "18.0100,102.6", ["position-conflict"]),
        ("gravity", "978100.12", "978100.13", []),
        ("gravity", "978100.12", "978100.21", ["gravity-conflict"]),
    ],
)
def test_lists_may_differ_by_rounding_and_no_more(survey, heading, first, second, checks):
    survey.sheet("a.csv", f"station,{heading}", f"B,{first}")
    survey.sheet("b.csv", f"station,{heading}", f"B,{second}")
    assert [one["check"] for one in survey.doubts("conflict")] == checks


def test_two_rows_place_a_station_a_kilometre_apart(survey):
    survey.book("lat,lon", "B,18.0000,102.6", "S1,18.002,102.6", "B,18.0100,102.6")
    (conflict,) = survey.doubts("position")
    assert conflict["value"] == pytest.approx(1112, abs=1)
    survey.run("amend", "move B --latitude 18 --longitude 102.6 --reason 'as on the map'")
    assert survey.doubts("position") == []


@pytest.mark.parametrize(
    ("one", "other", "checks"),
    [
        ("BASE", "base", ["name-case"]),
        ("Ñu1", "ñU1", ["name-case"]),
        ("BM-1", "BM 01", ["name-alike"]),
        ("S1", "S10", []),
        ("L1-10", "L11-0", []),
    ],
)
def test_like_names_are_doubted_until_they_are_joined(survey, one, other, checks):
    survey.book("", one, "X", other)
    doubts = survey.doubts("name")
    assert [doubt["check"] for doubt in doubts] == checks
    for doubt in doubts:
        survey.paste(doubt["suggestions"][0]["command"])
    assert survey.doubts("name") == []


def test_joining_two_names_can_be_taken_back(survey, show, tmp_path):
    survey.book("", "S1", "X", "s1")
    survey.run("station", "s1 --elevation 174")
    before = show("stations"), show("readings")
    with Store(tmp_path / "v.db", "test") as store:
        (finding,) = findings(Snapshot(store))
        join = finding.suggestions[0].proposal
        join.apply(store, "one peg")
        assert Snapshot(store).stations["S1"]["elevation_m"] == 174
        join.reverse().apply(store, "two pegs")
    assert (show("stations"), show("readings")) == before


def test_joining_two_names_compares_their_heights(survey):
    claim(survey, "book", 170)
    survey.sheet("list.csv", "station,elevation", "b,107")
    survey.run("amend", "rename b B --reason 'one peg'")
    assert [one["value"] for one in survey.doubts("height-conflict")] == [63]


def test_lists_imported_on_two_laptops_are_compared_once(survey, tieback):
    other = Checked(tieback, name="other.db")
    claim(other, "list", 107)
    claim(survey, "list", 170)
    survey.run("merge", "other.db")
    assert [one["stations"] for one in survey.doubts("conflict")] == [["B"]]
    claim(survey, "command", 170)
    assert survey.doubts("conflict") == []


def test_a_name_used_for_two_places_is_parted_by_the_suggested_command(survey):
    survey.sheet(
        "book.csv",
        "station,date,time,gravity,latitude,longitude,elevation",
        "B,2024-05-06,8:00,3000,18.000,102,100",
        "1,2024-05-06,8:20,2999,18.003,102,105",
        "B,2024-05-06,8:40,3000,18.000,102,100",
        "B,2024-05-07,8:00,3000,18.000,102,100",
        "1,2024-05-07,8:20,3001,17.997,102,95",
        "B,2024-05-07,8:40,3000,18.000,102,100",
    )
    offered = {one["command"] for doubt in survey.doubts("") for one in doubt["suggestions"]}
    (command,) = offered
    assert "station=1-2" in command
    survey.paste(command)
    assert survey.doubts("") == []


def test_the_tide_is_not_advised_off_where_another_loop_needs_it(survey):
    rows = ("11,08:10,3120.026", "11,09:45,3119.949", "12,08:10,3120.055", "12,09:56,3120.094")
    stations = ("11,09:00,3121", "12,09:00,3122")
    book = [f"2025-03-{row},B" for row in rows] + [f"2025-03-{x},S{x[:2]}" for x in stations]
    survey.run("set", "tide=ephemeris")
    survey.run("station", "B --latitude -23.3 --longitude -69")
    survey.sheet("book.csv", "Time zone: UTC-3", "date,time,gravity,station", *sorted(book))
    (closure,) = survey.doubts("loop-closure")
    causes = {one["cause"] for one in closure["suggestions"]}
    assert "tare" in causes and "tide" not in causes


def test_a_file_that_is_read_again_does_not_dispute_its_correction(survey):
    claim(survey, "book", 107)
    claim(survey, "command", 170)
    survey.run("import", "book107.csv --again --timezone UTC+1")
    assert survey.doubts("conflict") == []


def test_a_miswritten_value_in_mgal_is_named_among_the_causes(survey):
    rows = ["B,8:00,3000,18,102,170"]
    for n in range(1, 8):
        mgal = 3000.25 + 10 * (n == 3)
        rows.append(f"S{n},8:{5 * n:02},{mgal},{18 + n // 4 * 0.003},{102 + n % 4 * 0.003},170")
    heading = ("Date: 2024-05-06", "station,time,gravity,latitude,longitude,elevation")
    survey.sheet("book.csv", *heading, *rows, "B,9:00,3000,18,102,170")
    (doubt,) = survey.doubts("anomaly-far")
    assert "3010.25, was likely 3000.25" in doubt["suggestions"][0]["message"]
