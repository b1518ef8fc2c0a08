"""The check on the real screen, at 80x24."""

from screen import drive, visible
from waiting import until

from tieback.logger import Survey
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.check_tab import CheckWorker
from tieback.logger.survey.store.file import Store


def test_a_cause_is_accepted_once_and_taken_back(vientiane, tieback, show, monkeypatch):
    last = [row for row in show("readings") if row["quantity"] == "dial"][-1]
    tieback(f"amend v.db correct {last['id']} value+=10 --reason planted")
    monkeypatch.setattr(FieldApp, "LIVE_INTERVAL_S", 0.05)
    monkeypatch.setattr(CheckWorker, "PAUSE_S", 0)

    async def script(pilot):
        (tab,) = (tab for tab in pilot.app.tabs if tab.TITLE == "Check")
        tab.action_scope()  # the sheet is not of today
        await until(lambda: "CHECK FAILS" in pilot.app.alarm_line.content)
        await pilot.press("ctrl+t", "c")
        await until(lambda: "Verdict: FAIL" in tab.heading.content)
        await pilot.pause()
        shown = visible(pilot.app)
        assert "likely 2015.15" in shown
        assert "CHECK FAILS" not in shown
        tab.action_accept()
        tab.action_accept()
        await until(lambda: "Verdict: PASS" in tab.heading.content)
        await pilot.press("f8")
        assert "NOT AMENDED" in tab.form.status.content
        await pilot.press("ctrl+z")
        await until(lambda: "Verdict: FAIL" in tab.heading.content)

    with Store(vientiane, "log") as store, Recorder(store) as recorder:
        drive(FieldApp(recorder), script)
    with Survey(vientiane) as survey:
        reasons = [row["reason"] for row in survey.table("amendments")]
    assert reasons == ["planted", "check: dial", "undone on the check tab"]
