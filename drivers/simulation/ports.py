"""Serve a simulator on a loopback socket or a pseudo-terminal, with faults to rehearse."""

import os
import random
import select
import socket
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from tieback.drivers.clock import real_s
from tieback.drivers.errors import InputError
from tieback.drivers.simulation.scene import Simulator

# A clock that is wrong is so from the start. GPS counts weeks in ten bits.
CLOCK_ERRORS_S = {"clock": 3600.0, "rollover": -1024 * 7 * 86400.0}

_TICK_S = 0.005
_PORT_FAULTS = ("unplug", "busy")


class Fault:
    """Healthy for `every_s`, then faulty for half as long, and so on."""

    def __init__(self, kind: str, every_s: float, seed: int = 1) -> None:
        self.kind, self._every_s = kind, every_s
        self._random, self._started_s = random.Random(seed), real_s()
        self._was_on = False

    @property
    def is_on(self) -> bool:
        return (real_s() - self._started_s) % (1.5 * self._every_s) >= self._every_s

    def spoil(self, data: bytes) -> bytes:
        """What is left of these bytes at the far end of the cable."""
        was_on, self._was_on = self._was_on, self.is_on
        half = len(data.splitlines()[0]) // 2
        if self.kind == "half-line" and was_on != self._was_on:
            return data[half:] if was_on else data[:half]
        if not self._was_on:
            return data
        if self.kind in ("silence", "half-line"):
            return b""
        if self.kind == "noise":  # about one byte a line, with the top bit set
            spoiled = bytearray(data)
            spoiled[self._random.randrange(len(data))] = self._random.randrange(0x80, 0x100)
            return bytes(spoiled)
        if self.kind == "baud":  # heard too fast, each bit is taken for several
            return bytes(self._random.choices(b"\x00\x80\xe0\xf8\xfe\x78\x1e\x86", k=2 * len(data)))
        if self.kind == "endless":
            return data.translate(None, b"\r\n") * 20
        return data


class SimulatedPort:
    """A context manager that runs a simulator in a thread, reachable at `url`."""

    url: str
    connected = False  # whether a program has the port open

    def __init__(self, simulator: Simulator, fault: Fault | None = None) -> None:
        self.simulator, self.fault = simulator, fault
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._close()

    def _run(self) -> None:
        while not self._stopping.is_set():
            if self.fault and self.fault.kind in _PORT_FAULTS and self.fault.is_on:
                self._sit_out(self.fault)
            heard = self._read()
            if self.simulator.waits_for_listener and not self.connected:
                continue
            reply = self.simulator.receive(heard) if heard else b""
            if spoken := reply + self.simulator.tick():
                # Like a real instrument, it talks on whether or not anyone listens.
                with suppress(OSError):
                    self._write(self.fault.spoil(spoken) if self.fault else spoken)

    def _sit_out(self, fault: Fault) -> None:
        self._close()
        self.connected = False
        if fault.kind == "busy":
            self._open(is_busy=True)
        while fault.is_on and not self._stopping.wait(_TICK_S):
            pass
        if fault.kind == "busy":
            self._close()
        self._open()

    def _open(self, is_busy: bool = False) -> None:
        raise NotImplementedError

    def _read(self) -> bytes:
        raise NotImplementedError

    def _write(self, data: bytes) -> None:
        raise NotImplementedError

    def _close(self) -> None:
        raise NotImplementedError


class SocketPort(SimulatedPort):
    def __init__(self, simulator: Simulator, fault: Fault | None = None) -> None:
        super().__init__(simulator, fault)
        if fault and fault.kind == "busy":
            raise InputError("a socket cannot be busy; run a second tieback log on a real port")
        self._number = 0
        self._open()
        self.url = f"socket://127.0.0.1:{self._number}"

    def _open(self, is_busy: bool = False) -> None:
        self._listener = socket.create_server(("127.0.0.1", self._number))
        self._number = self._listener.getsockname()[1]
        self._peer: socket.socket | None = None

    def _read(self) -> bytes:
        if not select.select([self._peer or self._listener], [], [], _TICK_S)[0]:
            return b""
        if self._peer is None:
            self._peer = self._listener.accept()[0]
            self._peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._peer.settimeout(1)
            self.connected = True
            return b""
        with suppress(OSError):
            if data := self._peer.recv(4096):
                return data
        self._peer.close()
        self._peer, self.connected = None, False
        return b""

    def _write(self, data: bytes) -> None:
        if self._peer:
            self._peer.sendall(data)

    def _close(self) -> None:
        if self._peer:
            self._peer.close()
        self._listener.close()


class TerminalPort(SimulatedPort):
    def __init__(self, simulator: Simulator, fault: Fault | None = None) -> None:
        super().__init__(simulator, fault)
        # A pseudo-terminal returns under any name, so one that will go gets a link that stays.
        goes = fault and fault.kind in _PORT_FAULTS
        self._link = Path(tempfile.mkdtemp(prefix="tieback-")) / "port" if goes else None
        self._open()

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        if self._link:
            self._link.parent.rmdir()

    def _open(self, is_busy: bool = False) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals; use --socket")
        import fcntl
        import tty

        self._near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(self._near, False)
        if is_busy:
            fcntl.flock(far, fcntl.LOCK_EX)
        if self._link:
            self._link.symlink_to(os.ttyname(far))
        self.url = str(self._link or os.ttyname(far))
        self._held = [self._near, far]
        # With the far end closed here, reading fails until a program opens it.
        if self.simulator.waits_for_listener and not is_busy:
            os.close(self._held.pop())

    def _read(self) -> bytes:
        self._end_exclusion()
        data = b""
        if select.select([self._near], [], [], _TICK_S)[0]:
            with suppress(OSError):
                data = os.read(self._near, 4096)
            if not data:
                self.connected = False
                self._stopping.wait(_TICK_S)
                return b""
        self.connected = True
        return data

    def _end_exclusion(self) -> None:
        """A real port is free again when its reader is killed. A pseudo-terminal would not be."""
        if sys.platform != "win32":
            import fcntl
            import termios

            for far in self._held[1:]:
                fcntl.ioctl(far, termios.TIOCNXCL)

    def _write(self, data: bytes) -> None:
        os.write(self._near, data)

    def _close(self) -> None:
        if self._link:
            self._link.unlink()
        for end in self._held:
            os.close(end)
