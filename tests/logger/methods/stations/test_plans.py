"""Plans come in, stay out of every result, and go out as GPX."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

GPX = "{http://www.topografix.com/GPX/1/1}"
LIST = "station,latitude,longitude,elevation\nA,18.04,102.66,180\nB & <C>,18.05,102.66,190\n"


@pytest.fixture
def survey(tieback):
    tieback("new v.db --timezone Asia/Vientiane")
    tieback("instrument v.db G --driver manual --kind gravimeter --factor 1")
    tieback(
        "station v.db BASE --latitude 18.03 --longitude 102.65 --elevation 170 --gravity 978450"
    )
    Path("list.csv").write_text(LIST)


def read_loop(tieback, closing=2000.0):
    rows = f"BASE,9:00,2000\nA,9:20,2001\nBASE,9:40,{closing}\n"
    Path("loop.csv").write_text(f"station,time,dial\n{rows}")
    tieback("import v.db loop.csv --instrument G --date 2024-03-01")


def by_name(rows):
    return {row["station"]: row for row in rows}


def test_a_plan_changes_no_result_and_no_finding(vientiane, tieback, show):
    def results():
        return show("gravity"), show("heights"), show("stations"), tieback("check v.db").output

    before = results()
    names = [row["station"] for row in before[0]]
    rows = "".join(f"{name},18.5,{102 + at / 100},900\n" for at, name in enumerate(names))
    Path("list.csv").write_text(f"station,latitude,longitude,elevation\n{rows}NEW,18,102,1\n")
    tieback("import v.db list.csv --planned")
    assert results() == before
    plan = by_name(show("plan"))
    assert plan[names[1]]["position_source"] == "measured"
    assert plan[names[1]]["off_plan_m"] > 50_000
    assert (plan["NEW"]["state"], plan["NEW"]["height_source"]) == ("planned", "planned")


def test_a_station_read_with_only_its_plan_has_no_anomaly(survey, tieback, show):
    tieback("import v.db list.csv --planned")
    read_loop(tieback)
    row = by_name(show("gravity"))["A"]
    assert row["latitude"] is row["elevation_m"] is row["bouguer_mgal"] is None
    assert [row["station"] for row in show("to-read")] == ["B & <C>", "BASE"]


def test_a_list_is_given_unless_it_is_marked(survey, tieback, show):
    tieback("import v.db list.csv")
    assert by_name(show("stations"))["A"]["elevation_m"] == 180
    assert "--again" in tieback("import v.db list.csv --planned", status=2).output
    tieback("import v.db list.csv --planned --again")
    Path("titled.csv").write_text("Planned stations,,\nstation,lat,lon\nD,18.1,102.7\n")
    tieback("import v.db titled.csv")
    assert [row["station"] for row in show("stations")] == ["BASE"]
    assert [row["state"] for row in show("plan")] == [*["planned"] * 3, "base"]


def test_readings_are_no_plan(survey, tieback):
    Path("loop.csv").write_text("station,time,dial,lat,lon\nA,9:00,2000,18.1,102.6\n")
    said = tieback("import v.db loop.csv --planned --date 2024-03-01", status=2).output
    assert "a plan has only stations" in said


def test_a_plan_is_replaced_undone_merged_and_reparsed(survey, tieback, show):
    tieback("import v.db list.csv --planned")
    Path("new.gpx").write_text('<gpx><wpt lat="18.2" lon="102.7"><name>A</name></wpt></gpx>')
    assert "had A elsewhere" in tieback("import v.db new.gpx").output
    assert by_name(show("plan"))["A"]["elevation_m"] is None
    tieback("import v.db new.gpx --undo")
    tieback("reparse v.db")
    tieback("new w.db --timezone Asia/Vientiane")
    tieback("merge w.db v.db")
    assert by_name(show("plan", "w.db")) == by_name(show("plan"))
    assert by_name(show("plan"))["A"]["latitude"] == 18.04


def test_gpx_goes_out_with_states_and_comes_back_as_a_plan(survey, tieback, show):
    tieback("import v.db list.csv --planned")
    tieback("station v.db A --latitude 18.041 --longitude 102.661")
    tieback("station v.db BM --elevation 5")
    read_loop(tieback, closing=2000.9)
    assert "left out: BM" in tieback("export v.db stations out.gpx").output
    points = ElementTree.parse("out.gpx").findall(f"{GPX}wpt")
    assert [
        (one.findtext(f"{GPX}name"), one.get("lat"), one.findtext(f"{GPX}cmt")) for one in points
    ] == [
        ("A", "18.0410000", "again: its loop failed"),
        ("B & <C>", "18.0500000", "planned"),
        ("BASE", "18.0300000", "base"),
    ]
    tieback("new w.db --timezone UTC")
    tieback("import w.db out.gpx")
    assert [row["elevation_m"] for row in show("plan", "w.db")] == [180, 190, 170]
