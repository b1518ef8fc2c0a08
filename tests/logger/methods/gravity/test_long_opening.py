"""A long survey takes entries before it has been adjusted."""

import pytest
import seasons
from screen import drive, press
from seasons import WORKING_S, WORLD
from waiting import until

from tieback.drivers.clock import ModelClock
from tieback.logger.methods.gravity import tab as gravity_tab
from tieback.logger.methods.gravity.progress import progress, settle
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.background import Background
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

END_S = WORLD.start_s + WORKING_S


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(gravity_tab, "_MOST_WAITED_FOR", 50)
    with seasons.new_survey(tmp_path / "s.db", WORLD.timezone) as made, made.transaction():
        seasons.add_gravity_day(made, 0, WORLD.start_s)
    with Store(made.path, "test", ModelClock(END_S)) as store:
        yield store


def test_readings_show_without_results_and_an_entry_keeps_its_height(store, monkeypatch):
    start = Background._start
    monkeypatch.setattr(Background, "_start", lambda self: None)

    async def script(pilot):
        tab = pilot.app.front
        assert tab.table.remark == "ADJUSTING..."
        lines = [row.line() for row in tab.table.rows]
        assert [line.flags for line in lines] == [["VOIDED"]] + [["..."]] * 100
        assert lines[1].cells["Station"] == "BASE" and "Gravity" not in lines[1].cells
        await press(pilot, "shift+tab", "[NEW1]", "tab", "[2000.5]", "enter")
        (saved,) = tab.table.rows[0].readings
        assert (saved.station, saved.gravity["instrument_height_m"]) == ("NEW1", 0.2)
        start(tab.adjustment)
        await until(lambda: not tab.table.remark)
        assert tab.state == progress(Snapshot(store), "G", END_S)
        assert tab.form.texts()["station"] == "NEW2"

    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script)


def test_an_adjustment_that_fails_in_the_background_is_done_again_at_once(store, monkeypatch):
    def settle_in_front(snapshot, *arguments):
        if snapshot.store is not store:
            raise OSError("the file cannot be opened again")
        return settle(snapshot, *arguments)

    async def script(pilot):
        tab = pilot.app.front
        await until(lambda: not tab.table.remark)
        assert tab.state == progress(Snapshot(store), "G", END_S)

    monkeypatch.setattr(gravity_tab, "settle", settle_in_front)
    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script)
