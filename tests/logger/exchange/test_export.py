import csv
import json
from pathlib import Path

import dumps
import pytest

from tieback.drivers.errors import InputError
from tieback.logger.methods import table_names
from tieback.logger.survey.output import replacing

# Wenner, dipole-dipole with K below 0, and each electrode remote in turn, over a hill.
LINE = """5
# x z
0 100
2 100.5
4 101
6 100.5
8 100
7
# a b m n r
1 4 2 3 5.0
1 2 3 4 -1.5
1 0 2 3 2.5
0 1 3 4 -0.8
1 2 4 0 -1.25
1 0 5 0 1.1
2 0 0 5 -1.4
"""


def sheet(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def survey_of(tieback):
    def make(survey, name, text=None):
        if text:
            Path(name).write_text(text)
        tieback(f"new {survey} --timezone UTC")
        return tieback(f"import {survey} {name}")

    return make


def test_every_table_reads_back_equal_from_json_and_csv(vientiane, tieback, show):
    for table in table_names():
        tieback(f"export v.db {table} t.json")
        tieback(f"export v.db {table} t.CSV")
        rows = show(table)
        assert json.loads(Path("t.json").read_text()) == rows
        for row, cells in zip(rows, sheet("t.CSV"), strict=True):
            numbers = {key: value for key, value in row.items() if type(value) is float}
            assert {key: float(cells[key]) for key in numbers} == numbers


def test_units_and_settings_go_beside_a_file_that_cannot_hold_them(vientiane, tieback):
    tieback("set v.db density=2200")
    tieback("export v.db gravity g.csv")
    note = Path("g.csv.txt").read_text()
    assert "density=2200" in note and "bouguer_mgal: mGal" in note
    assert Path("g.csv").read_bytes().startswith(b"station,")


def test_a_spreadsheet_neither_runs_nor_garbles_a_name(vientiane, tieback):
    tieback("station v.db =ວຽງ() --elevation -3")
    tieback("export v.db stations s.csv")
    assert Path("s.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert {row["station"]: row["elevation_m"] for row in sheet("s.csv")}["'=ວຽງ()"] == "-3.0"


def test_geojson(vientiane, tieback, show):
    tieback("export v.db gravity g.geojson")
    found, rows = json.loads(Path("g.geojson").read_text()), show("gravity")
    assert [feature["properties"] for feature in found["features"]] == rows
    longitude, latitude = found["features"][0]["geometry"]["coordinates"]
    assert (round(longitude), round(latitude)) == (103, 18)
    assert (found["settings"]["density"], found["units"]["gravity_mgal"]) == (2670, "mGal")


def test_xyz_is_on_the_surveys_grid(vientiane, tieback, show, examples):
    tieback("station v.db 'Far off' --elevation 3")
    tieback("export v.db heights h.xyz")
    tieback("export v.db gravity g.xyz")
    assert "\n* * Far_off 3.0" in Path("h.xyz").read_text()
    comments, _, body = Path("g.xyz").read_text().partition("\nLine 0\n")
    assert all(line.startswith("/") for line in comments.split("\n")) and "density=" in comments
    names = comments.split("\n")[-1].split()[1:]
    rows = [dict(zip(names, line.split(), strict=True)) for line in body.splitlines()]
    found = {row["station"]: row for row in rows}
    for given in show("gravity"):
        assert float(found[given["station"]]["gravity_mgal"]) == given["gravity_mgal"]
    typed = sheet(examples / "vientiane_loop.csv")[0]
    first = found[typed["station"]]
    assert (float(first["X"]), float(first["Y"])) == (
        float(typed["easting"]),
        float(typed["northing"]),
    )


@pytest.mark.parametrize("ending", ["ohm", "dat"])
@pytest.mark.parametrize("text", [LINE, LINE.replace(" r\n", " rhoa\n").replace("-", "")])
def test_a_line_reads_back_equal(survey_of, tieback, show, ending, text):
    survey_of("a.db", "hill.txt", text)
    tieback(f"export a.db resistivity out.{ending}")
    survey_of("b.db", f"out.{ending}")
    before, after = (show("resistivity", survey) for survey in ("a.db", "b.db"))
    assert len(after) == 7
    for one, other in zip(before, after, strict=True):
        assert other["apparent_ohm_m"] == pytest.approx(one["apparent_ohm_m"], rel=1e-12)
        keys = ("a_m", "b_m", "m_m", "n_m")
        assert sorted(str(one[key]) for key in keys) == sorted(str(other[key]) for key in keys)


def test_several_lines_need_a_choice_and_res2dinv_needs_a_straight_one(survey_of, tieback):
    survey_of("a.db", "hill.txt", LINE)
    Path("grid.txt").write_text(LINE.replace("# x z", "# x y"))
    tieback("import a.db grid.txt")
    assert "one of hill, grid" in tieback("export a.db resistivity o.dat", status=2).stderr
    assert "unified" in tieback("export a.db resistivity o.dat --sounding grid", status=2).stderr
    tieback("export a.db resistivity o.ohm --sounding grid")
    assert "# x y z\n0.0 100.0 0.0\n" in Path("o.ohm").read_text()


def test_gsolve_readings_read_back_equal(vientiane, tieback, show, examples):
    tieback("export v.db readings g.csv --format gsolve")
    tieback("new b.db --timezone Asia/Vientiane")
    tieback("instrument b.db G565 --table", examples / "G565.csv")
    tieback("import b.db g.csv")
    before, after = (
        [
            (row["instrument"], row["station"], row["time"], row["value"])
            for row in show("readings", survey)
            if row["quantity"] == "dial"
        ]
        for survey in ("v.db", "b.db")
    )
    assert before and after == before


def test_gsolve_gets_mgal_without_the_tide_from_a_digital_meter(survey_of, tieback):
    survey_of("a.db", "meter.txt", dumps.CG5)
    tieback("export a.db readings g.csv --format gsolve")
    first = sheet("g.csv")[0]
    assert (first["site_id"], first["hour"], first["meter_reading"]) == ("10", "1", "2100.1")
    assert "CG5-777: mGal" in Path("g.csv.txt").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gravity v.db --format csv", "belongs to a survey"),
        ("gravity v.db-wal --format csv", "belongs to a survey"),
        ("gravity kept.txt", "--format"),
        ("gravity nowhere/g.csv", "no folder"),
        ("gravity kept.txt --format res2dinv", "holds the table resistivity"),
        ("settings kept.txt --format geojson", "has a position"),
        ("resistivity kept.txt --format unified", "no resistivity readings"),
    ],
)
def test_a_refusal_changes_no_file(vientiane, tieback, words, message):
    Path("kept.txt").write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in tieback(f"export v.db {words}", status=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_full_disk_leaves_the_old_file(tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(one, one.read_text()) for one in tmp_path.iterdir()] == [(path, "old")]
