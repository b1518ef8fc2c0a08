"""Whether a file is a sound survey, and SQLite's errors as a cause and a remedy."""

import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path, PurePath

from tieback.drivers.errors import InputError
from tieback.logger.survey.store import migrations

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

_SIGNATURE = b"SQLite format 3\0"
# A larger file is only sampled, so that a season opens as quickly as a day.
CHECKED_WHOLE_BYTES = 8_000_000
_LARGE_TABLES, _SAMPLES = ("evidence", "recorded"), 64
_SMALL_TABLES = ("channels", "definitions", "amendments")
_NO_SIDE_FILES = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR_SHM", "SQLITE_FULL")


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


def describe_error(error: Exception) -> str:
    """Any other error speaks for itself."""
    return DAMAGED if _name(error) in _DAMAGE_NAMES else _ADVICE.get(_name(error), str(error))


def _name(error: Exception) -> str:
    name = getattr(error, "sqlite_errorname", None) or ""
    return "_".join(name.split("_")[:2])


def inspect_survey(path: Path, to_write: bool, cleanup: ExitStack) -> tuple[str, bool]:
    """The address to open it by, and whether its format is an older one."""
    require_recent_sqlite()
    if not path.is_file():
        raise InputError(f"there is no survey {path}; make one with: tieback new {path}")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty, not a tieback survey")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} cannot be opened: permission denied; ask its owner for a copy")
    real = path.resolve()
    has_log, writable = Path(f"{real}-wal").exists(), is_writable(real)
    if to_write and not writable:
        raise InputError(f"{path} or its folder is read-only; unlock it, or work on a copy")
    # Closing would move a log into a file that may be refused. But with no log, mode=ro would
    # leave one behind.
    address = f"{file_address(real)}?mode=rw"
    try:
        if writable or has_log:
            try:
                return address, _is_outdated(
                    path, f"{file_address(real)}?mode=ro" if has_log else address
                )
            except sqlite3.OperationalError as error:
                if to_write or not getattr(error, "sqlite_errorname", "").startswith(
                    _NO_SIDE_FILES
                ):
                    raise
        address = _without_side_files(real, has_log, cleanup)
        return address, _is_outdated(path, address)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB" and not _looks_like_a_survey(path):
            raise InputError(
                f"{path} is not a tieback survey; is it for tieback import?"
            ) from error
        problem = DAMAGED if is_damage(error) else describe_error(error)
        raise InputError(f"{path} cannot be opened: {problem}") from error


def file_address(path: PurePath) -> str:
    """SQLite refuses file://server/share, and takes the server as part of the path."""
    address = path.as_uri()
    return address if address.startswith("file:///") else address.replace("//", "////", 1)


def fault_found(connection: sqlite3.Connection, check: str) -> str | None:
    """The first damage that this pragma finds. A page that the disk did not give is none."""
    (verdict,) = connection.execute(f"PRAGMA {check}").fetchone()
    unread = re.search(r"unable to get the page\. error code=(\d+)", verdict)
    if unread and int(unread[1]) & 0xFF != sqlite3.SQLITE_CORRUPT:
        raise sqlite3.OperationalError("the disk did not give a part of it; check the disk")
    return None if verdict == "ok" else " ".join(verdict.split())


def is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _without_side_files(path: Path, has_log: bool, cleanup: ExitStack) -> str:
    """For a locked card or a full disk, where SQLite cannot make its -shm file."""
    if not has_log or Path(f"{path}-wal").stat().st_size == 0:
        return f"{file_address(path)}?immutable=1"
    copy = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / path.name
    for ending in ("", "-wal"):
        shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
    return f"{file_address(copy)}?mode=rw"


def _looks_like_a_survey(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(262_144)
    return start.startswith(_SIGNATURE) or b"use tieback amend" in start


def _is_outdated(path: Path, address: str) -> bool:
    with closing(sqlite3.connect(address, uri=True)) as connection:
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        if application != migrations.APPLICATION_ID:
            raise InputError(f"{path} is a database, but not a tieback survey")
        applied = migrations.applied_migrations(connection)
        if applied - set(migrations.NAMES):
            raise InputError(f"{path} was written by a newer tieback; upgrade to open it")
        if applied and not _is_sound(connection, path.stat().st_size):
            raise InputError(f"{path} cannot be opened: {DAMAGED}")
    return len(applied) < len(migrations.NAMES)


def _is_sound(connection: sqlite3.Connection, size_bytes: int) -> bool:
    def passes(what: str | int) -> bool:
        return not fault_found(connection, f"quick_check({what})")

    if size_bytes <= CHECKED_WHOLE_BYTES:
        return passes(1)
    for table in _LARGE_TABLES:  # a bad page raises; the last row is where writing will go on
        (last,) = connection.execute(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()
        ids = ", ".join(str(last * step // _SAMPLES) for step in range(_SAMPLES + 1))
        connection.execute(f"SELECT time_s FROM {table} WHERE id IN ({ids})").fetchall()
    return all(map(passes, _SMALL_TABLES))
