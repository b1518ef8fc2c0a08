"""Small files that once gave a wrong number or a wrong verdict, through the real commands.

Each is a folder of cases/. The right values follow from how its files were made up.
"""

import shutil
from pathlib import Path

import pytest
from pytest import approx

CASES = Path(__file__).parent / "cases"
DAY = "--date 2024-03-05"


@pytest.fixture
def case(tieback, tmp_path):
    """Makes v.db beside a case's files, and runs commands on it. Returns all that they said."""

    def run(name, commands, new="--timezone UTC"):
        shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
        tieback(f"new v.db {new}")
        tieback("set v.db tide=none")
        if (tmp_path / "G565.csv").exists():
            tieback("instrument v.db G565 --table G565.csv")
        parts = (command.partition(" ") for command in commands.split("; ") if command)
        return " ".join(tieback(f"{verb} v.db {rest}").output for verb, _, rest in parts)

    return run


# The case, its commands, a table, its column, and the values by station, or else in order.
VALUES = [
    ("blank-means-same", f"import hi.csv {DAY}", "gravity.gravity_mgal", {"B": 0, "S1": 1.223}),
    (
        "blank-means-same",
        f"import line.csv {DAY}",
        "magnetics.station",
        ["L1/0", "L1/10", "L2/0", "L2/10"],
    ),
    (
        "blank-means-same",
        "set crs=EPSG:32748; import zone.csv",
        "stations.longitude",
        [111, 111.001],
    ),
    ("blank-means-same", f"import loop.csv {DAY}", "loops.verdict", ["pass"]),
    ("datum-title", "import g.csv", "readings.time", ["2024-03-05T08:00:00Z"]),
    ("datum-title", "import lev.csv mag.csv", "magnetics.field_nt", {"A": 41900}),
    ("ditto-marks", "import words.csv", "readings.station", ["S1"] * 4),
    (
        "ditto-marks",
        "import bare.csv hi.csv",
        "readings.time",
        [f"2024-03-0{day}T08:{minute}0:00Z" for day in "78" for minute in "02"],
    ),
    ("ditto-marks", "import meter.csv", "readings.instrument", ["G565"] * 2),
    ("dms-three-columns", "import a.csv b.xlsx", "stations.latitude", [18.05833] * 2),
    ("dms-three-columns", "import a.csv b.xlsx", "stations.longitude", [102.65278] * 2),
    (
        "feet-or-utc-note-ignored",
        "import foot.csv title.csv tick.csv three.csv amsl.csv",
        "stations.elevation_m",
        [1609.344] * 5,
    ),
    (
        "hemisphere-heading",
        "import es.csv es2.csv fr.csv id.csv en.csv cols.csv",
        "stations.latitude",
        [-33.44, -33.44, -17.5, -7.77, -33.44, -33.44],
    ),
    ("remote-electrode-zero", "import pd.csv", "resistivity.apparent_ohm_m", [100] * 5),
    (
        "rover-standing-still-becomes-base",
        "import walk.csv",
        "magnetics.instrument",
        ["magnetometer"] * 600,
    ),
    (
        "side-table-gives-wrong-base",
        "import book.csv stations.csv",
        "gravity.gravity_mgal",
        {"HUB": 980600, "S1": 980500, "S2": 980480},
    ),
    (
        "side-table-gives-wrong-base",
        "import stations.csv",
        "stations.latitude",
        {"HUB": 45, "S1": 45.01, "S2": 45.02},
    ),
    ("spacing-read-as-wenner", "import ves.csv", "resistivity.array", ["schlumberger"] * 12),
    (
        "station-name-dropped",
        f"import s.csv {DAY}",
        "readings.station",
        ["B", "Long", "VES", "S2", "B"],
    ),
    *(
        ("three-readings-refused", f"import {name}.csv {DAY}", "readings.station", ["B"] * 3)
        for name in ("merged", "r", "nth")
    ),
    ("three-readings-refused", f"import hrs.csv {DAY}", "readings.time", ["2024-03-05T08:15:00Z"]),
    (
        "timezone-row-ignored",
        "import s.csv",
        "readings.time",
        {"A": "2024-03-05T08:00:00Z", "B": "2024-03-06T01:20:00Z"},
    ),
    (
        "totals-row-foreign",
        "import lev.csv st.csv; station BM --elevation 100",
        "heights.elevation_m",
        {"P": 100, "Q": 110, "BM": 100, "A": 101},
    ),
    (
        "undo-forgets-amendments",
        f"import s.csv {DAY}; amend correct 2 value=2016.2 --reason slip; "
        f"amend void 3 --reason knocked; import s.csv --undo; import s.csv {DAY}",
        "gravity.gravity_mgal",
        {"B": 0, "S1": 1.3214},
    ),
    (
        "utc-date-heading",
        "import mag.csv --date 2024-06-10",
        "readings.time",
        [f"2024-06-{at}:00:00Z" for at in ("10T08", "12T09", "14T10")],
    ),
    *(
        (
            "workbook-days-collapse",
            f"import {name}.xlsx {DAY}",
            "loops.start",
            ["2024-03-05T08:00:00Z", "2024-03-06T10:10:00Z"],
        )
        for name in ("tabs", "titles")
    ),
    (
        "expired-table-used",
        "import old.csv new.csv book.csv",
        "gravity.gravity_mgal",
        {"A": 0, "B": 102},
    ),
    ("loop-number-reused", "import day1.csv day2.csv", "loops.verdict", ["pass", "fail"]),
    ("names-case", f"import k.csv {DAY}", "magnetics.station", ["1", "500", "1.000", "1.500"]),
    ("tie-run-called-open", "import book.csv bases.csv", "loops.misclosure_mgal", [0.05]),
    (
        "turning-point-names",
        "station BM1 --elevation 100; import run1.csv run2.csv",
        "heights.elevation_m",
        [100, 101, 101.5, 101, 99, 98.5],
    ),
    (
        "cg5-rows-without-header",
        "import rows.txt --timezone UTC",
        "readings.quantity",
        ["gravity"] * 3,
    ),
    ("cg6-columns-in-sheet", "import book.csv", "readings.quantity", ["gravity"] * 3),
    ("cg6-starred-sd", "import dump.dat", "readings.quantity", ["gravity"] * 3),
    ("edi-sixty-seconds", "import site.edi", "stations.latitude", [10.5]),
    ("electrodes-east-north", "import xy.csv", "resistivity.apparent_ohm_m", [99.75]),
    (
        "g856-query-samples-in-datum",
        "import base.stn rover.csv --date 2024-06-10",
        "magnetics.corrected_nt",
        [50000, 50100, 50000],
    ),
    (
        "g856-test-readings-become-rover",
        "import base.stn --date 2024-06-10",
        "magnetics.station",
        [],
    ),
    ("g858-stn-refused", "import rover.stn", "magnetics.instrument", ["G858"] * 3),
    ("mag-mean-as-station-list", "import line.csv", "readings.quantity", ["total_field"] * 3),
    (
        "one-magnetometer-loop",
        "import loop.csv",
        "magnetics.corrected_nt",
        [50000, 50100, 50200, 50000],
    ),
    ("res2dinv-remote-electrodes", "import pp.dat", "resistivity.array", ["pole-pole"] * 3),
]
# The case, its commands, the verdict, and what the check must say.
VERDICTS = [
    ("drift-advice-cannot-work", "import book.csv", "NOT FINISHED", "puts C +0.110 mGal"),
    (
        "ellipsoid-mixed-with-sea-level",
        "import book.csv gnss.csv levelled.csv",
        "NOT FINISHED",
        "C, D: on another height datum",
    ),
    ("expired-table-used", "import old.csv book.csv", "NOT FINISHED", "2020-01-01"),
    ("gravity-in-gal", f"import s.csv {DAY}; station B --gravity 978.45", "NOT FINISHED", "in Gal"),
    ("names-case", f"import s.csv {DAY}", "NOT FINISHED", "BASE, base"),
    (
        "open-loop-passes",
        "instrument D --factor 1; import book.csv",
        "NOT FINISHED",
        "Read B again",
    ),
    ("pressure-false-height-alarm", "import book.csv stations.csv", "PASS", "0 warn"),
    (
        "swapped-lat-lon",
        f"set timezone=Asia/Jerusalem crs=EPSG:2039; import s.csv {DAY}",
        "NOT FINISHED",
        "are swapped",
    ),
    ("two-bases-disagree-passes", "import book.csv bases.csv", "FAIL", "K - A = 80.000"),
    (
        "two-heights-one-station",
        "instrument D --factor 1; import heights.csv",
        "FAIL",
        "height of B is given as 107",
    ),
    (
        "two-heights-one-station",
        "instrument D --factor 1; import positions.csv",
        "FAIL",
        "position of B",
    ),
    ("spacing-read-as-wenner", "import ves.csv", "NOT FINISHED", "taken as AB/2"),
    ("crcrlf-line-number", "import dump.txt", "NOT FINISHED", "line 10:"),
]
# The case, its commands, and what they must say.
MESSAGES = [
    (
        "export-overwrites",
        f"import gravity.csv {DAY}; export gravity day2.csv",
        "kept as day2.kept.csv",
    ),
    (
        "set-after-import",
        f"set crs=EPSG:32647; import s.csv {DAY}; set crs=EPSG:32648",
        "1 import must be read again",
    ),
    (
        "wrong-meter-table",
        f"import s.csv {DAY}; instrument G565 --table G191.csv",
        "for G-191, not for G565",
    ),
    ("gsm19-long-preamble", "import base.txt", "2 readings (gsm19)"),
    ("local-grid-no-map", "import base.csv grid.csv; map magnetic m.png", "no IGRF was taken out"),
    ("reciprocal-sounding", "import inv.csv; invert inv --layers 2", "5.00"),
    ("res2dinv-saved-by-spreadsheet", "import gen.dat", "1 reading (res2dinv)"),
    ("thai-cjk-map", "import s.csv; map elevation m.png", "Wrote m.png"),
]


