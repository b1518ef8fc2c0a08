"""Verified copies of a survey that may be in use."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.logger.survey.output import written_whole
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.inspection import describe_error, fault_found, is_damage


def copy_verified(source: sqlite3.Connection, path: Path) -> int:
    """Returns the number of readings. The source must not change meanwhile."""
    with written_whole(path) as scratch:
        expected = _row_counts(source)
        _copy(source, scratch)
        _verify(scratch, expected)
    return expected["recorded"]


@contextmanager
def one_moment(store: Store) -> Iterator[sqlite3.Connection]:
    """This thread sees the survey as it is now, whatever is written to it meanwhile."""
    connection = store.query("BEGIN").connection
    try:
        yield connection
    finally:
        connection.rollback()


def first_fault(connection: sqlite3.Connection) -> str | None:
    """Reads every page, and checks each index against its table."""
    try:
        return fault_found(connection, "integrity_check(1)")
    except sqlite3.DatabaseError as error:
        if is_damage(error):
            raise
        raise InputError(f"a survey cannot be read through: {describe_error(error)}") from error


def _copy(source: sqlite3.Connection, path: Path) -> None:
    with closing(sqlite3.connect(path)) as target:
        target.execute("PRAGMA journal_mode = OFF")  # a failed copy is thrown away whole
        source.backup(target)


def _verify(path: Path, expected: dict[str, int]) -> None:
    with closing(sqlite3.connect(path)) as copy:
        if fault := first_fault(copy) or (_row_counts(copy) != expected and "rows are missing"):
            raise sqlite3.DatabaseError(f"the copy is faulty ({fault})")


def _row_counts(connection: sqlite3.Connection) -> dict[str, int]:
    tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
    counts = "SELECT count(*) FROM [{}]"
    return {name: connection.execute(counts.format(name)).fetchone()[0] for (name,) in tables}
