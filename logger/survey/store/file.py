"""Opening a survey file, who may write to it, and its transactions."""

import os
import platform
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, Self

from tieback.drivers.clock import Clock, real_s
from tieback.drivers.errors import InputError
from tieback.logger.survey.store import migrations
from tieback.logger.survey.store.guard import Guard, Loss
from tieback.logger.survey.store.inspection import (
    describe_error,
    file_address,
    inspect_survey,
    is_writable,
    require_recent_sqlite,
)

# These hold the ports, so only one of them may run. Any other command may write beside it.
_RECORDERS = ("log", "demo")
# These look at what the survey holds before they add to it, so they must take turns.
_ADDERS = ("import", "merge", "reparse")
# The longest that another command may hold up a recorder's commits.
LONGEST_TURN_S = 2.0


class WriterLock:
    """A lock that ends with its process, and that can say who holds it."""

    def __init__(self, survey: Path, purpose: str, name: str = "lock") -> None:
        self._path = Path(f"{survey.resolve()}-{name}")
        holder = f"tieback {purpose} (process {os.getpid()} on {platform.node()})"
        try:
            try:
                self._take(holder)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorname == "SQLITE_BUSY":
                    raise
                # Left torn by a power cut, or removed just now by the last holder.
                self._remove()
                self._take(holder)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname == "SQLITE_BUSY":
                raise InputError(
                    f"{survey} is being written by {self._holder()}; let that end first. "
                    "Other commands, such as check and amend, work meanwhile"
                ) from error
            raise InputError(f"cannot write beside {survey}: {describe_error(error)}") from error

    def release(self) -> None:
        # POSIX must remove it while it is still held; Windows can only afterwards.
        removed = self._remove()
        self._connection.close()
        if not removed:
            self._remove()

    def _take(self, holder: str) -> None:
        self._connection = sqlite3.connect(
            self._path, timeout=0.3, isolation_level=None, check_same_thread=False
        )
        try:
            self._connection.execute("PRAGMA synchronous = OFF")
            self._connection.execute("BEGIN IMMEDIATE")
            self._connection.execute("CREATE TABLE IF NOT EXISTS holder (id PRIMARY KEY, who)")
            self._connection.execute("REPLACE INTO holder VALUES (1, ?)", (holder,))
            self._connection.execute("COMMIT")
            self._connection.execute("BEGIN IMMEDIATE")
        except sqlite3.Error:
            self._connection.close()
            raise

    def _holder(self) -> str:
        with suppress(sqlite3.Error), closing(sqlite3.connect(self._path, timeout=0.3)) as lock:
            for (who,) in lock.execute("SELECT who FROM holder"):
                return str(who)
        return "another tieback"

    def _remove(self) -> bool:
        try:
            self._path.unlink()
        except OSError:
            return False
        return True


