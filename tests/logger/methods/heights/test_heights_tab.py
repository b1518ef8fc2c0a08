"""Keys pressed in the heights tab, at 80x24."""

import pytest
from height_days import add
from screen import drive, type_text, visible

from tieback.drivers.clock import ModelClock
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "v.db", "log", ModelClock(1.7e9)) as store:
        save_station(store, "BM", {"elevation_m": 100.0})
        yield store


def log(store, script):
    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script)


async def enter(pilot, *texts):
    """Type each text and press Enter, which goes on to the next field that is needed."""
    for text in texts:
        await type_text(pilot, text)
        await pilot.press("enter")
        await pilot.pause()


def test_an_aneroid_in_feet_and_fahrenheit(store):
    async def script(pilot):
        pilot.app.front.form.fill({"air_temperature": "95"})
        await enter(pilot, "", "1000")
        assert not list(read_readings(store))
        await enter(pilot, "ft", "F")
        store.clock.advance(600)
        await enter(pilot, "A", "1110")
        assert "OPEN" in visible(pilot.app)
        await pilot.press("ctrl+z", "tab")
        await enter(pilot, "1101")
        store.clock.advance(600)
        await pilot.press("f5")
        await enter(pilot, "", "1002")
        assert "PASS" in visible(pilot.app)
        assert "133.2" in visible(pilot.app)  # 100 ft, and 9 % more at 35 °C

    async def resume(pilot):
        assert pilot.app.front.form.texts()["unit"] == "ft"

    save_instrument(store, "Paulin", kind="altimeter")
    log(store, script)
    log(store, resume)
    assert [round(one.value / 0.3048) for one in read_readings(store)] == [1000, 1101, 1002]


def test_a_live_pressure_is_taken_only_while_it_is_fresh(store):
    async def script(pilot):
        now_s = store.clock.utc_s()
        samples = [Reading("pressure", 999.9 + n / 10, now_s - 2 + n) for n in range(3)]
        pilot.app.recorder.live["baro"].take(Traffic("baro", "received", now_s, b"", samples))
        pilot.app.show_live()
        await enter(pilot, "")
        assert "baro: 1000.00 hPa" in visible(pilot.app)
        store.clock.advance(600)
        await enter(pilot, "A")
        assert "NOT SAVED: nothing is coming from baro" in visible(pilot.app)
        pilot.app.front.form.fill({"reading": "90 kPa", "air_temperature": "20 C"})
        await enter(pilot, "")
        assert "1006.8" in visible(pilot.app)

    save_instrument(store, "baro", driver="nmea", port="loop://")
    add(store, "baro", [Reading("pressure", 1000.0, 0)])
    log(store, script)


def test_a_levelling_book(store):
    async def script(pilot):
        await pilot.press("f6")
        pilot.app.front.form.fill({"foresight": "1", "unit": "m"})
        await enter(pilot, "")
        assert "take a backsight first" in visible(pilot.app)
        pilot.app.front.form.fill({"foresight": ""})
        await enter(pilot, "", "2.0", "TP1", "1.0", "0.5", "BM", "2.5")
        assert "FAIL" in visible(pilot.app)
        await pilot.press("ctrl+z", "tab")
        await enter(pilot, "1.49")
        assert "PASS" in visible(pilot.app)
        assert "100.995" in visible(pilot.app)

    save_instrument(store, "Paulin", kind="altimeter")
    log(store, script)
