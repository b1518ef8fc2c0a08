"""Keys typed ahead, and bugs behind the screen."""

import asyncio

import pytest
from cables import events, new_survey, recording, rows
from screen import drive, visible
from textual.events import Key
from waiting import until

from tieback.logger.methods.gravity.tab import GravityTab
from tieback.logger.recording.stopping import Stopping
from tieback.logger.screens import session
from tieback.logger.screens.app import FieldApp

_NAMES = {"\t": "tab", "\r": "enter", "\b": "backspace", "<": "shift+tab"}
DIALS = "SELECT station, value, details ->> 'instrument_height_m' FROM readings ORDER BY id"


@pytest.fixture
def survey(tmp_path):
    return new_survey(tmp_path / "s.db", G={"kind": "gravimeter", "factor": 1.0})


def burst(app, text):
    for character in text:
        name = _NAMES.get(character)
        app.post_message(Key(name, None) if name else Key(character, character))


def test_a_burst_of_keys_is_taken_in_order(survey):
    async def script(pilot):
        burst(pilot.app, "<B1\t2014.966\b5\t0.25\r2016.096\r<X9\t2017\r")
        await until(lambda: len(rows(survey, DIALS)) == 3)

    with recording(survey) as recorder:
        drive(FieldApp(recorder), script)
    saved = rows(survey, DIALS)
    assert saved == [("B1", 2014.965, 0.25), ("B2", 2016.096, 0.25), ("X9", 2017, 0.25)]


@pytest.mark.parametrize("broken", ["show_results", "show_live", "alarms", "action_view"])
def test_a_bug_in_a_tab_is_shown_and_entries_are_still_saved(survey, monkeypatch, broken):
    async def run(app):
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.pause()
            monkeypatch.setattr(GravityTab, broken, lambda *arguments: 1 / 0)
            await pilot.press("f4")
            burst(app, "2014\r")
            await until(lambda: rows(survey, DIALS) and "FAULT in the" in visible(app))
            monkeypatch.undo()
            app.bring_forward(app.front)
            assert len(app.faults.alarms()) == (broken == "action_view")

    with recording(survey) as recorder:
        asyncio.run(run(FieldApp(recorder)))
    ((_, detail),) = events(survey, "fault")
    assert "ZeroDivisionError" in detail and "test_screen_faults.py" in detail


def test_a_screen_that_dies_is_opened_again(survey, monkeypatch):
    shown, real_run = [], FieldApp.run

    async def operator(pilot):
        await pilot.pause()
        shown.append(visible(pilot.app))
        if len(shown) == 1:
            burst(pilot.app, "2014\r")
        else:
            pilot.app.exit()

    monkeypatch.setattr(GravityTab, "on_form_submitted", lambda *arguments: 1 / 0)
    monkeypatch.setattr(
        FieldApp, "run", lambda app, **_: real_run(app, headless=True, auto_pilot=operator)
    )
    with recording(survey) as recorder:
        assert session.run_screen(recorder, Stopping(), False, print)
    assert ["FAULT in the screen" in text for text in shown] == [False, True]
