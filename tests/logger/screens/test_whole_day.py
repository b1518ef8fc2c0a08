"""From `tieback log new.db` to a written report, by keys alone and without an F-key."""

import sys
from pathlib import Path

import pytest
from screen import drive, press, shows
from waiting import until

from tieback.drivers.clock import Clock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.logger import Survey
from tieback.logger.cli import main
from tieback.logger.screens import session
from tieback.logger.screens.app import FieldApp


def test_a_new_user_sets_up_corrects_a_slip_and_writes_a_report(tmp_path, monkeypatch):
    async def script(pilot):
        async def enter(*texts):
            await press(pilot, *(key for text in texts for key in (f"[{text}]", "enter")))

        async def command(words):
            await press(pilot, "ctrl+p")
            await enter(words)

        await enter("vientiane", "", "", "", "G565", "", "")
        await enter("2000", "2036.61", "1.01901", "2183.51", "1.0191")
        await shows(pilot.app, "CHECK: Row 2000 leads to 2138.51")
        await press(pilot, "up")
        await enter("2138.51", "", "")
        await press(pilot, "ctrl+n")
        await enter("gsm-90", "MAG", "base", "", base.url)
        await shows(pilot.app, r"It reads 4\d{4}\.\d\d nT")
        await enter("", "", "", "170", "18.03 102.65")
        await shows(pilot.app, "Read the base, BASE")
        await until(lambda: pilot.app.recorder.live["MAG"].reading_count)

        await enter("2014.965")
        for number, dial in enumerate(("2015.210", "2061.096", "2016.400"), start=1):
            await press(pilot, f"[{dial}]", *["tab"] * 5, f"[18.03{number} 102.65]", "tab")
            await enter("" if number == 3 else "169")
        await command("base: put")
        await enter("2014.970")
        await press(pilot, "ctrl+l", "down", "down", "enter")
        await enter("2016.096")
        await shows(pilot.app, r"S02 .* 2016\.096")

        await command("go to check")
        await shows(pilot.app, "S03: no height")
        await shows(pilot.app, "Verdict:")
        await enter("")
        await shows(pilot.app, "Station S03")
        await enter("168")
        await shows(pilot.app, r"Verdict: PASS \(0 fail, 0 warn")
        await command("report")
        await enter("")
        await shows(pilot.app, "Wrote")

    def run_screen(recorder, stopping, *_):
        drive(FieldApp(recorder, stopping), script)
        return True

    driver, sent_nt = load_driver("gsm90"), []
    options = driver.parse_options({"utc_offset_h": "7"})  # its clock keeps the crew's zone
    simulator = driver.simulator(Scene(World(), Clock()), options)
    record = simulator.record

    def note_and_send(time_s):
        sent_nt.append(float((line := record(time_s)).split()[2]))
        return line

    simulator.record = note_and_send
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(session, "run_screen", run_screen)
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    with SocketPort(simulator) as base:
        main(["log", "new.db"], standalone_mode=False)

    with Survey("new.db") as survey:
        gravity = {row["station"]: row["gravity_mgal"] for row in survey.table("gravity")}
        readings = [row for row in survey.table("readings") if row["instrument"] == "MAG"]
        events = {row["event"] for row in survey.table("events")}
    assert gravity["S02"] == pytest.approx((2016.096 - 2014.965) * 1.01901, abs=0.006)
    # The base lost none of the lines that were sent from its first reading to its last.
    kept_nt = [row["value"] for row in readings]
    assert len(kept_nt) > 1 and any(
        sent_nt[start : start + len(kept_nt)] == kept_nt for start in range(len(sent_nt))
    )
    assert events == {"connected"}
    report = next(Path().glob("*.html")).read_text(encoding="utf-8")
    assert "PASS" in report and "2016.096" in report
