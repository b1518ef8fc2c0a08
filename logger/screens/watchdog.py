"""Ends the recording even if the screen cannot end: Textual hangs once its terminal is closed."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stopping import Stopping

_PATIENCE_S = 5.0


@contextmanager
def watchdog(recorder: Recorder, stopping: Stopping) -> Iterator[None]:
    screen_ended = threading.Event()

    def watch() -> None:
        if stopping.wait_for(screen_ended.is_set):
            return
        recorder.close_ports()  # at once, because a transmitter may be on
        if not screen_ended.wait(_PATIENCE_S):
            try:
                recorder.finish()
                recorder.store.close()
            finally:
                os._exit(1)

    threading.Thread(target=watch, name="watchdog", daemon=True).start()
    try:
        yield
    finally:
        screen_ended.set()
