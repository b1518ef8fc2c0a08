"""Serve a simulator on a port that pyserial can open: a loopback socket or a pseudo-terminal."""

import os
import select
import socket
import sys
import threading
from contextlib import suppress
from typing import Self

from tieback.drivers.errors import InputError
from tieback.drivers.simulation.scene import Simulator

_TICK_S = 0.005


class SimulatedPort:
    """A context manager that runs a simulator in a thread, reachable at `url`."""

    url: str
    connected = False  # whether a program has the port open

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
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
            heard = self._read()
            if self.simulator.waits_for_listener and not self.connected:
                continue
            reply = self.simulator.receive(heard) if heard else b""
            if spoken := reply + self.simulator.tick():
                # Like a real instrument, it talks on whether or not anyone listens.
                with suppress(OSError):
                    self._write(spoken)

    def _read(self) -> bytes:
        raise NotImplementedError

    def _write(self, data: bytes) -> None:
        raise NotImplementedError

    def _close(self) -> None:
        raise NotImplementedError


class SocketPort(SimulatedPort):
    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._peer: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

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
    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator)
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals; use --socket")
        import tty

        self._near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(self._near, False)
        self.url = os.ttyname(far)
        # With the far end closed here, reading fails until a program opens it.
        self._held = [self._near] if simulator.waits_for_listener else [self._near, far]
        if far not in self._held:
            os.close(far)

    def _read(self) -> bytes:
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

    def _write(self, data: bytes) -> None:
        os.write(self._near, data)

    def _close(self) -> None:
        for end in self._held:
            os.close(end)
