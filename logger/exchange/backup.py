"""A verified copy of a survey in one file, made while logging goes on."""

import os
import sqlite3
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.survey.output import is_companion, together
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.store.copies import copy_verified, one_moment
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import local


def parse_place(text: str) -> Path | None:
    """A file or folder as typed. One that ends in a slash must be a folder that is there."""
    text = text.strip().strip('"')
    place = Path(os.path.expanduser(text))
    if text.endswith(("/", os.sep)) and not place.is_dir():
        raise InputError(f"there is no folder {text}; is the disk plugged in?")
    return place if text else None


def back_up(store: Store, place: Path | None = None, overwrite: bool = False) -> str:
    """Copy the survey to a file or into a folder, by default its own, and say what was done."""
    place = place or store.path.parent
    path = _dated_name(store, place) if place.is_dir() else place
    _require_free(path, store.path, overwrite)
    set_aside: list[str] = []
    try:
        with together(set_aside.append), one_moment(store) as source:
            count = copy_verified(source, path)
    except sqlite3.Error as error:
        raise InputError(
            f"{path} was not written: {error}; check the disk, or try another"
        ) from error
    readings = counted(count, "reading")
    done = f"backed up to {path}: {readings}, {path.stat().st_size / 1e6:.1f} MB, verified"
    return "; ".join([done, *set_aside])


def _dated_name(store: Store, folder: Path) -> Path:
    moment = local(store.clock.utc_s(), read_settings(store).zone, "%Y%m%d-%H%M")
    path, number = folder / f"{store.path.stem}-{moment}{store.path.suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{store.path.stem}-{moment}-{number}{store.path.suffix}"
    return path


def _require_free(path: Path, survey: Path, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; is the disk plugged in?")
    if path.exists() and path.samefile(survey):
        raise InputError(f"{path} is the survey itself; choose another name")
    # SQLite would apply a log left beside that name to the new copy.
    logs = [Path(f"{path}{ending}") for ending in ("-wal", "-journal")]
    if is_companion(path) or any(log.exists() for log in logs):
        raise InputError(f"{path} belongs to a survey that may be open; choose another name")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file; name one to write")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists already; choose another name, or use backup --overwrite")
