"""One writer to a survey file.

The lock is an open transaction on a tiny database beside it. That works alike on every system,
dies with its process, and lets a second writer read who holds it.
"""

import os
import platform
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.logger.store.trouble import store_trouble


class WriterLock:
    def __init__(self, survey: Path, purpose: str) -> None:
        self._path = Path(f"{survey.resolve()}-lock")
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
                    f"{survey} is being written by {self._holder()}; close that first. "
                    "Reading it, with show or check, works meanwhile"
                ) from error
            raise InputError(f"cannot write beside {survey}: {store_trouble(error)}") from error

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
