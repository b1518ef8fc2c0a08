"""Adjusts the whole of a large survey in a thread, once the loop in hand has been drawn."""

from collections.abc import Callable
from functools import partial

from textual.widget import Widget
from textual.worker import Worker, WorkerState

from tieback.logger.results.gravity.following import Settled, settle
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.screens.background import in_background
from tieback.logger.store.file import Store


class AdjustmentWorker(Widget):
    """Never seen."""

    DEFAULT_CSS = "AdjustmentWorker { display: none; }"

    def __init__(self, store: Store, done: Callable[[Settled | None], None]) -> None:
        """`done` hears only the answer to the latest request, or None if the work failed."""
        super().__init__()
        self._store, self._done = store, done
        self._wanted: Callable[[], Settled] | None = None
        self._running_work: Callable[[], Settled] | None = None

    def request(self, meter: str, saved_id: int | None) -> None:
        def work(store: Store) -> Settled:
            return settle(Snapshot(store), meter, store.clock.utc_s(), saved_id)

        self._wanted = partial(in_background, self._store, work)
        self.app.call_after_refresh(self._start)

    def cancel(self) -> None:
        self._wanted = None

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state in (WorkerState.SUCCESS, WorkerState.ERROR):
            finished, self._running_work = self._running_work, None
            if finished is self._wanted:
                self._wanted = None
                self._done(event.worker.result)
            self._start()

    def _start(self) -> None:
        if self._wanted and not self._running_work:
            self._running_work = self._wanted
            self.run_worker(self._wanted, "adjustment", thread=True, exit_on_error=False)
