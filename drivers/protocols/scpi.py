"""What the drivers for an HP/Agilent 34401A share: its numbers, and a simulated meter."""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import PortSettings
from tieback.drivers.simulation.scene import Scene, Simulator

# DTR is raised on opening, which is all the handshake that the meter needs.
PORT = PortSettings(baud=9600, stop_bits=2)
_READING = re.compile(rb"[+-]\d\.\d+E[+-]\d\d")


class Overload(ValueError):
    """A reply, though not a value."""


def parse_reading(line: bytes) -> float:
    """The value of a reply to `READ?`, in volts or amperes."""
    if not _READING.fullmatch(line.strip()):
        raise ValueError("not a SCPI reading")
    value = float(line)
    if abs(value) >= 9e37:
        raise Overload("the meter is overloaded")
    return value


class MeterSimulator(Simulator):
    """Answers `READ?` with `measure()`, but like the real meter only in remote mode."""

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        self._pending = b""
        self._remote = False

    def measure(self, time_s: float) -> float:
        raise NotImplementedError

    def receive(self, data: bytes) -> bytes:
        *commands, self._pending = (self._pending + data).split(b"\n")
        replies = b""
        for command in commands:
            word = command.rpartition(b"\x03")[2].strip().upper()
            if word in (b"SYST:REM", b"SYST:LOC"):
                self._remote = word == b"SYST:REM"
            elif word == b"*IDN?":
                replies += b"HEWLETT-PACKARD,34401A,0,5-1-1\r\n"
            elif word == b"READ?" and self._remote:
                replies += f"{self.measure(self.scene.clock.utc_s()):+.8E}\r\n".encode()
        return replies
