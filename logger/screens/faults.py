"""A bug in one tab, or in a reduction behind it, is shown and leaves the rest running."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tieback.drivers.clock import real_s
from tieback.logger.recording.recorder import Recorder

# For one that no later success can clear.
_SHOWN_S = 60.0


class Faults:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._standing: dict[str, tuple[str, float]] = {}  # by place: what, and until when
        self.reported: set[str] = set()

    def alarms(self) -> list[str]:
        return [
            f"FAULT in {place}: do not trust what it shows. Recording goes on. {what}"
            for place, (what, until_s) in self._standing.items()
            if real_s() < until_s
        ]

    def add(self, place: str, what: str, shown_s: float = _SHOWN_S) -> None:
        is_new = place not in self._standing or real_s() >= self._standing[place][1]
        self._standing[place] = what, real_s() + shown_s
        if is_new:
            self.reported.add(f"{place}: {what}")
            self._recorder.report_fault(f"{place}: {what}")

    @contextmanager
    def caught(self, place: str, is_repeated: bool = True) -> Iterator[None]:
        """The alarm of work that is repeated stands until that work next succeeds."""
        try:
            yield
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            what = f"{error!r} at {Path(last.filename).name}:{last.lineno}"
            self.add(place, what, float("inf") if is_repeated else _SHOWN_S)
        else:
            if is_repeated:
                self._standing.pop(place, None)
