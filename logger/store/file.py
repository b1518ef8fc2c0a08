"""Opening a survey file, and its transactions. Other modules here hold the queries."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, Self

from tieback.drivers.clock import Clock
from tieback.drivers.errors import InputError
from tieback.logger.store import migrations
from tieback.logger.store.inspection import inspect_survey
from tieback.logger.store.lock import WriterLock


class Store:
    """An open survey file, usable from any thread.

    All writes go through one connection, inside `transaction`. Each thread reads through its own,
    so a slow query never holds up a commit.
    """

    def __init__(self, path: Path, writer: str | None = None, clock: Clock | None = None) -> None:
        """Open for reading, or for writing if `writer` names the command that will write."""
        self.path, self.clock = path, clock or Clock()
        self._write_lock = threading.RLock()
        self._thread = threading.local()
        self._writer: sqlite3.Connection | None = None
        with ExitStack() as cleanup:
            self._cleanup = cleanup
            self._address, outdated = inspect_survey(path, bool(writer), cleanup)
            if writer or outdated:
                cleanup.callback(WriterLock(path, writer or "migrate").release)
            if outdated:
                self._copy_and_migrate()
            if writer:
                self._writer = cleanup.enter_context(closing(self._connect()))
                self._writer.execute("PRAGMA synchronous = FULL")
                self._writer.execute("PRAGMA foreign_keys = ON")
            self._cleanup = cleanup.pop_all()

    @classmethod
    def create(cls, path: Path, writer: str, clock: Clock | None = None) -> Self:
        if path.exists():
            raise InputError(f"{path} exists already; choose another name")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        path.touch(exist_ok=False)
        try:
            migrations.migrate(path)
        except BaseException:
            path.unlink()
            raise
        return cls(path, writer, clock)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._write_lock:
            self._cleanup.close()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on disk when the block ends. An inner block joins the outer."""
        if self._writer is None:
            raise RuntimeError("the survey was opened for reading")
        with self._write_lock:
            if getattr(self._thread, "writing", False):
                yield self._writer
                return
            self._writer.execute("BEGIN IMMEDIATE")
            self._thread.writing = True
            try:
                yield self._writer
                self._writer.execute("COMMIT")
            except BaseException:
                self._writer.rollback()
                raise
            finally:
                self._thread.writing = False

    def insert(self, table: str, **values: Any) -> int:
        """Add one row and return its id."""
        marks = ", ".join("?" * len(values))
        with self.transaction() as connection:
            sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
            return connection.execute(sql, tuple(values.values())).lastrowid or 0

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> sqlite3.Cursor:
        """Committed rows, plus those of this thread's own open transaction."""
        if self._writer and getattr(self._thread, "writing", False):
            return self._writer.execute(sql, parameters)
        if not hasattr(self._thread, "reader"):
            self._thread.reader = self._cleanup.enter_context(closing(self._connect()))
            self._thread.reader.execute("PRAGMA query_only = ON")
        reader: sqlite3.Connection = self._thread.reader
        return reader.execute(sql, parameters)

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(
            self._address, uri=True, isolation_level=None, check_same_thread=False
        )

    def _copy_and_migrate(self) -> None:
        copy = Path(f"{self.path}.before-{migrations.NAMES[-1]}")
        with closing(self._connect()) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
        migrations.migrate(self.path)