def is_being_recorded(survey: Path) -> bool:
    """Whether a recorder has it open. The lock file that a killed one left does not count."""
    address = f"{file_address(Path(f'{survey.resolve()}-lock'))}?mode=rw"
    try:
        with closing(sqlite3.connect(address, uri=True, timeout=0, isolation_level=None)) as lock:
            lock.execute("BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        return error.sqlite_errorname == "SQLITE_BUSY"
    return False


class Store:
    """An open survey file, usable from any thread.

    All writes go through one connection, inside `transaction`. Each thread reads through its own,
    so a slow query never holds up a commit.
    """

    def __init__(
        self,
        path: Path,
        writer: str | None = None,
        clock: Clock | None = None,
        keep_format: bool = False,
    ) -> None:
        """Open for reading, or for writing if `writer` names the command that will write.

        A file of an older format is migrated. With `keep_format`, a copy of it is read instead.
        """
        self.path, self.clock = path, clock or Clock()
        self._write_lock = threading.RLock()
        self._thread = threading.local()
        self._writer: sqlite3.Connection | None = None
        self._guard: Guard | None = None
        self._carry: Callable[[Guard, Loss], Path] | None = None
        self._last_cleanup = ExitStack()
        self._is_recorder = writer in _RECORDERS
        self._data_version: int | None = None
        with ExitStack() as cleanup:
            self._cleanup = cleanup
            self._address, outdated = inspect_survey(path, bool(writer), cleanup)
            if writer and self._is_recorder:
                cleanup.callback(WriterLock(path, writer).release)
            elif writer in _ADDERS:
                cleanup.callback(WriterLock(path, writer, "import-lock").release)
            if outdated:
                self._migrate(writer, keep_format)
            if writer:
                self._open_writer()
            self._cleanup = cleanup.pop_all()

    @classmethod
    def create(cls, path: Path, writer: str, clock: Clock | None = None) -> Self:
        require_recent_sqlite()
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
        with self._write_lock, self._last_cleanup:
            guard, self._guard = self._guard, None
            if guard and guard.look():
                guard.withdraw()
            elif guard:
                guard.release()
            self._cleanup.close()

    def guard(self, carry: Callable[[Guard, Loss], Path]) -> None:
        """From now on, if the file is taken away, go on in the one that `carry` makes of it."""
        with self._write_lock:
            self._carry = carry
            if self._writer and not self._guard:
                self._guard = Guard(self.path, self._writer, self._connect(only_to_read=True))
                self._last_cleanup.callback(self._guard.close)

    def keep_safe(self) -> None:
        """Look at a guarded file now. Every transaction does so too. `path` may change."""
        with self._write_lock:
            if getattr(self._thread, "writing", False):
                return  # its commit will look
            if not (self._guard and self._carry and (loss := self._guard.look())):
                return
            self._guard.withdraw()
            path = self._carry(self._guard, loss)
            # The old connections stay open to the end, since other threads may be reading.
            self._cleanup.callback(WriterLock(path, "log").release)
            self.path, self._address = path, f"{file_address(path.resolve())}?mode=rw"
            self._open_writer()
            self._thread, self._guard = threading.local(), None
            self.guard(self._carry)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on disk when the block ends. An inner block joins the outer."""
        if self._writer is None:
            raise RuntimeError("the survey was opened for reading")
        with self._write_lock:
            if getattr(self._thread, "writing", False):
                yield self._writer
                return
            self.keep_safe()
            self._writer.execute("BEGIN IMMEDIATE")
            self._thread.writing = True
            try:
                with self._short_turn(self._writer):
                    yield self._writer
                self._writer.execute("COMMIT")
            except BaseException:
                self._writer.rollback()
                raise
            finally:
                self._thread.writing = False
            if self._guard:
                self._guard.committed()
                # It is committed, so this must not raise. The next transaction will.
                with suppress(InputError, OSError, sqlite3.Error):
                    self.keep_safe()

    @contextmanager
    def _short_turn(self, writer: sqlite3.Connection) -> Iterator[None]:
        """Give up a transaction that keeps another process's recorder waiting."""
        if self._is_recorder or not is_being_recorded(self.path):
            yield
            return
        end_s = real_s() + LONGEST_TURN_S
        writer.set_progress_handler(lambda: real_s() > end_s, 1000)
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_INTERRUPT":
                raise
            raise InputError(
                f"this is too large to save while {self.path} is being logged: the crew's readings "
                "would have to wait. It was not saved; run it again when logging has stopped"
            ) from error
        finally:
            writer.set_progress_handler(None, 0)

    def was_changed_outside(self) -> bool:
        """Whether another process has written since this was last asked. It never waits."""
        if not (self._writer and self._write_lock.acquire(blocking=False)):
            return False
        try:
            (version,) = self._writer.execute("PRAGMA data_version").fetchone()
            before, self._data_version = self._data_version, version
            if version != before and self._guard:
                self._guard.committed()
            return bool(version != before)
        except sqlite3.Error:  # a failing disk has its own alarm
            return False
        finally:
            self._write_lock.release()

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
        thread = self._thread
        if not hasattr(thread, "reader"):
            # Beside a writer, so that none can move our log into a file that has taken the name.
            connection = self._connect(only_to_read=self._writer is not None)
            thread.reader = self._cleanup.enter_context(closing(connection))
            thread.reader.execute("PRAGMA query_only = ON")
        reader: sqlite3.Connection = thread.reader
        return reader.execute(sql, parameters)

    def _open_writer(self) -> None:
        writer = self._cleanup.enter_context(closing(self._connect()))
        writer.execute("PRAGMA synchronous = FULL")
        # Without it, macOS reports a write as done while it is still in the drive's cache.
        writer.execute("PRAGMA fullfsync = ON")
        writer.execute("PRAGMA foreign_keys = ON")
        if not self._is_recorder:
            # A recorder would take our checkpoint for an overwrite. The last to close makes one.
            writer.execute("PRAGMA wal_autocheckpoint = 0")
        (self._data_version,) = writer.execute("PRAGMA data_version").fetchone()
        self._writer = writer

    def _connect(self, only_to_read: bool = False) -> sqlite3.Connection:
        address = self._address.replace("?mode=rw", "?mode=ro") if only_to_read else self._address
        return sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False)

    def _migrate(self, writer: str | None, keep_format: bool) -> None:
        """A reader makes do with a copy if the file is read-only, or an older release holds it."""
        is_locked = self._is_recorder
        with ExitStack() as lock:
            if not (is_locked or keep_format) and is_writable(self.path):
                with nullcontext() if writer else suppress(InputError):
                    lock.callback(WriterLock(self.path, "migrate").release)
                    is_locked = True
            if is_locked:
                copy = Path(f"{self.path}.before-{migrations.NAMES[-1]}")
            else:
                copy = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()), "copy.db")
            with closing(self._connect()) as source, closing(sqlite3.connect(copy)) as target:
                source.backup(target)
            migrations.migrate(self.path if is_locked else copy)
        if not is_locked:
            self._address = f"{file_address(copy.resolve())}?mode=rw"


@contextmanager
def scratch_tables(store: Store) -> Iterator[None]:
    """Drops the temporary tables made in the block. After an error, the rollback does."""
    yield
    listed = store.query("SELECT name FROM sqlite_temp_master WHERE type = 'table'")
    for (name,) in listed.fetchall():
        store.query(f"DROP TABLE temp.{name}")


@contextmanager
def savepoint(store: Store) -> Iterator[Callable[[], object]]:
    """A transaction, with a function that takes back what the block has written so far."""
    with store.transaction() as connection:
        connection.execute("SAVEPOINT trial")
        yield lambda: connection.execute("ROLLBACK TO trial")
