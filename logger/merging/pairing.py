"""The other file's rows, staged in temporary tables, and which of ours each one is.

A row is known by its content. Where several are alike, the first pairs with the first, the second
with the second. SQLite does the sorting, on disk, so memory does not grow with the files.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from tieback.logger.store.file import Store


class Pairing:
    """One table's rows. `their_TABLE` holds the other file's, and `TABLE_ids` our id for each."""

    def __init__(self, store: Store, table: str) -> None:
        self._store, self._table, self._passes = store, table, 0
        self.last_id: int = store.query(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()[0]
        store.query(
            f"CREATE TEMP TABLE {table}_ids (theirs INTEGER PRIMARY KEY, ours INTEGER UNIQUE)"
        )

    def pair(self, keys: Sequence[str], ours: str, theirs: str) -> int:
        """Pair rows that are still single. Each side is what follows FROM, and no key is NULL."""
        listed = ", ".join(keys)
        named = ", ".join(f"{key} AS key_{index}" for index, key in enumerate(keys))
        names = ", ".join(f"key_{index}" for index in range(len(keys)))

        def counted(rows: str, side: str) -> str:
            return (
                f"SELECT id, {named}, row_number() OVER (PARTITION BY {listed} ORDER BY id) AS nth "
                f"FROM (SELECT * FROM {rows}) "
                f"WHERE id NOT IN (SELECT {side} FROM {self._table}_ids)"
            )

        self._passes += 1
        candidates = f"{self._table}_candidates_{self._passes}"
        self._store.query(f"CREATE TEMP TABLE {candidates} AS {counted(ours, 'ours')}")
        if not self._store.query(f"SELECT 1 FROM {candidates} LIMIT 1").fetchall():
            return 0
        self._store.query(f"CREATE INDEX {candidates}_by_keys ON {candidates} ({names}, nth)")
        return self._store.query(
            f"INSERT INTO {self._table}_ids SELECT other.id, own.id "
            f"FROM ({counted(theirs, 'theirs')}) other "
            f"CROSS JOIN {candidates} own USING ({names}, nth)"
        ).rowcount

    def add_rest(self, columns: str) -> int:
        """Add the other file's unpaired rows, in their order, and count them."""
        table = self._table
        self._store.query(
            f"INSERT INTO {table}_ids SELECT id, ? + row_number() OVER (ORDER BY id) "
            f"FROM their_{table} WHERE id NOT IN (SELECT theirs FROM {table}_ids)",
            (self.last_id,),
        )
        return self._store.query(
            f"INSERT INTO {table} (id, {columns}) SELECT ours, {columns} FROM {table}_ids "
            f"JOIN their_{table} ON id = theirs WHERE ours > ? ORDER BY ours",
            (self.last_id,),
        ).rowcount

    def ours(self, theirs: int) -> int:
        sql = f"SELECT ours FROM {self._table}_ids WHERE theirs = ?"
        return int(self._store.query(sql, (theirs,)).fetchone()[0])


def stage(store: Store, table: str, columns: str, rows: Iterable[Sequence[Any]]) -> None:
    """Each row is an id and then these columns."""
    marks = ", ?" * len(columns.split(","))
    with store.transaction() as connection:
        connection.execute(f"CREATE TEMP TABLE their_{table} (id INTEGER PRIMARY KEY, {columns})")
        connection.executemany(f"INSERT INTO their_{table} VALUES (?{marks})", rows)


def their_span(table: str) -> str:
    """A condition that spares sorting those of our rows that can have no twin."""
    return (
        f"time_s BETWEEN (SELECT min(time_s) FROM their_{table}) "
        f"AND (SELECT max(time_s) FROM their_{table})"
    )
