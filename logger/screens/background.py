"""Deriving results in a thread without holding up the keyboard."""

import gc
import sys
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from textual.widget import Widget
from textual.worker import Worker, WorkerState

from tieback.logger.survey.store.copies import one_moment
from tieback.logger.survey.store.file import Store

Result = TypeVar("Result")

# The screen gives up Python's lock for each row that it reads, and waits this long to get it back.
_TURN_S = 0.0001
_USUAL_TURN_S = sys.getswitchinterval()
# Two together would be no quicker, and would hold two seasons in memory.
_ONE_AT_A_TIME = threading.Lock()


class Background(Widget, Generic[Result]):
    """The one way to work in a thread. It is never seen, and takes one request at a time."""

    DEFAULT_CSS = "Background { display: none; }"

    def __init__(self, done: Callable[[Result], None], failed: Callable[[str], None]) -> None:
        """Only the latest request is answered: by `done`, or by `failed` with the reason."""
        super().__init__()
        self._done, self._failed = done, failed
        self.wanted: Callable[[], Result] | None = None
        self._under_way: Callable[[], Result] | None = None

    def request(self, work: Callable[[], Result]) -> None:
        """It starts once the screen has been drawn."""
        self.wanted = work
        self.app.call_after_refresh(self._start)

    def cancel(self) -> None:
        self.wanted = None

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state not in (WorkerState.SUCCESS, WorkerState.ERROR):
            return
        finished, self._under_way = self._under_way, None
        results = [event.worker.result.pop()] if event.worker.result else []
        if finished is self.wanted:
            self.wanted = None
            if results:
                self._done(results[0])
            else:
                self._failed(str(event.worker.error))
        self._start()

    def _start(self) -> None:
        if self.wanted and not self._under_way:
            self._under_way = work = self.wanted
            # In a list, to be taken out: a finished worker lives on, and would keep its result.
            self.run_worker(lambda: [work()], "background", thread=True, exit_on_error=False)


def with_own_file(store: Store, work: Callable[[Store], Result]) -> Callable[[], Result]:
    """Work that reads the survey gets the file anew, since the logger's may close first."""

    def run() -> Result:
        with _ONE_AT_A_TIME:
            # A season's results would set off full collections, each of which stops every thread.
            gc.disable()
            sys.setswitchinterval(_TURN_S)
            try:
                with Store(store.path, clock=store.clock) as own, one_moment(own):
                    return work(own)
            finally:
                sys.setswitchinterval(_USUAL_TURN_S)
                gc.collect()  # now, between entries, so that none falls due at the next Enter
                gc.enable()

    return run
