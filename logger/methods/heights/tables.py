"""Each station's height, and how each traverse met its known heights."""

from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.heights import heights, mgal_per_metre
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_HEIGHT_COLUMNS = (
    Column("station"),
    Column("elevation_m", 2),
    Column("sd_m", 2),
    Column("sd_mgal", 2),
    Column("source"),
    Column("datum"),
    Column("flags"),
    Column("kind", heading=""),
    Column("fix", heading=""),
    Column("antenna_height_m", 3, ""),
    Column("geoid_separation_m", 3, ""),
)

_CLOSURE_COLUMNS = (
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


def heights_table(snapshot: Snapshot) -> Table:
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
            one.kind,
            one.fix,
            one.antenna_m,
            one.separation_m,
        )
        for name, one in heights(snapshot).stations.items()
    ]
    return Table(
        _HEIGHT_COLUMNS, rows, [f"A metre of height is {worth:.3f} mGal of Bouguer anomaly."]
    )


def closures_table(snapshot: Snapshot) -> Table:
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
    return Table(_CLOSURE_COLUMNS, rows)


TABLES = {"heights": heights_table, "height_closures": closures_table}
