"""Enter on a finding leads to its remedy."""

import re
from pathlib import Path

import pytest
from screen import drive, press
from waiting import until

from tieback.drivers.readings import Reading
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.settling import lead_to
from tieback.logger.survey.findings import Finding, Shift, Suggestion
from tieback.logger.survey.store.file import Store

_REFERENCE = Path(__file__).parents[3] / "docs" / "reference" / "checks.md"
# By the tab's title, or a word of the dialog's heading. A new check must be added here.
_PLACES = {
    "Gravity": """loop-closure loop-open loop-untied untied repeat outlier gravity-reading unsteady
        no-feedback dial-changed no-pressure pressure-doubt clock-step""",
    "Heights": "levelling-.* barometric-.* height-repeat height-reading height-poor-fix",
    "Magnetics": "base-gap base-moved magnetic-.*",
    "Resistivity": "resistivity-.*",
    "Ground": "ground-repeats-differ",
    "Import": "base-missing loading-far import-amendment",
    "Station": """anomaly-far bases-disagree gravity-implausible no-position .*no-height
        terrain-height terrain-above-surface height-against-gps .*-conflict position-far
        position-route merge.conflict""",
    "Setting": """tide clock-zone height-datums geoid-file base-spike ground-no-reference
        position-crs position-zone""",
    "Set up": "table-meter table-dates",
    "Shift": "magnetometer-clock",
    "Join": "name-case name-alike",
    "Read imports again": "import-settings",
    "Answer": "import-question",
    "Back": "disk-space",
    "accept": "program-fault gps-clock",  # the latter once no times are left to shift
}
_PENMAP = (
    "[PointId],[Elevation:Meter:3],[Latitude:Degree:9],[Longitude:Degree:9],"
    "[EllipsoidHeight:Meter:3],[Rms3D:Meter:3],[Rms2D:Meter:3],[SatQuality],[AntHeight:Meter:3]\n"
    "A,102.000,45.0,10.0,142.000,0.025,0.015,Fixed,2.000\n"
)


@pytest.fixture
def log(tieback, monkeypatch):
    monkeypatch.setattr(FieldApp, "LIVE_INTERVAL_S", 0.1)
    tieback("new v.db --timezone Asia/Vientiane")
    tieback("instrument v.db G --driver manual --kind gravimeter --factor 1")

    def run(script):
        with Store(Path("v.db").absolute(), "log") as store, Recorder(store) as recorder:
            drive(FieldApp(recorder), script)

    return run


async def settle(pilot, check):
    (tab,) = (tab for tab in pilot.app.tabs if tab.TITLE == "Check")
    pilot.app.bring_forward(tab)
    await until(lambda: tab.worker.is_current and "Verdict" in tab.heading.content)
    tab.list.highlighted = [item.finding.check for item in tab._items].index(check)
    await press(pilot, "enter")


async def is_gone(pilot, check):
    worker = pilot.app.front.worker
    await until(lambda: worker.is_current and all(one.check != check for one in worker.findings))


def test_every_check_that_holds_up_the_verdict_has_a_way_to_its_remedy(log, tieback, monkeypatch):
    rows = re.findall(r"^\| `(.+?)` \| ([a-z, ]+) \|", _REFERENCE.read_text("utf-8"), re.MULTILINE)
    checks = [name for name, verdicts in rows if re.search("not finished|fail", verdicts)]
    assert len(checks) > 60

    async def script(pilot):
        app, went = pilot.app, []
        await press(pilot, "[2000.1]", "enter")
        monkeypatch.setattr(app, "bring_forward", lambda tab: went.append(tab.TITLE))
        monkeypatch.setattr(app, "action_set_up", lambda: went.append("Set up"))
        monkeypatch.setattr(app, "push_screen", lambda one, *_: went.append(one._heading))
        wrong = {}
        for check in checks:
            went.clear()
            named = (
                p for p, names in _PLACES.items() if re.fullmatch("|".join(names.split()), check)
            )
            place = next(named, "a place in _PLACES")
            finding = Finding(check, "fail", () if place == "accept" else ("BASE",), "wrong")
            if not lead_to(app, finding, None, print):
                went.append("accept")
            if not went[0].startswith(place):
                wrong[check] = place, went[0]
        assert not wrong

    tieback("station v.db BASE --elevation 170")
    for kind in ("altimeter", "magnetometer", "resistivity", "thermometer"):
        tieback(f"instrument v.db {kind} --driver manual --kind {kind}")
    log(script)


def test_a_clock_is_shifted_and_two_names_are_joined(log, show):
    async def script(pilot):
        app = pilot.app
        for station in ("BM1", "bm1"):
            reading = Reading(time_s=1e9, quantity="dial", value=2000.0, station=station)
            app.recorder.save_entry("G", {}, [reading])
        cause = Suggestion("clock", "an hour fast", (), Shift("G", -1, 1e9, 1e9))
        lead_to(app, Finding("magnetometer-clock", "warn", (), "fast"), cause, print)
        await pilot.pause()
        await press(pilot, "enter")
        assert [one.time_s for one in app.snapshot.renewed().readings("dial")] == [1e9 - 3600] * 2
        await settle(pilot, "name-case")
        await press(pilot, "enter")
        await is_gone(pilot, "name-case")

    log(script)
    assert [row["station"] for row in show("readings")] == ["BM1", "BM1"]


def test_an_import_is_answered_and_read_again_without_its_file(log, tieback, show):
    async def script(pilot):
        for check in ("import-settings", "import-question"):
            await settle(pilot, check)
            if check == "import-question":
                assert "--column antenna_" in pilot.app.screen.form.texts()["answer"]
                await press(pilot, "[--colour red]", "enter")
                await until(lambda: "not an option" in pilot.app.screen.form.status.content)
                pilot.app.screen.form.fill({"answer": "--column antenna_to_take_off=9"})
            await press(pilot, "enter")
            await until(lambda: pilot.app.screen.form.status.content.startswith("DONE"))
            await press(pilot, "escape")
            await is_gone(pilot, check)

    sheet, points = Path("loop.csv"), Path("points.csv")
    sheet.write_text("station,time,dial\nA,9:00,2000.1\nB,9:30,2001.1\n")
    points.write_text(_PENMAP)
    tieback("import v.db loop.csv --instrument G --date 2019-05-04")
    tieback("import v.db points.csv")
    tieback("set v.db timezone=UTC")
    sheet.unlink()
    points.unlink()
    log(script)
    times = [row["time"][:16] for row in show("readings") if not row["voided"]]
    assert times == ["2019-05-04T09:00", "2019-05-04T09:30"]
    assert [row["elevation_m"] for row in show("heights") if row["station"] == "A"] == [100]
