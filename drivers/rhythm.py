"""How often an instrument usually speaks, so that its silence can be noticed. No I/O."""

import re
from collections import deque
from itertools import pairwise

# Bytes closer together than this are one beat.
_SAME_BEAT_S = 0.25
# A stream is quicker than a hand on a button, or more even.
_QUICK_S, _QUICK_BEATS = 2.5, 3
_EVEN, _EVEN_BURSTS = 1.25, 4
# A slow instrument may take this long over each report.
_LONGEST_BURST_S = 5.0
# The floor lets a polled instrument miss one reply.
_SILENT_INTERVALS, _SILENT_FLOOR_S = 3.0, 5.0
_LIVE_S, _DUMP_GAIN_S = 10.0, 1.5
_KEPT_BYTES = 512
_LINE_ENDS = re.compile(rb"[\r\n]+")


class Rhythm:
    """Learnt from the bytes alone, and kept from one connection to the next."""

    def __init__(self) -> None:
        self.usual_s: float | None = None  # None unless it streams
        self.heard_s: float | None = None
        self._beats_s: deque[float] = deque(maxlen=2 * _QUICK_BEATS)  # of the present burst
        self._bursts_s: deque[float] = deque(maxlen=_EVEN_BURSTS)  # when each began
        self._tail = b""
        self._is_reopened = False
        self._age_s: float | None = None

    @property
    def patience_s(self) -> float | None:
        """How long a silence may last."""
        return self.usual_s and max(_SILENT_FLOOR_S, _SILENT_INTERVALS * self.usual_s)

    def hear(self, data: bytes, now_s: float) -> None:
        self.heard_s, self._tail = now_s, (self._tail + data)[-_KEPT_BYTES:]
        self._is_reopened = False
        beats_s, bursts_s = self._beats_s, self._bursts_s
        if beats_s and now_s - beats_s[-1] < _SAME_BEAT_S:
            return
        if not beats_s or now_s - beats_s[-1] > _QUICK_S:
            beats_s.clear()
            bursts_s.append(now_s)
        beats_s.append(now_s)
        if bursts_s and now_s - bursts_s[-1] > _LONGEST_BURST_S:
            bursts_s.clear()
        slow_s = _intervals_s(bursts_s)
        if len(bursts_s) == _EVEN_BURSTS and max(slow_s) <= _EVEN * min(slow_s):
            self.usual_s = max(slow_s)
        elif len(beats_s) >= _QUICK_BEATS:
            self.usual_s = max(_intervals_s(beats_s))

    def note_age(self, age_s: float) -> None:
        """Live readings are all of one age, even by a wrong clock. Those of a dump are not."""
        before_s, self._age_s = self._age_s, age_s
        if before_s is not None and abs(age_s) > _LIVE_S and before_s - age_s > _DUMP_GAIN_S:
            self.forget()

    def forget(self) -> None:
        """What came was asked for by the operator, or was a memory dump."""
        self.usual_s = None
        self._beats_s.clear()
        self._bursts_s.clear()

    def reconnected(self) -> None:
        """Half a line went with the old connection."""
        self._is_reopened = True
        self._tail = self._tail[: max(self._tail.rfind(b"\r"), self._tail.rfind(b"\n")) + 1]

    def missed_a_beat(self, now_s: float) -> bool:
        """Whether a stream has paused, so that its next line may be only a tail."""
        return self.usual_s is not None and self._has_paused(now_s)

    def cut_lines(self, data: bytes, now_s: float) -> tuple[bool, bool]:
        """After a pause: whether the line before it lost its end, and the one after it its start.

        A cable that comes off at the instrument's end leaves the port open, so nothing else shows
        that `10`, a pause and `3.25` are not one number.
        """
        if not self._has_paused(now_s) and not self._is_reopened:  # however briefly
            return False, False
        *whole, unfinished = _LINE_ENDS.split(self._tail)
        lost_end = bool(re.search(rb"\d", unfinished))  # a prompt has no end either, nor a digit
        first = _LINE_ENDS.split(data if lost_end else unfinished + data)[0]
        is_short = not whole or 0 < len(first) < len(whole[-1])
        return lost_end, is_short and (lost_end or self.usual_s is not None)

    def _has_paused(self, now_s: float) -> bool:
        pause_s = 0.0 if self.heard_s is None else now_s - self.heard_s
        return pause_s >= (max(1.0, 1.5 * self.usual_s) if self.usual_s else _QUICK_S)


def _intervals_s(times_s: deque[float]) -> list[float]:
    return [later - earlier for earlier, later in pairwise(times_s)]
