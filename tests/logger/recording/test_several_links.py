"""Several instruments on real ports at once."""

import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
from waiting import DEADLINE_S, wait_until

from tieback.drivers.clock import Clock, ModelClock
from tieback.drivers.protocols.setra import Setra
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene, Simulator
from tieback.drivers.simulation.world import World
from tieback.logger.methods.gravity.entry import live_feedback, save_gravity_entry
from tieback.logger.recording.headless import STATUS_S, Commentary
from tieback.logger.recording.link_status import link_statuses
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.evidence import read_events
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings, readings_by_id


class Script(Simulator):
    """Sends `line(0)`, `line(1)` and so on, from the moment that the port is opened."""

    interval_s, waits_for_listener = 0.02, True

    def __init__(self, line):
        super().__init__(Scene(World(), Clock()), {})
        self.line, self.count = line, 0

    def record(self, time_s):
        self.count += 1
        return self.line(self.count - 1)


def counter():
    return Script(lambda count: b"*0001%.2f\r\n" % (800 + count / 100))


def serve(driver_name, scene, **texts):
    driver = load_driver(driver_name)
    simulator = driver.simulator(scene, driver.parse_options(texts))
    simulator.interval_s = simulator.interval_s and 0.02
    return SocketPort(simulator)


def test_no_failure_of_one_instrument_costs_another_a_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(Setra, "parse", lambda *arguments: 1 / 0)
    with ExitStack() as stack:
        store = stack.enter_context(Store.create(tmp_path / "s.db", "test"))
        for name, driver, simulator in (
            ("good", "digiquartz", counter()),
            ("garbled", "vaisala", Script(lambda count: b"\xf8\x80\r\n")),
            ("buggy", "setra", Script(lambda count: b"x\r\n")),
        ):
            url = stack.enter_context(SocketPort(simulator)).url
            options = {"unit": "hPa"} if name == "good" else {}
            save_instrument(store, name, driver=driver, port=url, options=options)
        save_instrument(store, "absent", driver="nmea", port=str(tmp_path / "absent"))
        with Recorder(store) as recorder:
            with serve("nmea", Scene(World(), Clock())) as gps:
                save_instrument(store, "pulled", driver="nmea", port=gps.url)
                recorder.reconfigure()
                wait_until(lambda: recorder.live["pulled"].reading_count)
            save_instrument(store, "by eye", kind="altimeter")
            expected = ["live", "UNREAD", "NO LINK", "NO LINK", "NO LINK", "by eye"]
            recorder.reconfigure()
            wait_until(lambda: [link.state for link in link_statuses(recorder)] == expected)
            heard = recorder.live["good"].reading_count
            wait_until(lambda: recorder.live["good"].reading_count > heard + 5)
        saved = [one.value for one in read_readings(store, instrument="good", streams=True)]
        events = [(one.instrument, one.event) for one in read_events(store, 0, 1e10)]
    assert saved == pytest.approx([saved[0] + count / 100 for count in range(len(saved))], abs=1e-6)
    assert [event for name, event in events if name == "good"] == ["connected"]
    assert {name for name, event in events if event == "disconnected"} == {
        "buggy",
        "absent",
        "pulled",
    }


def test_a_line_gravimeter_with_a_gps_that_shows_the_laptop_to_be_wrong(tmp_path):
    scene, laptop = Scene(World(), ModelClock(World.start_s)), ModelClock(World.start_s + 900)
    with (
        Store.create(tmp_path / "s.db", "test", laptop) as store,
        serve("nmea", scene) as gps,
        serve("line", scene, unit="uGal") as feedback,
    ):
        save_instrument(store, "gps", driver="nmea", port=gps.url)
        meter = save_instrument(
            store, "D", driver="line", port=feedback.url, factor=1.0, options={"unit": "uGal"}
        )
        with Recorder(store) as recorder:
            commentary = Commentary(recorder)
            wait_until(lambda: recorder.alarms() and live_feedback(recorder, meter))
            ids = save_gravity_entry(recorder, meter, {"station": "A", "dial": "100"})
            assert (
                commentary.news()[0]
                == "! gps: the laptop's CLOCK is 15.0 min ahead of the GPS; set it"
            )
            laptop.advance(STATUS_S)
            assert [line.partition(":")[0] for line in commentary.news()] == ["gps", "D"]
            assert commentary.news() == []
        (dial,) = readings_by_id(store, ids)
        assert [one.event for one in read_events(store, 0, 1e10)].count("clock disagrees") == 1
    assert abs(dial.details["feedback_mgal"]) < 1
    assert dial.latitude == pytest.approx(scene.base.latitude, abs=1e-4)
    assert dial.pressure_hpa == pytest.approx(scene.pressure_hpa(World.start_s), abs=0.1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_ends_the_headless_recorder_with_everything_saved(tieback, show, tmp_path, name):
    tieback("new v.db --timezone UTC")
    command = [sys.executable, "-c", "from tieback.logger.cli import main; main()"]
    script = counter()
    with SocketPort(script) as port:
        tieback(f"instrument v.db P --driver digiquartz --option unit=hPa --port {port.url}")
        words = ["log", "v.db", "--headless", "--seconds", "90"]
        with subprocess.Popen([*command, *words], stderr=subprocess.PIPE, text=True) as run:
            assert "recording P" in run.stderr.readline()
            wait_until(lambda: script.count > 10)
            run.send_signal(getattr(signal, name))
            assert run.wait(DEADLINE_S) == 0
            said = run.stderr.read()
    assert not (tmp_path / "v.db-wal").exists()
    assert f"P: {len(show('readings'))} readings" in said


def test_two_instruments_cannot_share_a_device(tieback):
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db A --driver setra --port COM3")
    assert "A is on COM3" in tieback("instrument v.db B --driver nmea --port COM3", status=2).stderr
