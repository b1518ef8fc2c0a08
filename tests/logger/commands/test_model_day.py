"""Whole days through real pyserial, against the model world's truth."""

import subprocess
import sys

import pytest
from waiting import wait_until

from tieback.logger import Survey
from tieback.logger.commands.demo.day import METER, model_day
from tieback.logger.commands.demo.headless import play_headless
from tieback.logger.methods.gravity.entry import save_gravity_entry
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store


def assert_truth(path, day, within_mgal):
    with Survey(path) as survey:
        rows, (loop,) = survey.table("gravity"), survey.table("loops")
    for row, site in zip(rows, day.route[:-1], strict=True):
        assert row["gravity_mgal"] == pytest.approx(site.gravity_mgal, abs=within_mgal)
        assert row["bouguer_mgal"] == pytest.approx(site.bouguer_mgal, abs=within_mgal)
    drifted_mgal = day.scene.meter.drift_mgal_per_hour * loop["hours"]
    assert loop["misclosure_mgal"] == pytest.approx(drifted_mgal, abs=within_mgal)


def test_a_voltmeter_day_recovers_the_truth(tmp_path):
    with model_day(tmp_path / "day.db", "voltmeter", seed=2) as day:
        day.stations = 2
        play_headless(day)
    assert_truth(tmp_path / "day.db", day, 0.005)


def test_a_day_read_by_eye_recovers_the_truth(tmp_path):
    with model_day(tmp_path / "day.db", seed=3) as day:
        meter = save_instrument(day.recorder.store, METER, driver="manual")
        day.recorder.reconfigure()
        for site in day.route:
            day.walk_to(site)
            day.clock.advance(90)
            dial = day.scene.meter.nulled_dial(day.clock.utc_s())
            save_gravity_entry(day.recorder, meter, {**day.form(), "dial": str(dial)})
    assert_truth(tmp_path / "day.db", day, 0.015)


@pytest.mark.parametrize("flags", [[], ["--socket"]])
def test_simulate_prints_a_port_that_can_be_logged(tieback, show, tmp_path, flags):
    tieback("new v.db --timezone UTC")
    code = "from tieback.logger.cli import main; main()"
    words = [sys.executable, "-c", code, "simulate", "aliod", "--seconds", "90", *flags]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as simulator:
        try:
            tieback(f"instrument v.db G --driver aliod --port {simulator.stdout.readline()}")
            with Store(tmp_path / "v.db", "log") as store, Recorder(store) as recorder:
                wait_until(lambda: recorder.live["G"].reading_count >= 2)
                simulator.terminate()
                wait_until(recorder.alarms)
        finally:
            simulator.terminate()
    assert len(show("readings")) == recorder.live["G"].reading_count
    events = [row["event"] for row in show("events") if row["event"] != "rejected"]
    assert events[:2] == ["connected", "disconnected"]
