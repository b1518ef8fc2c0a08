"""How each levelled or barometric traverse met its known heights."""

from tieback.logger.results.heights import heights, mgal_per_metre
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.times import utc

COLUMNS = (
    Column("instrument"),
    Column("source", heading=""),
    Column("run"),
    Column("start"),
    Column("end", heading=""),
    Column("from"),
    Column("to"),
    Column("stations", heading=""),
    Column("distance_m", heading=""),
    Column("misclosure_m", 3, "off_m"),
    Column("limit_m", 3),
    Column("misclosure_mgal", 2, "mGal"),
    Column("worst_sd_m", heading=""),
    Column("verdict"),
    Column("flags", heading=""),
)


def table(snapshot: Snapshot) -> Table:
    worth = mgal_per_metre(snapshot.settings)
    rows = [
        (
            one.instrument,
            one.source,
            one.run,
            utc(one.start_s),
            utc(one.end_s),
            one.stations[0],
            one.stations[-1],
            one.stations,
            one.distance_m,
            one.misclosure_m,
            one.limit_m,
            None if one.misclosure_m is None else one.misclosure_m * worth,
            one.worst_sd_m,
            one.verdict,
            " ".join(one.flags),
        )
        for one in heights(snapshot).closures
        if snapshot.covers(one.start_s, one.end_s)
    ]
    return Table(COLUMNS, rows)
