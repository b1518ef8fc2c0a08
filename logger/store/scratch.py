"""Room to work inside a transaction: temporary tables, and steps that can be taken back."""

from collections.abc import Iterator
from contextlib import contextmanager

from tieback.logger.store.file import Store


@contextmanager
def scratch_tables(store: Store) -> Iterator[None]:
    """Drops the temporary tables made in the block. After an error, the rollback does."""
    yield
    listed = store.query("SELECT name FROM sqlite_temp_master WHERE type = 'table'")
    for (name,) in listed.fetchall():
        store.query(f"DROP TABLE temp.{name}")


@contextmanager
def all_or_nothing(store: Store, keep: bool = True) -> Iterator[None]:
    """A transaction whose writing is taken back at its end unless it is to be kept."""
    with store.transaction() as connection:
        connection.execute("SAVEPOINT trial")
        yield
        if not keep:
            connection.execute("ROLLBACK TO trial")
