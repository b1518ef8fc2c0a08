import json
from pathlib import Path

import pytest
from screen import drive, type_text, visible

from tieback.logger.methods.geothermal.tab import GroundTab
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.store.file import Store

BOOK = """Hole,Date,Time,Temp (F),Elev
REF,2024-03-01,08:00,68,1000
A,,10:00,77,1200
REF,,16:00,71.6,1000
B,2024-03-05,09:00,59,800
"""


@pytest.fixture(autouse=True)
def survey(tieback):
    tieback("new v.db --timezone UTC")


def test_buguias(tieback, show, examples):
    tieback("import v.db", examples / "buguias_ground_temperature.csv")
    for setting in ("auto", "27"):
        tieback(f"set v.db warm_ground={setting}")
        warm = [row["station"] for row in show("ground_temperature") if row["anomalous"]]
        assert warm == ["22", "23", "24", "25", "39", "43"]
        told = tieback("show v.db ground_temperature").stdout
        assert "6 of 82 holes" in told and "the other 76 have mean 20.79, SD 2.00" in told


def test_the_reference_hole_and_height_are_taken_out(tieback, show):
    Path("book.csv").write_text(BOOK)
    tieback("import v.db book.csv")
    assert "no reference hole" in tieback("check v.db").stdout
    tieback("set v.db reference_hole=REF ground_gradient=-0.45")
    rows = show("ground_temperature")
    # A was read when the reference was 0.5 under its mean, and lies 200 m above the mean height.
    assert [row["corrected_c"] for row in rows] == pytest.approx([21, 25 + 0.5 + 0.9, 15 - 0.9])
    assert [(row["flags"], row["anomalous"]) for row in rows[1:]] == [
        ("", None),
        ("no-reference", None),
    ]
    findings = json.loads(tieback("check v.db --format json").stdout)
    assert [one["stations"] for one in findings if one["check"] == "ground-no-reference"] == [["B"]]


def test_a_bare_temperature_beside_stations_must_be_named(tieback, show):
    Path("list.csv").write_text("station,temperature\nA,20\n")
    tieback("import v.db list.csv")
    assert show("ground_temperature") == []
    tieback("import v.db list.csv --undo")
    tieback("import v.db list.csv --column ground_temperature=temperature")
    assert show("ground_temperature")[0]["measured_c"] == 20


def test_the_tab_saves_marks_and_undoes(tieback, show):
    tieback("instrument v.db probe --driver manual --kind thermometer")
    tieback("set v.db warm_ground=27")

    async def script(pilot):
        app = pilot.app
        app.bring_forward(next(tab for tab in app.tabs if isinstance(tab, GroundTab)))
        await pilot.pause()

        async def enter(*texts):
            for text in texts:
                await type_text(pilot, text)
                await pilot.press("enter")

        await type_text(pilot, "[b]R")
        await pilot.press("f6")
        await enter("", "68 F", "H1", "95")
        assert "Reference hole: [b]R" in visible(app) and "95.00 WARM" in visible(app)
        await pilot.press("ctrl+z")
        assert "Voided H1" in visible(app) and "WARM" not in visible(app)
        await pilot.press("down")
        await enter("950")
        assert "NOT SAVED: ground temperature: 950 is not between" in visible(app)

    with Store(Path("v.db"), "test") as store, Recorder(store) as recorder:
        drive(FieldApp(recorder), script)
    [row] = show("ground_temperature")
    assert (row["station"], row["measured_c"]) == ("[b]R", pytest.approx(20))


def test_a_sheet_without_dates_has_only_its_own_reference(tieback, show):
    tieback("set v.db reference_hole=R")
    for number, rows in enumerate(("R,20\nA,25", "R,22\nB,25", "C,25")):
        Path(f"{number}.csv").write_text(f"hole,temp\n{rows}\n")
        tieback(f"import v.db {number}.csv")
    found = [(row["corrected_c"], row["flags"]) for row in show("ground_temperature")]
    assert found == [(21, ""), (26, ""), (24, ""), (25, "no-reference")]
