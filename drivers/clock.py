"""The survey's clock, and a stand-in that can be wound forward."""

import sys
import time


def real_s() -> float:
    """Real time from some origin. It never steps, and it runs on while the laptop sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


class Clock:
    """The laptop's clock."""

    def utc_s(self) -> float:
        return time.time()

    def elapsed_s(self) -> float:
        """Never steps, so a change in `utc_s() - elapsed_s()` shows that the wall clock did."""
        return real_s()


class ModelClock(Clock):
    """Starts at a chosen time and runs at the true rate, plus whatever `advance` adds."""

    def __init__(self, start_s: float) -> None:
        self._offset_s = start_s - time.monotonic()

    def advance(self, seconds: float) -> None:
        self._offset_s += seconds

    def utc_s(self) -> float:
        return time.monotonic() + self._offset_s

    def elapsed_s(self) -> float:
        return self.utc_s()
