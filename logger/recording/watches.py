"""What the recorder watches besides the ports: the clock, the disk and the rejected lines.

The detail of each of their events begins with its figure, which the checks read back.
"""

import math
import shutil
import threading
from pathlib import Path

from tieback.drivers.clock import Clock, real_s
from tieback.logger.recording.live import Live
from tieback.logger.store.evidence import Event
from tieback.logger.times import duration

CLOCK_STEP, REJECTED = "clock step", "rejected"
LEAST_STEP_S = 2.0
# Ten days of a 1 s base record, and room for the system to breathe.
LOW_DISK_MB = 200.0
_STEP_ALARM_S = 300.0
_DISK_LOOK_S = 10.0
_TALLY_S = 60.0


def figure(event: Event) -> float:
    return float(event.detail.partition(" ")[0])


def span(seconds: float) -> str:
    return duration(seconds) if seconds >= 120 else f"{seconds:.0f} s"


def describe_step(step_s: float) -> str:
    """
    >>> describe_step(-3600), describe_step(42)
    ('back 1 h 00 min', 'forward 42 s')
    """
    return f"{'forward' if step_s > 0 else 'back'} {span(abs(step_s))}"


def step_event(now_s: float, step_s: float, when: str = "to this time") -> Event:
    detail = f"{step_s:+.1f} s: the laptop's clock went {describe_step(step_s)}, {when}"
    return Event(now_s, None, CLOCK_STEP, detail)


class ClockWatch:
    """Notices the wall clock being set. Sleep and daylight saving are no steps."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._offset_s: float | None = None
        self._step_s, self._stepped_s = 0.0, -math.inf

    def look(self) -> Event | None:
        with self._lock:
            elapsed_s, utc_s = self._clock.elapsed_s(), self._clock.utc_s()
            if self._clock.elapsed_s() - elapsed_s > LEAST_STEP_S / 4:
                return None  # held up between the two, so they cannot be compared
            before_s, self._offset_s = self._offset_s, utc_s - elapsed_s
            if before_s is None or abs(self._offset_s - before_s) < LEAST_STEP_S:
                return None
            self._step_s, self._stepped_s = self._offset_s - before_s, real_s()
            return step_event(utc_s, self._step_s)

    def alarms(self) -> list[str]:
        if real_s() - self._stepped_s > _STEP_ALARM_S:
            return []
        return [f"CLOCK STEPPED {describe_step(self._step_s)}: check what it spoils before leaving"]


def free_mb(path: Path) -> float:
    return shutil.disk_usage(path.resolve().parent).free / 1e6


class DiskWatch:
    def __init__(self, path: Path) -> None:
        self.alarms: list[str] = []
        self._path, self._due_s = path.resolve(), -math.inf

    def look(self) -> None:
        if real_s() < self._due_s:
            return
        self._due_s = real_s() + _DISK_LOOK_S
        try:
            self._path.stat()  # SQLite would write on, to a file that no longer has a name
            left_mb = free_mb(self._path)
        except OSError:
            self.alarms = [f"FILE GONE: {self._path} was moved, deleted or unplugged; put it back"]
        else:
            low = left_mb < LOW_DISK_MB
            self.alarms = [f"LOW DISK: {left_mb:.0f} MB left; make room"] if low else []


class RejectedTally:
    """One event a minute at most for each instrument, however bad the noise."""

    def __init__(self) -> None:
        self._told: dict[str, tuple[Live, int, float]] = {}

    def look(self, name: str, live: Live, now_s: float, is_last: bool = False) -> Event | None:
        source, told, told_s = self._told.get(name, (live, 0, -math.inf))
        count = live.rejected_count
        new = count - told if source is live else count
        if not new or not live.last_rejected or (real_s() - told_s < _TALLY_S and not is_last):
            return None
        self._told[name] = live, count, real_s()
        lines = "line" if new == 1 else "lines"
        return Event(now_s, name, REJECTED, f"{new} {lines}; the last: {live.last_rejected.reason}")
