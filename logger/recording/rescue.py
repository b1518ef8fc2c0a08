"""The last resort, when the survey cannot be written or is no longer ours: a file elsewhere."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.recording.backlog import Backlog
from tieback.logger.survey.store.copies import copy_verified, first_fault
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.evidence import Event, add_event, add_form
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.guard import Guard, Loss
from tieback.logger.survey.store.readings import add_readings
from tieback.logger.survey.times import utc

FILE_GONE = "file gone"
_FAILURES = (InputError, OSError, RuntimeError, sqlite3.Error)


class Entry(NamedTuple):
    instrument: str
    time_s: float
    form: Mapping[str, Any]
    readings: Sequence[Reading]

    def write_to(self, store: Store) -> range:
        with store.transaction():
            evidence_id = add_form(store, self.instrument, self.time_s, self.form)
            return add_readings(store, self.instrument, evidence_id, self.readings)


class Removal:
    """Carries a survey that is taken from under the recorder to another file, to go on there."""

    def __init__(self, store: Store) -> None:
        self.entries: list[Entry] = []  # the operator's, in case the file is overwritten
        self._store, self._home = store, store.path.resolve()
        self._cause = ""
        self._spare: Path | None = None
        self._is_whole = True

    @property
    def alarm(self) -> str | None:
        if not self._cause:
            return None
        said = f"FILE GONE: {self._home.name} {self._cause}"
        if not self._spare:
            return f"{said}; saving it elsewhere"
        if self._is_whole:
            said += f". Everything, from the start, is saved in {self._spare}"
        else:
            said += (
                f", and earlier readings may be LOST. What follows is saved in {self._spare}, "
                "with this run's entries as first typed, without their amendments"
            )
        merge = _merge_command(self._home, self._spare)
        if os.path.exists(self._home):
            return f"{said}. After logging, run: {merge}"
        return f"{said}. Go on with that file, or put the survey back and run: {merge}"

    def carry(self, guard: Guard, loss: Loss) -> Path:
        """The file to go on in. Raises OSError if no disk takes it."""
        self._cause, self._spare = self._cause or loss.cause, None
        is_whole = _is_whole(guard)
        for path in _spare_paths(self._home, self._store):
            with suppress(*_FAILURES):
                if is_whole:
                    copy_verified(guard.writer, path)
                else:
                    self._begin_anew(guard, path)
                with Store(path, "log", self._store.clock) as spare:
                    detail = f"{guard.path} {loss.cause}; logging went on in {path}"
                    if not is_whole:
                        detail += ", without what was recorded before"
                    add_event(spare, Event(spare.clock.utc_s(), None, FILE_GONE, detail))
                if is_whole:
                    with suppress(OSError):
                        guard.set_aside.unlink()
                self._spare, self._is_whole = path, self._is_whole and is_whole
                return path
        raise OSError(f"the survey {loss.cause}, and no other disk takes it; make room")

    def _begin_anew(self, guard: Guard, path: Path) -> None:
        with Store.create(path, "log", self._store.clock) as spare, spare.transaction() as target:
            guard.copy_definitions(target)
            for entry in self.entries:
                entry.write_to(spare)


def rescue(backlog: Backlog, store: Store) -> str:
    """Write what is held to a new survey on whichever disk takes it, and say what came of it."""
    count = backlog.held_readings
    for path in _spare_paths(store.path, store):
        with suppress(*_FAILURES):
            with Store.create(path, "log", store.clock) as spare:
                for subject in ("setting", "instrument"):
                    for key, values in read_definitions(store, subject).items():
                        define(spare, subject, key, values)
                backlog.write_to(spare)
            return (
                f"The last {count} readings are in {path}. "
                f"Make room, then run: {_merge_command(store.path, path)}"
            )
    return f"The last {backlog.held_readings} readings are LOST: no other disk would take them"


def _is_whole(guard: Guard) -> bool:
    """An overwritten file is read partly from our log, and partly from the stranger's pages."""
    try:
        return not first_fault(guard.writer) and guard.has_known_rows()
    except (InputError, sqlite3.Error, UnicodeDecodeError):
        return False


def _spare_paths(survey: Path, store: Store) -> Iterator[Path]:
    """A free name in each folder that may have room."""
    stem = f"{survey.stem}-rescued-{utc(store.clock.utc_s()):%Y%m%d-%H%M%S}"
    for folder in (Path.home, tempfile.gettempdir):
        with suppress(OSError, RuntimeError):
            path, number = Path(folder()) / f"{stem}.db", 1
            while path.exists() or Path(f"{path}-lock").exists():
                number += 1
                path = path.with_name(f"{stem}-{number}.db")
            yield path


def _merge_command(survey: Path, other: Path) -> str:
    paths = (f'"{path}"' if " " in str(path) else str(path) for path in (survey, other))
    return f"tieback merge {' '.join(paths)}"