def each(names, rows):
    return pytest.mark.parametrize(names, rows, ids=[row[0] for row in rows])


@each("name, commands, column, right", VALUES)
def test_values(case, show, name, commands, column, right):
    case(name, commands)
    table, key = column.split(".")
    rows = show(table)
    is_named = isinstance(right, dict)
    found = {row["station"]: row[key] for row in rows} if is_named else [row[key] for row in rows]
    assert found == approx(right, abs=1e-3)


@each("name, commands, verdict, said", VERDICTS)
def test_verdicts(case, tieback, name, commands, verdict, said):
    case(name, commands)
    text = " ".join(tieback("check v.db", status=int(verdict == "FAIL")).output.split())
    assert f"Verdict: {verdict}" in text and said in text


@each("name, commands, said", MESSAGES)
def test_messages(case, name, commands, said):
    assert said in case(name, commands)


def test_a_note_on_utc_outweighs_the_zone_of_the_survey(case, show):
    case("feet-or-utc-note-ignored", "import utc.csv", new="--timezone Asia/Vientiane")
    assert show("readings")[0]["time"].endswith("T08:00:00Z")


def test_a_field_that_lost_a_digit_is_refused(case, tieback):
    case("dropped-digit-passes", "import base.csv")
    assert "line 4: Field (nT): 4915.3" in tieback("import v.db rover.csv", status=2).output


