"""Holds back the readings of a line that may have lost its start, until the next line tells.

Times are the wall clock's, which is kept with the bytes, so that `reparse` decides the same.
"""

from typing import NamedTuple

from tieback.drivers.cut_lines import Start, judge_start
from tieback.drivers.protocol import Notice, Output, Protocol, Rejected, flagged
from tieback.drivers.readings import Reading

UNCONFIRMED = "unconfirmed"
_HELD_EVENT = "line held"
# A plug can come out and go in again in this time.
_PAUSE_S = 1.5
# An operator who pressed a button waits this long for the reading, or to hear why there is none.
_PATIENCE_S, _WARNING_S = 3.0, 5.0
_READ_AT_A_STATION = ("total_field", "resistance")
# A slow stream has its next line by now, and the held one is too old to stamp another reading.
_LONGEST_HOLD_S = 150.0


class _Line(NamedTuple):
    data: bytes
    time_s: float
    readings: list[Reading]

    @property
    def shown(self) -> str:
        return repr(self.data.decode("latin-1").strip())


class Hold:
    """Is given every line that has readings. Each method returns what may now be stored."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol  # for its alarm line
        self._held: _Line | None = None
        self._last: _Line | None = None

    @property
    def is_holding(self) -> bool:
        return self._held is not None

    def take(
        self, data: bytes, time_s: float, readings: list[Reading], is_first: bool
    ) -> list[Output]:
        line, outputs = _Line(data, time_s, readings), self.expire(time_s)
        last, self._last = self._last, line
        if self._held:
            return [*outputs, *self._settle(judge_start(self._held.data, data)), *readings]
        is_after_pause = last and abs(time_s - last.time_s) > _PAUSE_S
        if is_first or (last and is_after_pause and judge_start(data, last.data) is Start.CUT):
            self._held = line
            return outputs
        return [*outputs, *readings]

    def tick(self, time_s: float) -> list[Output]:
        outputs, held = self.expire(time_s), self._held
        if held is None or abs(time_s - held.time_s) < _WARNING_S:
            return outputs
        advice = "may have lost its start, and waits for the next line; if read by hand, read again"
        return self._protocol.warn(_HELD_EVENT, f"{held.shown} {advice}")

    def expire(self, time_s: float) -> list[Output]:
        if self._held is None:
            return []
        is_awaited = self._held.readings[0].quantity in _READ_AT_A_STATION
        limit_s = _PATIENCE_S if is_awaited else _LONGEST_HOLD_S
        return self.release() if abs(time_s - self._held.time_s) >= limit_s else []

    def release(self) -> list[Output]:
        """No line is coming that could tell."""
        return self._settle(Start.UNSURE)

    def _settle(self, start: Start) -> list[Output]:
        held, self._held = self._held, None
        self._protocol.warnings.pop(_HELD_EVENT, None)
        if held is None:
            return []
        if start is Start.WHOLE:
            return [*held.readings]
        if start is Start.CUT:
            return [Rejected(held.data, "it lost its start, as the next line shows")]
        detail = f"{held.shown} may have lost its start; compare it with the instrument's display"
        return [*(flagged(one, UNCONFIRMED) for one in held.readings), Notice(UNCONFIRMED, detail)]
