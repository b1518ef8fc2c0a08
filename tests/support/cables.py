"""Real ports and real processes. Windows has no pseudo-terminals, so there a cable is a socket."""

import os
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

from waiting import wait_until

from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.store.file import Store

TIEBACK = [sys.executable, "-c", "from tieback.logger.cli import main; main()"]
# A plain number on a line: no checksum or marker shows that one was cut.
COUNTER = {"driver": "line", "kind": "altimeter", "role": "base", "options": {"unit": "m"}}


def counted(number):
    return b"%.3f\r\n" % (1000 + number / 1000)


class Cable:
    """An instrument's end of a pseudo-terminal, which a program opens as `path`."""

    def __init__(self, path):
        self.path = str(path)
        self.plug()

    def plug(self):
        import tty

        self.near, self.far = os.openpty()
        tty.setraw(self.far)
        os.set_blocking(self.near, False)
        os.symlink(os.ttyname(self.far), self.path)

    def pull(self):
        if os.path.islink(self.path):
            os.unlink(self.path)
            os.close(self.near)
            os.close(self.far)

    def send(self, data):
        """False if the buffer had no room for it all, as in a port's overrun."""
        with suppress(BlockingIOError):
            return os.write(self.near, data) == len(data)
        return False

    def heard(self):
        with suppress(BlockingIOError):
            return os.read(self.near, 1 << 16)
        return b""


class SocketCable:
    """The same on a loopback socket. What is sent while nobody listens is lost, as on a wire."""

    def __init__(self):
        self._number, self._peer, self._heard = 0, None, b""
        self.plug()
        self.path = f"socket://127.0.0.1:{self._number}"

    def plug(self):
        self._server = socket.create_server(("127.0.0.1", self._number))
        self._server.setblocking(False)
        self._number = self._server.getsockname()[1]

    def pull(self):
        self._hang_up()
        self._server.close()

    def send(self, data):
        self._answer()
        with suppress(OSError):
            return bool(self._peer) and self._peer.send(data) == len(data)
        return False

    def heard(self):
        self._answer()
        self._listen()
        heard, self._heard = self._heard, b""
        return heard

    def _answer(self):
        with suppress(OSError):
            while peer := self._server.accept()[0]:
                self._hang_up()
                self._peer = peer
                peer.setblocking(False)
                peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

    def _listen(self):
        with suppress(OSError):
            self._heard += self._peer.recv(1 << 16) if self._peer else b""

    def _hang_up(self):
        if self._peer:
            self._listen()
            self._peer.close()
        self._peer = None


def new_survey(path, **instruments):
    with Store.create(path, "test") as store:
        change_settings(store, {"timezone": "UTC"})
        for name, definition in instruments.items():
            save_instrument(store, name, **definition)
    return path


def rows(path, sql, *parameters):
    """Read with plain SQLite, so that nothing of the program vouches for itself."""
    with closing(sqlite3.connect(path, timeout=30, uri=True)) as plain:
        return plain.execute(sql, parameters).fetchall()


def numbers(path, instrument):
    """Those of the `counted` lines that were saved, in order."""
    found = rows(path, "SELECT value FROM readings WHERE instrument = ? ORDER BY id", instrument)
    return [round(1000 * (value - 1000)) for (value,) in found]


def events(path, event):
    return rows(path, "SELECT instrument, detail FROM events WHERE event = ?", event)


@contextmanager
def running(command, **how):
    """A process that does not outlive the block."""
    with subprocess.Popen(list(map(str, command)), **how) as process:
        try:
            yield process
        finally:
            process.kill()


def open_terminal():
    """Both ends of a terminal of 80 by 24. The near one never blocks."""
    import termios

    near, far = os.openpty()
    termios.tcsetwinsize(far, (24, 80))
    os.set_blocking(near, False)
    return near, far


def drawn(near):
    """What the program has written to its terminal since the last look."""
    data = b""
    with suppress(OSError):
        while piece := os.read(near, 1 << 16):
            data += piece
    return data


@contextmanager
def recording(survey, clock=None):
    with Store(survey, "test", clock) as store, Recorder(store) as recorder:
        yield recorder


def speak_until(cable, condition, count):
    """Send counted lines, 50 a second, until the condition holds."""

    def spoken():
        cable.send(counted(next(count)))
        time.sleep(0.01)
        return condition()

    wait_until(spoken)


def alarm(recorder, words):
    return any(words in one for one in recorder.alarms())
