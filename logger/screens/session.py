"""Keeps a screen up for as long as the recorder runs, and ends both on a signal."""

import gc
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tieback.drivers.clock import real_s
from tieback.logger.recording.headless import record_headless
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stopping import WINDOWS_GRACE_S, Stopping
from tieback.logger.screens.app import FieldApp

# A screen that fails this soon, this many times running, will never work.
_AT_ONCE_S, _TRIES = 3.0, 3

# Windows ends the program soon after its window is closed, and finishing needs time too.
_PATIENCE_S = WINDOWS_GRACE_S / 2


def run_screen(
    recorder: Recorder, stopping: Stopping, offers_backup: bool, say: Callable[[str], None]
) -> bool:
    """Open it again if a bug closes it. False if it had to be given up."""

    async def opened(pilot: object) -> None:
        stopping.never_suspend()  # only now, because Textual sets these signals as it starts
        gc.freeze()  # what exists now stays, and would lengthen the pause of each full collection
        gc.enable()

    failures, has_failed = 0, False
    while failures < _TRIES:
        app, started_s = FieldApp(recorder, stopping, offers_backup), real_s()
        if has_failed:
            app.faults.add("the screen", "It was reopened; see that your last entry is there")
        gc.disable()  # opening makes many objects and no garbage
        try:
            with watchdog(recorder, stopping):
                app.run(auto_pilot=opened)
        finally:
            gc.enable()
        if not app.return_code or stopping.due:
            return not app.return_code
        recorder.switch_off()
        failures, has_failed = failures + 1 if real_s() - started_s < _AT_ONCE_S else 0, True
    say("FAULT: the screen keeps failing. Write readings on paper; all that was saved stays")
    if recorder.links:
        record_headless(recorder, stopping, say)
    return False


@contextmanager
def watchdog(recorder: Recorder, stopping: Stopping) -> Iterator[None]:
    screen_ended = threading.Event()

    def watch() -> None:
        if stopping.wait_for(screen_ended.is_set):
            return
        due_s = real_s() + _PATIENCE_S
        recorder.close_ports()  # at once, because a transmitter may be on
        with suppress(sqlite3.Error, OSError):  # finishing tries again, and says what became of it
            recorder.flush()
        if not screen_ended.wait(max(0.0, due_s - real_s())):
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
