"""The magnetics tab at 80x24, and the base's alarms."""

from types import SimpleNamespace

import pytest
from magnetic_day import QUIET, SITES, START_S, add, base_readings, new_survey
from screen import drive, type_text, visible
from waiting import until

from tieback.drivers.clock import ModelClock
from tieback.drivers.magnetometers.field import NO_FIELD
from tieback.drivers.protocol import Rejected
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.drivers.transport import Traffic
from tieback.logger.methods.magnetics.alarms import BaseWatch
from tieback.logger.methods.magnetics.rover import corrected_readings
from tieback.logger.recording.live import Live
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.instruments import Instrument, save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.file import Store


def simulated(name, scene, role):
    driver = load_driver(name)
    return SocketPort(driver.simulator(scene, driver.parse_options({"simulate": role})))


def stations(store):
    return [row.reading.station for row in corrected_readings(Snapshot(store))]


def test_a_typed_reading_is_reduced_at_once_and_can_be_undone(tmp_path):
    async def script(pilot):
        await type_text(pilot, "4195")
        await pilot.press("enter")
        assert "NOT SAVED" in visible(pilot.app)
        await type_text(pilot, "0")
        await pilot.press("enter")
        await until(lambda: "Saved BASE" in visible(pilot.app))
        # The base is 30 nT above its datum. IGRF-14 there is 41924.22, by ppigrf.
        assert "41950.00 +30.00 41920.00 -4.22" in " ".join(visible(pilot.app).split())
        assert pilot.app.front.form.texts()["station"] == "S01"
        await pilot.press("f4")
        assert "Anomaly in nT" in visible(pilot.app)
        await pilot.press("ctrl+z")
        assert pilot.app.front.form.texts()["field"] == "41950"
        assert stations(store) == []

    with new_survey(tmp_path / "m.db", ModelClock(START_S)) as store:
        change_settings(store, {"magnetic_datum": "41900"})
        save_station(store, "BASE", {"latitude": 16.72, "longitude": 120.83, "elevation_m": 1300})
        add(store, "base", [one._replace(value=41930) for one in base_readings(range(-60, 600))])
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)


def test_enter_triggers_the_rover_and_files_its_reading_once(tmp_path):
    async def script(pilot):
        await until(lambda: "QUIET" in visible(pilot.app) and recorder.links["rover"].protocol)
        scene.move_to(SITES[4])
        await pilot.press("enter")
        await until(lambda: "Saved BASE" in visible(pilot.app))
        (row,) = corrected_readings(Snapshot(store))
        true_nt = QUIET.field_nt(SITES[4], row.reading.time_s)
        assert row.corrected_nt == pytest.approx(true_nt, abs=1)
        await pilot.press("ctrl+z")
        assert stations(store) == []
        recorder.command("rover", "read")  # as if from its own keypad
        await until(lambda: "no-position" in visible(pilot.app) and stations(store) == [None])
        await pilot.press("ctrl+z")
        assert stations(store) == []

    scene = Scene(World(), ModelClock(START_S))
    with (
        new_survey(tmp_path / "m.db", scene.clock) as store,
        simulated("gsm90", scene, "base") as base,
        simulated("gsm19", scene, "rover") as rover,
    ):
        save_instrument(store, "base", driver="gsm90", port=base.url)
        save_instrument(store, "rover", driver="gsm19", port=rover.url)
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)


def test_each_alarm_comes_and_goes():
    def alarms_after(outputs, seconds):
        clock.advance(seconds)
        live.take(Traffic("base", "received", clock.utc_s(), b"", outputs))
        return [alarm.split()[1] for alarm in watch.alarms()]

    clock, live = ModelClock(START_S), Live()
    recorder = SimpleNamespace(
        clock=clock,
        instruments={"base": Instrument("base", "gsm19", "magnetometer", "port", "base")},
        links={"base": SimpleNamespace(problem="", warnings=[])},
        live={"base": live},
    )
    watch = BaseWatch(recorder)
    assert alarms_after(base_readings(range(600)), 600) == []
    (spike,) = base_readings([600])
    assert alarms_after([spike._replace(value=spike.value + 30)], 1) == ["SPIKE"]
    assert alarms_after(base_readings(range(601, 700)), 99) == []
    assert alarms_after([base_readings([700])[0]._replace(flags="poor-signal")], 1) == ["POOR"]
    stormy = MagneticWorld(World(), (START_S + 710, START_S + 900))
    assert alarms_after(base_readings(range(701, 800), stormy), 99) == ["STORM"]
    assert alarms_after(base_readings(range(800, 1500), stormy), 700) == []
    assert alarms_after([], 15) == ["SILENT"]
    assert alarms_after([Rejected(b"000000.00 00", NO_FIELD)], 1) == ["POOR"]


def test_a_lone_magnetometer_counts_down_to_its_base_point(tmp_path):
    async def script(pilot):
        await type_text(pilot, "41950")
        await pilot.press("enter")
        await until(lambda: "BASE due in" in visible(pilot.app))
        store.clock.advance(3690)
        await until(lambda: "BASE OVERDUE by 0:01:" in visible(pilot.app))
        await pilot.press("f5")
        await type_text(pilot, "41957")
        await pilot.press("enter")
        await until(lambda: "Last change +7.0 nT" in visible(pilot.app))
        assert "BASE due in" in visible(pilot.app)

    with Store.create(tmp_path / "m.db", "test", ModelClock(START_S)) as store:
        save_instrument(store, "rover", kind="magnetometer")
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)
