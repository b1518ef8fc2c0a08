"""What the recorder watches besides the ports: the disk and the rejected lines.

The detail of a gap, a clock step or a tally begins with its figure, which the checks read back.
"""

import math
import shutil
from contextlib import suppress
from pathlib import Path

from tieback.drivers.clock import real_s
from tieback.logger.recording.live import Live
from tieback.logger.store.evidence import Event
from tieback.logger.times import duration

REJECTED = "rejected"
# Ten days of a 1 s base record, and room for the system to breathe.
LOW_DISK_MB = 200.0
_DISK_LOOK_S = 10.0
_TALLY_S = 60.0


def figure(event: Event) -> float:
    return float(event.detail.partition(" ")[0])


def span(seconds: float) -> str:
    return duration(seconds) if seconds >= 120 else f"{seconds:.0f} s"


def free_mb(path: Path) -> float:
    return shutil.disk_usage(path.resolve().parent).free / 1e6


class DiskWatch:
    def __init__(self) -> None:
        self.alarms: list[str] = []
        self._due_s = -math.inf

    def look(self, path: Path) -> None:
        if real_s() < self._due_s:
            return
        self._due_s = real_s() + _DISK_LOOK_S
        with suppress(OSError):  # a disk that is gone has its own alarm
            left_mb = free_mb(path)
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
