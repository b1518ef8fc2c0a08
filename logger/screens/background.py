"""Deriving results in a thread without holding up the keyboard."""

import gc
import sys
from collections.abc import Callable
from typing import TypeVar

from tieback.logger.store.file import Store

Result = TypeVar("Result")

# The screen gives up Python's lock for each row that it reads, and waits this long to get it back.
_TURN_S = 0.0001
_USUAL_TURN_S = sys.getswitchinterval()


def in_background(store: Store, work: Callable[[Store], Result]) -> Result:
    """Call it in the thread. The work gets the file anew, since the logger's may close first."""
    # A season's results would set off full collections, each of which stops every thread.
    gc.disable()
    sys.setswitchinterval(_TURN_S)
    try:
        with Store(store.path, clock=store.clock) as own:
            own.query("BEGIN")  # so that an entry made meanwhile is not seen by halves
            return work(own)
    finally:
        sys.setswitchinterval(_USUAL_TURN_S)
        gc.enable()
