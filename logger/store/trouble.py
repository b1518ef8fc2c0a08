"""SQLite's errors, as a cause and a remedy."""

import sqlite3

from tieback.drivers.errors import InputError

# The first with STRICT tables. An older one takes a sound survey for a malformed one.
_OLDEST_SQLITE = (3, 37)
DAMAGED = (
    "it is damaged. Keep it with any -wal file, and go on in a backup or a new survey; "
    "the .recover command of sqlite3 salvages what it can"
)
# By the start of the error's name.
_ADVICE = {
    "SQLITE_FULL": "the disk is full; make room",
    "SQLITE_IOERR": "the disk is full, failing or unplugged; make room, or check it",
    "SQLITE_READONLY": "the disk or the file is read-only; unlock it, or work on a copy",
    "SQLITE_CANTOPEN": "its folder is read-only, full or gone; work on a copy elsewhere",
    "SQLITE_BUSY": "another program is writing to the file; close it",
    "SQLITE_PERM": "permission denied; work on a copy",
    "SQLITE_PROTOCOL": "its disk does not lock files properly; work on a copy on this laptop",
}
_DAMAGE_NAMES = ("SQLITE_CORRUPT", "SQLITE_NOTADB")
# SQLite gives these signs of a spoilt header, schema or text no code of their own.
_DAMAGE_WORDS = ("no such table", "no such column", "unsupported file format", "Could not decode")


def require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        have, need = (
            ".".join(map(str, one)) for one in (sqlite3.sqlite_version_info, _OLDEST_SQLITE)
        )
        raise InputError(
            f"this Python has SQLite {have}, and a survey needs {need} or later. No file was "
            "touched. Install tieback in a Python that brings its own, from python.org, uv or conda"
        )


def is_damage(error: Exception) -> bool:
    """Of an error in reading what every survey has."""
    return (
        isinstance(error, UnicodeDecodeError)
        or _name(error) in _DAMAGE_NAMES
        or str(error).startswith(_DAMAGE_WORDS)
    )


def store_trouble(error: Exception) -> str:
    """Any other error speaks for itself."""
    return DAMAGED if _name(error) in _DAMAGE_NAMES else _ADVICE.get(_name(error), str(error))


def _name(error: Exception) -> str:
    name = getattr(error, "sqlite_errorname", None) or ""
    return "_".join(name.split("_")[:2])
