"""Terrain on the field screen, at 80x24."""

import numpy as np
import pytest
from grids import write_grid
from screen import drive, type_text, visible
from waiting import until

from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.store.file import Store


@pytest.fixture
def log(tieback, tmp_path):
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db D1 --driver manual --kind gravimeter --factor 1")
    tieback("station v.db A --gravity 978500 --elevation 100 --latitude 18 --longitude 102.6")

    def run(script):
        with Store(tmp_path / "v.db", "log") as store, Recorder(store) as recorder:
            drive(FieldApp(recorder), script)

    return run


async def enter(pilot, **texts):
    pilot.app.front.form.fill(texts)
    await pilot.press("enter")
    await pilot.pause()


def test_the_sketch_is_typed_at_the_station_just_read(log, show):
    async def script(pilot):
        await enter(pilot, dial="2000")
        await pilot.press("f7")
        await type_text(pilot, "2 3")
        await pilot.press("f7")
        assert "NOT SAVED: sketch" in visible(pilot.app)
        await type_text(pilot, " 30")
        await pilot.press("f7")
        await until(lambda: "Complete" in visible(pilot.app))
        assert "Saved A: terrain 0.1288 mGal, complete Bouguer" in visible(pilot.app)
        await pilot.press("f7")
        assert "2 3 30" in visible(pilot.app)

    log(script)
    assert [row["sketch"] for row in show("stations")] == ["2 3 30"]


def test_new_and_moved_stations_get_their_correction_from_the_grids(log, tieback, show, tmp_path):
    grid = write_grid(tmp_path / "a.asc", np.full((41, 41), 108), 50)
    tieback("terrain v.db --inner 0 --outer 500 --flat-earth", grid)
    aside = grid.rename(tmp_path / "aside")

    async def script(pilot):
        await enter(pilot, dial="2000", altimeter="100", air_temperature="10")
        await enter(pilot, station="B", dial="2001", altimeter="105", position="18.001 102.6")
        await until(lambda: "NO TERRAIN: a.asc is missing" in visible(pilot.app))
        aside.rename(grid)
        await enter(pilot, station="B", dial="2001")
        await until(lambda: " 0.335 " in visible(pilot.app))  # a step of 3 m all round
        assert "NO TERRAIN" not in visible(pilot.app)
        await enter(pilot, station="A", dial="2000", altimeter="104")  # closing lowers B
        await until(lambda: not any(s in visible(pilot.app) for s in (" 0.335 ", "stale")))

    log(script)
    step_m = 108 - show("gravity")[1]["elevation_m"]
    second = show("terrain")[1]
    assert step_m > 3
    assert (second["terrain_mgal"], second["flags"]) == (pytest.approx(0.112 * step_m, 0.01), "")
