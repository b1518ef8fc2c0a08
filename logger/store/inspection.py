"""Whether a file is a sound survey, and how it can be opened. Nothing here changes it."""

import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path, PurePath

from tieback.drivers.errors import InputError
from tieback.logger.store import migrations
from tieback.logger.store.trouble import DAMAGED, is_damage, require_recent_sqlite, store_trouble

_SIGNATURE = b"SQLite format 3\0"
# A larger file is only sampled, so that a season opens as quickly as a day.
CHECKED_WHOLE_BYTES = 8_000_000
_LARGE_TABLES, _SAMPLES = ("evidence", "recorded"), 64
_SMALL_TABLES = ("channels", "definitions", "amendments")
_NO_SIDE_FILES = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR_SHM", "SQLITE_FULL")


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
        if _is_outdated(path, address):
            raise InputError(f"{path} must be migrated; copy it to where it can be written")
        return address, False
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB" and not _looks_like_a_survey(path):
            raise InputError(
                f"{path} is not a tieback survey; is it for tieback import?"
            ) from error
        trouble = DAMAGED if is_damage(error) else store_trouble(error)
        raise InputError(f"{path} cannot be opened: {trouble}") from error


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
