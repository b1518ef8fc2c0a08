"""The last resort, on leaving while the survey still cannot be written: another file elsewhere."""

import sqlite3
import tempfile
from contextlib import suppress
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.logger.recording.backlog import Backlog
from tieback.logger.store.definitions import define, read_definitions
from tieback.logger.store.file import Store
from tieback.logger.times import utc


def rescue(backlog: Backlog, store: Store) -> str:
    """Write what is held to a new survey on whichever disk takes it, and say what came of it."""
    count = backlog.held_readings
    name = f"{store.path.stem}-rescued-{utc(store.clock.utc_s()):%Y%m%d-%H%M%S}.db"
    for folder in (Path.home, tempfile.gettempdir):
        with suppress(InputError, OSError, RuntimeError, sqlite3.Error):
            path = Path(folder()) / name
            with Store.create(path, "log", store.clock) as spare:
                for subject in ("setting", "instrument"):
                    for key, values in read_definitions(store, subject).items():
                        define(spare, subject, key, values)
                backlog.write_to(spare)
            return (
                f"The last {count} readings are in {path}. "
                f"Make room, then run: tieback merge {store.path} {path}"
            )
    return f"The last {backlog.held_readings} readings are LOST: no other disk would take them"
