"""The links tab, the top line and the set-up of each kind, at 80x24."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest
from screen import drive, visible
from textual.app import App
from waiting import DEADLINE_S, until

from tieback.drivers.clock import Clock
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.replay import Replay
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.dialogs import top_line
from tieback.logger.screens.form import AlarmLine
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store


def test_the_overview_and_the_monitor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def script(pilot):
        await pilot.press("ctrl+t", "l")
        await until(lambda: r"< \x1b[2J\xf8\r\n" in visible(pilot.app))
        top, alarm, _, good, gone, *rest = visible(pilot.app).splitlines()
        assert "Links]" in top
        assert alarm.startswith("! gone NO LINK")
        assert good.split()[:4] + good.split()[6:7] == [">[/b]", "live", "21.5", "°C", "1"]
        assert gone.split()[:3] == ["gone", "NO", "LINK"]
        monitor = "\n".join(rest)
        assert "Stamps from live rovers: temperature" in monitor
        assert "REJECTED: garbled; check the baud rate" in monitor
        await pilot.press("f6", "f5")
        assert "< 32 31 2e 35 0d 0a" in visible(pilot.app)
        assert "FROZEN line 9600 8N1, 15 bytes" in visible(pilot.app)
        await pilot.press("down")
        assert "nmea 4800 8N1, 0 bytes" in visible(pilot.app)
        save_instrument(store, "imported", kind="gravimeter", factor=1.0)
        pilot.app.front.post_message(pilot.app.front.Changed())
        await until(lambda: "1 Gravity" in visible(pilot.app) and "imported" in visible(pilot.app))
        await pilot.press("f1")
        await until(lambda: "! gone NO LINK" in visible(pilot.app))

    replay = Replay(Scene(World(), Clock()), b"\r\n21.5\r\n\x1b[2J\xf8\r\n", 9600)
    with Store.create(tmp_path / "s.db", "log") as store, SocketPort(replay) as port:
        wiring = {"driver": "line", "port": port.url, "options": {"unit": "C"}}
        save_instrument(store, "[/b]", kind="thermometer", **wiring)
        save_instrument(store, "gone", driver="nmea", port="gone")
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)


def test_nine_tabs_keep_their_whole_names_beside_the_clock():
    titles = "Gravity Magnetics Heights Resistivity Ground Stations Check Import Links"
    tabs = [SimpleNamespace(TITLE=title) for title in titles.split()]
    for front in tabs:
        line = top_line(tabs, front, "13:05:59 +07", 80)
        assert line == titles.replace(front.TITLE, f"[{front.TITLE}]") + " 13:05"
    assert top_line(tabs, tabs[0], "13:05:59 +07", 160).startswith("[1 Gravity] 2 Magnetics")


def test_danger_comes_first_and_rings():
    async def script(pilot):
        line = AlarmLine()
        await pilot.app.mount(line)
        a, b, c, d = map(Alarm, "abcd")
        assert line.show([a, b, c, d])
        assert not line.show([a, b, c, d])
        assert line.show([a, b, c, Alarm("DANGER on", urgency="danger")])
        assert line.content == "! DANGER on\n! a\n(+1 more) ! b"

    drive(App(), script)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and a pseudo-terminal")
@pytest.mark.parametrize("way", ["SIGTERM", "SIGHUP"])
def test_a_signal_or_a_closed_terminal_closes_the_survey(tieback, tmp_path, way):
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db T --kind thermometer")
    near, far = os.openpty()
    program = "from tieback.logger.cli import main; main()"
    if way == "SIGHUP":
        program = f"import tieback.logger.screens.session as w; w._PATIENCE_S = 0.2; {program}"
    command = [sys.executable, "-c", program, "log", "v.db", "--seconds", "90"]
    with subprocess.Popen(command, stdin=far, stdout=far, stderr=far) as run:
        os.close(far)
        drawn = b""
        while b"Links" not in drawn:
            drawn += os.read(near, 65536)
        if way == "SIGHUP":
            os.close(near)
        run.send_signal(getattr(signal, way))
        if way == "SIGTERM":
            with suppress(OSError):  # how Linux says that the program has left its terminal
                while os.read(near, 65536):
                    pass
            os.close(near)
        status = run.wait(DEADLINE_S)
    assert status == 0 or way == "SIGHUP"
    assert not (tmp_path / "v.db-wal").exists()