def test_a_second_site_of_one_name_is_refused(case, tieback):
    case("same-name-sites-averaged", "import monday.usf")
    assert "sounding called Station1" in tieback("import v.db tuesday.usf", status=2).output


def test_undo_takes_out_every_import_of_a_sheet_that_grew(case, tieback, show):
    case("grown-sheet-undo", "")
    for name, status in (("half", 0), ("full", 0), ("fixed", 2)):
        shutil.copy(f"{name}.txt", "book.csv")
        tieback(f"import v.db book.csv {DAY}", status=status)
    tieback("import v.db book.csv --undo")
    tieback(f"import v.db book.csv {DAY}")
    assert [row["line"] for row in show("readings") if not row["voided"]] == [2, 3, 4, 5]


@pytest.mark.parametrize("title", ["", "Sounding: L1\n"])
def test_reciprocals_in_a_second_file_are_compared_under_one_name(tieback, show, title):
    tieback("new v.db --timezone UTC")
    headings = f"{title}A (m),B (m),M (m),N (m),R\n"
    Path("normal.csv").write_text(headings + "0,6,2,4,5.0\n2,8,4,6,5.0\n")
    Path("swapped.csv").write_text(headings + "2,4,0,6,5.1\n4,6,2,8,7.0\n")
    tieback("import v.db normal.csv swapped.csv")
    if not title:
        tieback("amend v.db rename swapped normal --reason 'one line'")
    errors = sorted(row["reciprocal_percent"] for row in show("resistivity"))
    assert errors == approx([10 / 5.05] * 2 + [200 / 6] * 2)
