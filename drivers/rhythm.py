"""An instrument's usual pace, and whether its link is down or silent. No I/O."""

import re
from collections import deque
from itertools import pairwise

from tieback.drivers.protocol import Notice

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

DISCONNECTED, SILENT, GAP = "disconnected", "silent", "gap"
_FIRST_BYTE_S = 15.0
# While it stays silent, the port is opened afresh less and less often.
_SLOWEST_REOPEN_S = 60.0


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


def gap_notice(length_s: float, cause: str) -> Notice:
    """Its event has the time at which the gap ended."""
    detail = f"{length_s:.1f} s without data, up to this time: {cause}"
    return Notice(GAP, detail, {"length_s": round(length_s, 1), "cause": cause})


class Outage:
    """Each method returns the events that it gives rise to."""

    def __init__(self, rhythm: Rhythm, speaks_first: bool) -> None:
        self.problem = ""
        self.is_silent = False
        self._rhythm, self._speaks_first = rhythm, speaks_first
        self._gap: tuple[float, str] | None = None  # its start and its cause
        self._opened_s = 0.0

    def opened(self, now_s: float) -> list[Notice]:
        self._opened_s = now_s
        if self.is_silent:
            return []
        self.problem = ""
        return [] if self._rhythm.usual_s else self.ended(now_s)  # a stream's ends with its bytes

    def lost(self, problem: str, now_s: float) -> list[Notice]:
        is_news = self.is_silent or not self.problem
        self.problem, self.is_silent = problem, False
        self.began(problem, now_s)
        return [Notice(DISCONNECTED, problem)] if is_news else []

    def began(self, cause: str, now_s: float) -> None:
        heard_s = self._rhythm.heard_s if self._rhythm.usual_s else None
        self._gap = self._gap or (heard_s or now_s, cause)

    def ended(self, now_s: float) -> list[Notice]:
        gap, self._gap = self._gap, None
        self.problem, self.is_silent = "", False
        return [gap_notice(now_s - gap[0], gap[1])] if gap else []

    def needs_reopening(self, now_s: float) -> bool:
        heard_s, patience_s = self._rhythm.heard_s, self._rhythm.patience_s
        if heard_s is None and self._speaks_first:
            patience_s = _FIRST_BYTE_S
        if patience_s is None:
            return False
        if self.is_silent and self._gap:
            patience_s = max(patience_s, min(self._opened_s - self._gap[0], _SLOWEST_REOPEN_S))
        return now_s - max(heard_s or 0.0, self._opened_s) > patience_s

    def fell_silent(self) -> list[Notice]:
        if self.is_silent:
            return []
        if usual_s := self._rhythm.usual_s:
            self.problem = f"it spoke every {usual_s:.3g} s or less; check its power and its cable"
        else:
            self.problem = "nothing heard yet; is it on, set to send, and on the right cable?"
        self.is_silent = True
        self.began("the port was open but silent", self._opened_s)
        return [Notice(SILENT, self.problem)]
