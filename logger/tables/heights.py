"""Each station's best height."""

from tieback.logger.results.heights import heights, mgal_per_metre
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("station"),
    Column("elevation_m", 2),
    Column("sd_m", 2),
    Column("sd_mgal", 2),
    Column("source"),
    Column("datum"),
    Column("flags"),
)


def table(snapshot: Snapshot) -> Table:
    worth = mgal_per_metre(snapshot.settings)
    rows = [
        (
            name,
            one.elevation_m,
            one.sd_m,
            None if one.sd_m is None else one.sd_m * worth,
            one.source,
            one.datum,
            " ".join(one.flags),
        )
        for name, one in heights(snapshot).stations.items()
    ]
    return Table(COLUMNS, rows, [f"A metre of height is {worth:.3f} mGal of Bouguer anomaly."])
