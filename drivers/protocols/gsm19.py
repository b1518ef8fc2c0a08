"""GEM GSM-19: real-time lines, and dumps started on its keypad.

A carriage return makes a hand-triggered console take a reading, so only the operator sends one.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.errors import InputError
from tieback.drivers.magnetometers.arrivals import keeps_pace
from tieback.drivers.magnetometers.console_clock import (
    AGREEMENT_S,
    CABLE_REMEDY,
    CLOCK_OPTIONS,
    DUMP_EVENT,
    UNCLEAR_HOUR,
)
from tieback.drivers.magnetometers.gem_dump import Dump, Setting
from tieback.drivers.magnetometers.gem_rows import BANNER, Header, may_be_row, split_cells
from tieback.drivers.protocol import Notice, Now, Output, Send
from tieback.drivers.protocols.gem import GemProtocol
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.magnetic import SIMULATION_OPTIONS, MagnetometerSimulator
from tieback.drivers.times import DAY_S

# A dump has no end mark. It is over after this long without a line.
_DUMP_PAUSE_S = 5.0
# It is over too when real-time lines resume, which a pause or their pace shows.
_ROW_PAUSE_S, _PACED_ROWS = 0.5, 3


class Gsm19(GemProtocol):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._setting = Setting(
            self.clock.given_zone, self.clock.survey_zone, CABLE_REMEDY, options.get("survey_crs")
        )
        self._heard_s = 0.0
        self._untold: list[str] = []  # warnings about the dump
        self._begin(Header())

    def parse(self, line: bytes, now: Now) -> list[Output]:
        text = line.decode("ascii")
        waited_s, self._heard_s = now.monotonic_s - self._heard_s, now.monotonic_s
        if waited_s > _DUMP_PAUSE_S:
            self._begin(Header())
        if following := self._header.next_file(text):
            self._begin(following)
        if not may_be_row(text) and self._header.take(text):
            outputs = self.arrivals.release() if following else []
            if BANNER.search(text):
                outputs.append(Notice(DUMP_EVENT, "the console is sending its memory"))
            return outputs
        return self._row(text, waited_s, now)

    def command(self, name: str, arguments: Mapping[str, Any], now: Now) -> list[Output]:
        if name != "read":
            return super().command(name, arguments, now)
        self.arrivals.asked(now)
        return [Send(b"\r")]

    def _begin(self, header: Header) -> None:
        self._header = header
        self._dump: Dump | None = None
        self._last_row_s: float | None = None
        self._paced_rows = 0

    def _row(self, text: str, waited_s: float, now: Now) -> list[Output]:
        cells, live = split_cells(text), None
        if self._header.day or self._header.columns:
            with suppress(ValueError):
                live = self.as_live(cells, Header(), now)
        if live and self._has_resumed(live, waited_s, now):
            self._begin(Header())
        header = self._header
        if header.day is None:
            return self.arrivals.take(self.as_live(cells, header, now), now)
        self._dump = self._dump or Dump(header, header.day, self._setting, self._untold.append)
        try:
            reading = self._dump.reading(text)
        except InputError as error:
            raise ValueError(UNCLEAR_HOUR) from error
        notices = [Notice(DUMP_EVENT, warning) for warning in self._untold]
        self._untold.clear()
        return [reading, *notices]

    def _has_resumed(self, row: Reading, waited_s: float, now: Now) -> bool:
        """The time of day alone shows nothing: an earlier day's dump may pass through it."""
        last_s, self._last_row_s = self._last_row_s, row.time_s
        step_s = 0.0 if last_s is None else row.time_s - last_s
        is_paced = keeps_pace(step_s, waited_s)
        self._paced_rows = self._paced_rows + 1 if is_paced else 0
        if abs(row.time_s - now.utc_s) > AGREEMENT_S:
            return self._paced_rows >= _PACED_ROWS
        went_back = -DAY_S / 2 < step_s < -AGREEMENT_S
        paused = self._dump is not None and waited_s > _ROW_PAUSE_S
        return is_paced or went_back or paused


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
