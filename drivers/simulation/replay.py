"""A capture, played to a port as if the instrument were there."""

import re
from codecs import BOM_UTF8
from collections import deque
from datetime import UTC, datetime

from tieback.drivers.simulation.scene import Scene, Simulator

_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# Loggers put the time of arrival before each line. The instrument never sent that.
_ARRIVAL = re.compile(rb"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)[ \t]")
_BITS_PER_BYTE = 10
_LEAD_IN_S = 0.5  # a program discards what arrives while it is still opening the port
_LONGEST_GAP_S = 60.0
_LONGEST_TICK_S = 0.1
_BYTES_PER_TICK = 256  # a pseudo-terminal drops what its reader is too slow for


def schedule(capture: bytes, baud: int) -> list[tuple[float, bytes]]:
    """Each line with its time from the start: as recorded, or else as the cable would carry it."""
    lines, due_s, last_arrival, wire_s = [], 0.0, None, 0.0
    for line in _LINE.findall(capture.removeprefix(BOM_UTF8)):
        arrival, line = _split_arrival(line)
        if arrival and last_arrival:
            due_s += min(max(0.0, (arrival - last_arrival).total_seconds()), _LONGEST_GAP_S)
        else:
            due_s += wire_s
        last_arrival, wire_s = arrival or last_arrival, len(line) * _BITS_PER_BYTE / baud
        lines.append((due_s, line))
    return lines


def _split_arrival(line: bytes) -> tuple[datetime | None, bytes]:
    try:
        if stamp := _ARRIVAL.match(line):
            moment = datetime.fromisoformat(stamp[1].decode())
            return moment.replace(tzinfo=moment.tzinfo or UTC), line[stamp.end() :]
    except ValueError:
        pass  # it only looked like a time, so it is the instrument's
    return None, line


class Replay(Simulator):
    """It answers nothing, and pauses while no program has the port open."""

    waits_for_listener = True

    def __init__(self, scene: Scene, capture: bytes, baud: int, speed: float = 1.0) -> None:
        super().__init__(scene, {})
        self._lines = deque((due_s / speed, line) for due_s, line in schedule(capture, baud))
        self._played_s = -_LEAD_IN_S
        self._ticked_s = scene.clock.elapsed_s()

    @property
    def finished(self) -> bool:
        return not self._lines

    def tick(self) -> bytes:
        before_s, self._ticked_s = self._ticked_s, self.scene.clock.elapsed_s()
        self._played_s += min(self._ticked_s - before_s, _LONGEST_TICK_S)
        spoken = b""
        while self._lines and self._lines[0][0] <= self._played_s:
            due_s, line = self._lines.popleft()
            room = _BYTES_PER_TICK - len(spoken)
            spoken += line[:room]
            if line[room:]:
                self._lines.appendleft((due_s, line[room:]))
                break
        return spoken
