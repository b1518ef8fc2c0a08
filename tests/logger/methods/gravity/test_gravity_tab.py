"""Keys pressed in the real screen, at 80x24."""

import asyncio

import pytest
from screen import drive, type_text, visible
from waiting import until

from tieback.logger import Survey
from tieback.logger.commands.demo.day import model_day
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.store.file import Store


def log(path, script):
    store = Store(path, "log") if path.exists() else Store.create(path, "log")
    with store, Recorder(store) as recorder:
        drive(FieldApp(recorder), script)


async def enter(pilot, dial):
    await type_text(pilot, dial)
    await pilot.press("enter")
    await pilot.pause()


@pytest.mark.parametrize(("slip", "verdict"), [(0, "PASS"), (1, "FAIL")])
def test_from_the_first_base_reading_to_the_verdict(tmp_path, slip, verdict):
    async def read(pilot, site, slip=0):
        day.walk_to(site)
        for _ in day.settle():
            await asyncio.sleep(0.002)
        await until(lambda: "STEADY" in pilot.app.front.trace.caption.content)
        await enter(pilot, f"{day.scene.meter.dial + slip:g}")

    async def script(pilot):
        assert "Read the base, BASE" in visible(pilot.app)
        for site in day.route[:3]:
            await read(pilot, site)
        assert "provisional" in visible(pilot.app)
        assert "BASE due in 2:3" in visible(pilot.app)
        await pilot.press("f5")
        await read(pilot, day.scene.base, slip)
        shown = visible(pilot.app)
        assert f"D-100: {verdict}" in shown
        assert "misclosure" in shown
        assert "provisional" not in shown
        assert ("FAILED" in shown) == bool(slip)

    with model_day(tmp_path / "day.db") as day:
        drive(FieldApp(day.recorder), script)
    with Survey(tmp_path / "day.db") as survey:
        found = {row["station"]: row["gravity_mgal"] for row in survey.table("gravity")}
    truth = {site.name: site.gravity_mgal for site in day.route[:3]}
    assert (found == pytest.approx(truth, abs=0.005)) == (not slip)


def test_a_first_time_user_sets_up_reads_undoes_and_resumes(tmp_path, examples):
    async def first(pilot):
        await pilot.press("f2")
        assert "not a time zone" in visible(pilot.app)
        table = str(examples / "G565.csv")
        for text in ("vientiane", "", "gravimeter eye", "G565", table, "", "VT001", "", "170"):
            await enter(pilot, text)
        await enter(pilot, "18.03 102.65")
        await until(lambda: pilot.app.front)
        await pilot.pause()
        await type_text(pilot, "2014.965")
        await pilot.press("tab", "tab", "tab")
        await enter(pilot, "33.3")
        await enter(pilot, "216.096")
        assert "NOT SAVED: G565: dial 216.096 is outside" in visible(pilot.app)
        await pilot.press("ctrl+u")
        await enter(pilot, "2061.096")
        await pilot.press("ctrl+z")
        await enter(pilot, "2016.096")
        assert "Saved VT002, dial 2016.096, 33.3 °C" in visible(pilot.app)

    async def second(pilot):
        shown = visible(pilot.app)
        assert "Loop 1 of G565: OPEN" in shown
        assert "VT003" in shown
        await pilot.press("f1")
        assert "voids the last entry" in visible(pilot.app)

    log(tmp_path / "new.db", first)
    log(tmp_path / "new.db", second)
    with Survey(tmp_path / "new.db") as survey:
        rows = [(row["station"], row["value"], row["voided"]) for row in survey.table("readings")]
    assert rows == [
        ("VT001", 2014.965, False),
        ("VT002", 2061.096, True),
        ("VT002", 2016.096, False),
    ]


def test_a_dead_cable_is_said_and_the_reading_still_saved(tieback, show, tmp_path):
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db [/b] --driver aliod --factor 1 --port", tmp_path / "no-such-port")
    tieback("station v.db [red]A")

    async def script(pilot):
        await until(lambda: "[/b] NO LINK" in visible(pilot.app))
        await enter(pilot, "2000")
        assert "Saved [red]A, dial 2000, no air temperature, but NO-FEEDBACK" in visible(pilot.app)

    log(tmp_path / "v.db", script)
    assert [row["flags"] for row in show("readings")] == ["no-feedback"]


def test_a_wild_dial_is_saved_questioned_and_mended_with_one_key(tieback, examples, tmp_path):
    tieback("new v.db --timezone Asia/Vientiane")
    tieback("instrument v.db G565 --driver manual --kind gravimeter --table", examples / "G565.csv")

    async def script(pilot):
        pilot.app.front.form.fill({"air_pressure": "29.92 inHg"})
        for dial in ("2014.965", "2016.096", "2015.170", "2012.280"):
            await enter(pilot, dial)
            assert "CHECK THE DIAL" not in visible(pilot.app)
        await enter(pilot, "2109.470")
        assert "CHECK THE DIAL" in visible(pilot.app)
        assert "2009.47 (misread by 100)" in pilot.app.front.form.status.content
        await pilot.press("f8", "f8", "f5")
        await enter(pilot, "2015.967")
        assert "+1.02 mGal from BASE before" in pilot.app.front.form.status.content
        assert "2014.967 (misread by 1)" in pilot.app.front.form.status.content

    log(tmp_path / "v.db", script)
    with Survey(tmp_path / "v.db") as survey:
        rows = survey.table("readings")
        assert [row["value"] for row in rows[-2:]] == [2009.47, 2015.967]
        assert rows[0]["pressure_hpa"] == pytest.approx(1013.2, abs=0.1)
        assert len(survey.table("amendments")) == 1
