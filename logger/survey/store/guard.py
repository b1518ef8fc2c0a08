"""Notices that the files of an open survey are no longer the ones that SQLite writes to.

SQLite does not. It would write on to a file without a name, and leave its log beside whatever now
has that name, for the next reader to apply to it.
"""

import hashlib
import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

# SQLite's usual thousand pages.
_LOG_BYTES = 4_000_000
_SAMPLE_BYTES = 1_000_000
# Without these no reading has a meaning, so they are also kept in memory.
_KEPT_TABLES = ("definitions", "channels")
_LONG_TABLES = ("evidence", "recorded", "amendments", "event_log")


class Loss(NamedTuple):
    cause: str  # follows the survey's name in a sentence
    is_nameless: bool = False  # our file is whole, but under another name or none
    is_overwritten: bool = False


class Guard:
    """Use it only under the store's write lock, and outside a transaction."""

    def __init__(self, path: Path, writer: sqlite3.Connection, keeper: sqlite3.Connection) -> None:
        """`keeper` is a read-only connection, which the guard will close."""
        self.path, self.writer, self._keeper = path.resolve(), writer, keeper
        self.loss: Loss | None = None
        self.set_aside = Path(f"{self.path}.log-set-aside-{os.getpid()}")
        self._log, self._index = Path(f"{self.path}-wal"), Path(f"{self.path}-shm")
        # The last connection to close moves the log into the file, unless it is a read-only one.
        keeper.execute("PRAGMA schema_version").fetchall()
        # We move the log ourselves, so that any other change to the file is a stranger's.
        writer.execute("PRAGMA wal_autocheckpoint = 0")
        writer.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")
        self._rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in _KEPT_TABLES}
        self._remember_rows()
        self._identities = {one: _identity(one) for one in (self.path, self._log, self._index)}
        self._log_bytes = _size(self._log)
        # Open to the end, because on POSIX closing it would drop SQLite's locks.
        self._file = self.path.open("rb", buffering=0)
        self._stamp, self._digest = self._read_stamp(), self._read_digest()

    def look(self) -> Loss | None:
        self.loss = self.loss or self._find_loss()
        return self.loss

    def committed(self) -> None:
        self._log_bytes = 0  # a commit may shorten the log
        loss = self.look()
        with suppress(sqlite3.Error):
            self._remember_rows()
        self._log_bytes = _size(self._log)
        if not loss and self._log_bytes > _LOG_BYTES:
            with suppress(sqlite3.Error):  # on a full disk the log keeps it all
                self.writer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            with suppress(OSError):
                self._stamp, self._digest = self._read_stamp(), self._read_digest()

    def withdraw(self) -> None:
        """Take our log from beside a file that is not ours. Our connections can still read it."""
        assert self.loss
        if self.loss.is_nameless and self._is_ours(self._log):
            with suppress(sqlite3.Error):  # so that a file that was only moved lacks nothing
                self.writer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        self._clear_side_files()

    def has_known_rows(self) -> bool:
        """False if the writer now reads some other survey, or another version of this one."""
        return self._last_ids == self._read_last_ids() and all(
            self._rows_after(table, 0) == rows for table, rows in self._rows.items()
        )

    def copy_definitions(self, target: sqlite3.Connection) -> None:
        """From memory, and without the evidence that they came from."""
        columns = [one[0] for one in target.execute("SELECT * FROM definitions").description]
        for row in self._rows["definitions"]:
            values = dict(zip(columns, row, strict=True)) | {"evidence_id": None}
            if values["subject"] != "import":
                marks = ", ".join("?" * len(values))
                target.execute(f"INSERT INTO definitions VALUES ({marks})", tuple(values.values()))

    def release(self) -> None:
        """Let the writer's closing move the log into the file, which is still ours."""
        self._keeper.close()

    def close(self) -> None:
        """After every other connection."""
        self._keeper.close()
        self._file.close()
        if self.loss:
            self._clear_side_files()  # Windows allows it only now

    def _find_loss(self) -> Loss | None:
        if not self._is_ours(self.path):
            if _identity(self.path):
                return Loss("was replaced by another file", is_nameless=True)
            return Loss("was moved, deleted or unplugged", is_nameless=True)
        try:
            if (stamp := self._read_stamp()) != self._stamp:
                if self._read_digest() != self._digest:
                    return Loss("was overwritten by another program", is_overwritten=True)
                self._stamp = stamp  # only its date was set
        except OSError:
            return Loss("can no longer be read")
        if not self._is_ours(self._log) or _size(self._log) < self._log_bytes:
            return Loss("has lost its -wal file")
        return None if self._is_ours(self._index) else Loss("has lost its -shm file")

    def _clear_side_files(self) -> None:
        assert self.loss
        with suppress(OSError):
            if (self.loss.is_nameless or self.loss.is_overwritten) and self._is_ours(self._log):
                self._log.replace(self.set_aside)
        with suppress(OSError):
            if self._is_ours(self._index):
                self._index.unlink()

    def _is_ours(self, path: Path) -> bool:
        return _identity(path) == self._identities[path]

    def _read_stamp(self) -> tuple[int, int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read_digest(self) -> tuple[int, bytes]:
        """Its size and both ends. Rows are only ever added, so another version differs there."""
        size_bytes, digest = self._read_stamp()[0], hashlib.sha256()
        for start in (0, max(0, size_bytes - _SAMPLE_BYTES)):
            self._file.seek(start)
            digest.update(self._file.read(_SAMPLE_BYTES))
        return size_bytes, digest.digest()

    def _read_last_ids(self) -> tuple[int | None, ...]:
        lasts = ", ".join(f"(SELECT max(id) FROM {table})" for table in _LONG_TABLES)
        return tuple(self.writer.execute(f"SELECT {lasts}").fetchall()[0])

    def _remember_rows(self) -> None:
        self._last_ids = self._read_last_ids()
        for table, rows in self._rows.items():
            rows += self._rows_after(table, rows[-1][0] if rows else 0)

    def _rows_after(self, table: str, last_id: int) -> list[tuple[Any, ...]]:
        sql = f"SELECT * FROM {table} WHERE id > ? ORDER BY id"
        return self.writer.execute(sql, (last_id,)).fetchall()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
