"""Deriving results in a thread without holding up the keyboard."""

import gc
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from textual.widget import Widget
from textual.worker import Worker, WorkerState

from tieback.logger.survey.store.file import Store

Result = TypeVar("Result")

# The screen gives up Python's lock for each row that it reads, and waits this long to get it back.
_TURN_S = 0.0001
_USUAL_TURN_S = sys.getswitchinterval()
# Two together would be no quicker, and would hold two seasons in memory.
_ONE_AT_A_TIME = threading.Lock()


def in_background(store: Store, work: Callable[[Store], Result]) -> Result:
    """Call it in the thread. The work gets the file anew, since the logger's may close first."""
    with _ONE_AT_A_TIME:
        # A season's results would set off full collections, each of which stops every thread.
        gc.disable()
        sys.setswitchinterval(_TURN_S)
        try:
            with Store(store.path, clock=store.clock) as own:
                own.query("BEGIN")  # so that an entry made meanwhile is not seen by halves
                return work(own)
        finally:
            sys.setswitchinterval(_USUAL_TURN_S)
            gc.collect()  # now, between entries, so that none falls due at the next Enter
            gc.enable()


class Background(Widget, Generic[Result]):
    """Never seen. It works on one request at a time, once the screen has been drawn."""

    DEFAULT_CSS = "Background { display: none; }"

    def __init__(self, store: Store, done: Callable[[Result | None], None]) -> None:
        """`done` hears only the answer to the latest request, or None if the work failed."""
        super().__init__()
        self._store, self._done = store, done
        self.wanted: Callable[[], Result] | None = None
        self._under_way: Callable[[], Result] | None = None

    def request(self, work: Callable[[Store], Result]) -> None:
        self.wanted = partial(in_background, self._store, work)
        self.app.call_after_refresh(self._start)

    def cancel(self) -> None:
        self.wanted = None

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state in (WorkerState.SUCCESS, WorkerState.ERROR):
            finished, self._under_way = self._under_way, None
            result = event.worker.result.pop() if event.worker.result else None
            if finished is self.wanted:
                self.wanted = None
                self._done(result)
            self._start()

    def _start(self) -> None:
        if self.wanted and not self._under_way:
            self._under_way = work = self.wanted
            # In a list, to be taken out: a finished worker lives on, and would keep its result.
            self.run_worker(lambda: [work()], "background", thread=True, exit_on_error=False)
