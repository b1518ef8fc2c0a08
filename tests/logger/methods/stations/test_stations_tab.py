"""The stations tab and the guide's line, by keys, with fixes put straight into the recorder."""

import pytest
from screen import drive, press
from waiting import until

from tieback.drivers.clock import ModelClock
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.methods.stations.tab import StationsTab
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.plan import plan_stations, read_plan
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.file import Store


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(FieldApp, "LIVE_INTERVAL_S", 0.1)
    with Store.create(tmp_path / "v.db", "log", ModelClock(1.7e9)) as store:
        save_instrument(store, "G", kind="gravimeter", factor=1.0)
        yield store


def plan(store):
    save_station(store, "BASE", {"latitude": 18.0, "longitude": 102.0, "gravity_mgal": 978450.0})
    plan_stations(store, {f"P{n}": (18 + n / 100, 102.0, 170.0) for n in (1, 2, 3)})


def log(store, script, size=(80, 24)):
    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script, size=size)


async def shows(pilot, text, is_shown=True):
    def is_so():
        drawn = (
            one.render() for one in pilot.app.screen.query("Static, StationTable") if one.display
        )
        return any(text in str(one) for one in drawn) == is_shown

    await until(is_so)


def stand(pilot, latitude):
    recorder = pilot.app.recorder
    recorder.clock.advance(60)
    now_s = recorder.clock.utc_s()
    fix = Reading("gps_fix", 9, now_s, latitude=latitude, longitude=102.0)
    recorder.live["gps"].take(Traffic("gps", "received", now_s, b"", [fix]))


def test_names_are_offered_and_questioned_as_the_crew_walks(store):
    async def script(pilot):
        box, guide = pilot.app.front.form.inputs["station"], pilot.app.query_one(StationsTab).guide
        stand(pilot, 18.0)
        await shows(pilot, "Next P1: 1.11 km 000° N")
        await press(pilot, "[2000]", "enter")
        usual = box.value
        stand(pilot, 18.03)
        await until(lambda: box.value == "P3")
        stand(pilot, 18.025)
        await until(lambda: box.value == usual)
        stand(pilot, 18.02)
        await until(lambda: box.value == "P2")
        await shows(pilot, "Base BASE: 2.22 km 180° S")
        await press(pilot, "up", "ctrl+u", "[P1]", "down", "[2001]")
        await shows(pilot, "CHECK THE NAME: P1 is planned 1.11 km away, and this is P2")
        await press(pilot, "enter")
        await shows(pilot, "Saved, but CHECK THE NAME")
        await press(pilot, "ctrl+z")
        await shows(pilot, "Saved, but", False)
        await press(pilot, "up", "ctrl+u", "[P2]", "down", "enter")
        await until(lambda: guide.chart.stations["P2"].state == "read")
        assert not guide.alarms and box.value != "P2"
        store.clock.advance(60)
        await shows(pilot, "NO GPS FIX")

    plan(store)
    save_instrument(store, "gps", driver="nmea", port="loop://")
    log(store, script)


def test_stations_are_found_edited_marked_and_written(store):
    async def script(pilot):
        tab = pilot.app.query_one(StationsTab)
        await press(pilot, "[2000]", "enter", "up", "ctrl+u", "[P2]", "down", "[2001]", "enter")
        await press(pilot, "ctrl+t", "s")
        await shows(pilot, "read no-pos")
        await press(pilot, "f", "[p2]", "enter", "a")
        await shows(pilot, "1 to read again")
        await press(pilot, "enter", "[18.021 102]", "enter", "escape", "home", "p")
        assert read_stations(store)["P2"]["latitude"] == 18.021
        await press(pilot, "backspace", "enter", "n", "[Q]", "down", "[18.04 102.01]", "enter")
        assert list(read_plan(store).places) == ["P2", "P3", "Q"]
        await press(pilot, "m", "plus", "m", "m", "w", "enter")
        await shows(pilot, "DONE")
        assert "<name>Q</name>" in store.path.with_name("v-stations.gpx").read_text()
        store.clock.advance(600)
        await press(pilot, "escape", "ctrl+t", "g", "ctrl+r", "[2001]", "enter", "ctrl+t", "s")
        await until(lambda: tab.guide.chart.stations["P2"].state == "read")

    plan(store)
    log(store, script, (160, 45))


def test_no_map_is_drawn_without_stations_and_esc_still_switches_off(store, monkeypatch):
    async def script(pilot):
        offs = []
        monkeypatch.setattr(pilot.app.recorder, "switch_off", lambda: offs.append(1))
        await press(pilot, "ctrl+t", "s")
        await shows(pilot, "No station yet")
        await press(pilot, "enter", "[agpolm]")
        assert not pilot.app.front.map.display
        for key in "xfnw":
            await press(pilot, key)
            offs.clear()
            await press(pilot, "escape")
            assert offs and pilot.app.front.table.has_focus

    log(store, script)
