"""GEM GSM-19: real-time lines, and dumps started on its keypad.

A carriage return makes a hand-triggered console take a reading, so only the operator sends one.
"""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.files.moments import DAY_S
from tieback.drivers.magnetometers.console_clock import (
    AGREEMENT_S,
    CLOCK_OPTIONS,
    clock_seconds,
)
from tieback.drivers.magnetometers.gem_header import BANNER, Header
from tieback.drivers.magnetometers.gem_rows import named_cells, row_reading, unnamed_columns
from tieback.drivers.protocol import Notice, Now, Output, Send
from tieback.drivers.protocols.gem import GemProtocol
from tieback.drivers.simulation.magnetic import SIMULATION_OPTIONS, MagnetometerSimulator

# A dump has no end mark. It is over after this long without a line.
_DUMP_PAUSE_S = 5.0


class Gsm19(GemProtocol):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._dump: Header | None = None
        self._heard_s = self._last_clock_s = 0.0

    def parse(self, line: bytes, now: Now) -> list[Output]:
        text = line.decode("ascii")
        if now.monotonic_s - self._heard_s > _DUMP_PAUSE_S:
            self._dump = None
        self._heard_s = now.monotonic_s
        if BANNER.search(text):
            self._dump, self._last_clock_s = Header(), 0.0
            self._dump.take(text)
            return [Notice("dump", "the console is sending its memory")]
        if self._dump is None:
            return self.live_row(text.split() or [""], now)
        return [] if self._dump.take(text) else self._dumped_row(self._dump, text.split(), now)

    def command(self, name: str, arguments: Mapping[str, Any], now: Now) -> list[Output]:
        return [Send(b"\r")] if name == "read" else super().command(name, arguments, now)

    def _dumped_row(self, dump: Header, cells: list[str], now: Now) -> list[Output]:
        named = named_cells(cells, dump.columns or unnamed_columns(cells))
        if dump.day is None:
            raise ValueError("the dump's date was lost; send it again")
        clock_s = clock_seconds(named["time"])
        while clock_s < self._last_clock_s - DAY_S / 2:
            clock_s += DAY_S
        time_s = self.clock.on(dump.day, clock_s, now)
        if dump.utc_offset_s is not None and self.options["utc_offset_h"] is None:
            time_s += self.clock.offset_s(now) - dump.utc_offset_s
        leap_s, self._last_clock_s = clock_s - self._last_clock_s, clock_s
        is_now = abs(self.clock.nearest(clock_s, now) - now.utc_s) <= AGREEMENT_S
        if is_now and AGREEMENT_S < leap_s < clock_s:  # real-time lines resumed without a pause
            self._dump = None
            return self.live_row(cells, now)
        return [row_reading(named, dump, time_s)]


class Gsm19Simulator(MagnetometerSimulator):
    """As a rover it reads only when triggered."""

    def record(self, time_s: float) -> bytes:
        return b"" if self.is_rover else self._line(time_s)

    def receive(self, data: bytes) -> bytes:
        return self._line(self.scene.clock.utc_s()) if self.is_rover and b"\r" in data else b""

    def _line(self, time_s: float) -> bytes:
        clock = self.console_time(time_s)
        field_nt, quality = self.measure(time_s)
        tenths = clock.microsecond // 100_000
        return f"{clock:%H%M%S}.{tenths}  {field_nt:8.2f} {quality}\r\n".encode()


DRIVER = Driver(
    name="gsm19",
    summary="GEM GSM-19 magnetometer: real-time readings, triggered readings and dumps",
    kind="magnetometer",
    evidence="The GSM-19 v7 manual, excerpts of real dumps, and for the real-time line one "
    "third-party logger (MARTAS). No capture of a live port.",
    unknowns="The real-time line in mobile and GPS modes, and any mark at the end of a dump. "
    "Transmission is reported to stop when the console's memory is full.",
    wiring="6-pin socket: B into the console, C out of it, E ground. Switch RTT on under Info > "
    "RS232, and give RTT and Send the same rate. Connect before starting a dump.",
    port=PortSettings(baud=115200),
    options={**CLOCK_OPTIONS, **SIMULATION_OPTIONS},
    protocol=Gsm19,
    simulator=Gsm19Simulator,
)
