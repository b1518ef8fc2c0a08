"""The format of the survey file: named migrations, applied in order and never edited once out."""

import sqlite3
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database


APPLICATION_ID = 0x5449_4542  # "TIEB"
# Each is a file NAME.sql beside this one.
NAMES = ("0001_initial", "0002_event_data")


def applied_migrations(connection: sqlite3.Connection) -> set[str]:
    return {name for (name,) in connection.execute("SELECT name FROM _sqlite_migrations")}


def migrate(path: Path) -> None:
    """Bring a file, empty or old, to the present format. A step that fails leaves no trace."""
    from sqlite_utils import Database, Migrations

    migrations = Migrations("tieback")
    for name in NAMES:
        migrations(name=name)(_step(name))
    database = Database(path)
    try:
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.enable_wal()
        migrations.apply(database)
    finally:
        database.close()


def _step(name: str) -> Callable[["Database"], None]:
    def run(database: "Database") -> None:
        script = files("tieback.logger.survey.store").joinpath(f"{name}.sql").read_text("utf-8")
        database.executescript(script)
        for table in database.table_names():
            if not table.startswith("_"):
                for action in ("UPDATE", "DELETE"):
                    database.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {table}_no_{action.lower()} "
                        f"BEFORE {action} ON {table} "
                        "BEGIN SELECT RAISE(ABORT, 'append-only: use tieback amend'); END"
                    )

    return run
