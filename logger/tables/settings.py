"""The settings in force, with their meanings."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.settings import MEANINGS


def table(snapshot: Snapshot) -> Table:
    rows = [(key, snapshot.settings.text(key), meaning) for key, meaning in MEANINGS.items()]
    return Table((Column("key"), Column("value"), Column("meaning")), rows)
