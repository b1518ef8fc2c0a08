"""Each station's best height."""

from tieback.logger.results.heights import heights
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("station"),
    Column("elevation_m", 2),
    Column("sd_m", 2),
    Column("source"),
    Column("datum"),
    Column("flags"),
)


def table(snapshot: Snapshot) -> Table:
    rows = [
        (name, one.elevation_m, one.sd_m, one.source, one.datum, " ".join(one.flags))
        for name, one in heights(snapshot).stations.items()
    ]
    return Table(COLUMNS, rows)
