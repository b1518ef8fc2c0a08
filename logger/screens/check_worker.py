"""Keeps the check up to date in a thread, and out of the way of the operator's Enter."""

import time
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, cast

from textual.widget import Widget
from textual.worker import Worker, WorkerState

from tieback.logger.checks import check_survey
from tieback.logger.recording.recorder import Recorder
from tieback.logger.results.finding import Finding
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.screens.background import in_background
from tieback.logger.store.file import Store
from tieback.logger.times import utc

if TYPE_CHECKING:
    from tieback.logger.screens.app import FieldApp

# Streams change the survey without an entry, so a check also goes out of date by itself.
_KEEPS_IN_VIEW_S, _KEEPS_S = 30.0, 600.0


class CheckWorker(Widget):
    """Never seen. Its tab asks it to keep up, and shows its findings."""

    DEFAULT_CSS = "CheckWorker { display: none; }"
    # Behind another tab it waits for this pause after a change, while the crew packs up.
    PAUSE_S = 3.0

    def __init__(self, recorder: Recorder) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self.day: date | None = None
        self.trouble = ""
        self.whole_survey = False
        self._recorder = recorder
        self._latest: Snapshot | None = None  # the app makes a new one for every change
        self._changes = self._checking = self._checked = 0
        self._changed_s = self._checked_s = 0.0
        self._busy = False

    @property
    def is_current(self) -> bool:
        return self._checked == self._changes

    def expire(self) -> None:
        self._changes, self._changed_s = self._changes + 1, time.monotonic()

    def keep_up(self, in_view: bool) -> None:
        if (snapshot := cast("FieldApp", self.app).snapshot) is not self._latest:
            self._latest = snapshot
            self.expire()
        now_s = time.monotonic()
        if self.is_current:
            is_due = now_s - self._checked_s > (_KEEPS_IN_VIEW_S if in_view else _KEEPS_S)
        else:
            is_due = in_view or now_s - self._changed_s >= self.PAUSE_S
        if is_due and not self._busy:
            self._busy, self._checking = True, self._changes
            today = utc(self._recorder.clock.utc_s()).astimezone(snapshot.settings.zone).date()
            check = partial(_check, None if self.whole_survey else today, in_view)
            work = partial(in_background, self._recorder.store, check)
            self.run_worker(work, "check", thread=True, exit_on_error=False)

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state == WorkerState.ERROR:
            self.findings, self.trouble = [], str(event.worker.error)
        elif event.state == WorkerState.SUCCESS and event.worker.result:
            (self.day, self.findings), self.trouble = event.worker.result, ""
        else:
            return
        self._busy, self._checked, self._checked_s = False, self._checking, time.monotonic()


def _check(day: date | None, in_view: bool, store: Store) -> tuple[date | None, list[Finding]]:
    found = check_survey(Snapshot(store, day))
    # With nothing read today, it is the earlier days that the operator has come to see.
    if day and in_view and not any(one.stations for one in found):
        return None, check_survey(Snapshot(store))
    return day, found
