import sqlite3
from contextlib import closing

import pytest


def gravity(show):
    return {row["station"]: row["gravity_mgal"] for row in show("gravity")}


def test_void_and_restore(vientiane, tieback, show):
    before = gravity(show)
    tieback("amend v.db void 21 --reason 'meter knocked'")
    assert show("loops")[0]["verdict"] == "open"
    assert [row["id"] for row in show("readings") if row["voided"]] == [21]
    tieback("amend v.db restore 21 --reason 'it was not'")
    assert gravity(show) == before
    assert [row["reason"] for row in show("amendments")] == ["meter knocked", "it was not"]


def test_voiding_an_entry_takes_its_altimeter_too(vientiane, tieback, show):
    tieback("amend v.db void 7 --entry --reason 'wrong place'")
    assert [row["quantity"] for row in show("readings") if row["voided"]] == ["dial", "altimeter"]


def test_a_correction_changes_results_and_keeps_the_original(vientiane, tieback, show):
    before = gravity(show)["VT004"]
    tieback("amend v.db correct 7 value=2013.280 instrument_height_m=1 --reason misread")
    assert gravity(show)["VT004"] - before == pytest.approx(1.01901 + 0.3086)
    with closing(sqlite3.connect(vientiane)) as plain:
        assert plain.execute("SELECT value FROM recorded WHERE id = 7").fetchall() == [(2012.28,)]
        assert plain.execute("SELECT value FROM readings WHERE id = 7").fetchall() == [(2013.28,)]
    assert "reason: misread" in tieback("explain v.db VT004").stdout


def test_a_corrected_station_takes_the_altimeter_along(vientiane, tieback, show):
    tieback("amend v.db correct 7 station=VT044 --reason misfiled")
    assert [row["id"] for row in show("readings") if row["station"] == "VT044"] == [7, 8]


def test_rename_carries_what_was_given(vientiane, tieback, show):
    tieback("amend v.db rename VT001 Base --reason 'as on the map'")
    assert "VT001" not in gravity(show)
    assert [(row["station"], row["elevation_m"]) for row in show("stations")] == [("Base", 170)]


def test_shift_a_stretch_of_a_clock(vientiane, tieback, show):
    tieback("amend v.db shift G565 --hours 1 --start 2007-05-02T16:14 --reason 'watch reset'")
    loop = show("loops")[0]
    assert (loop["start"], loop["end"]) == ("2007-05-02T06:05:00Z", "2007-05-02T10:14:00Z")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("void 7", "--reason"),
        ("void 7 --reason ' '", "needs a reason"),
        ("void 7 99 --reason x", "no reading 99"),
        ("restore 7 --reason x", "not voided"),
        ("correct 7 value=nan --reason x", "not a number"),
        ("correct 7 colour=red --reason x", "no field 'colour'"),
        ("rename VT099 A --reason x", "no station"),
        ("shift G565 --reason x", "not zero"),
    ],
)
def test_a_bad_amendment_changes_nothing(vientiane, tieback, show, words, cause):
    assert cause in tieback(f"amend v.db {words}", status=2).stderr
    assert show("amendments") == []


def test_void_takes_ranges_as_the_check_prints_them(vientiane, tieback, show):
    tieback("amend v.db void 3-4 7 --reason wind")
    assert sorted(row["id"] for row in show("readings") if row["voided"]) == [3, 4, 7]
