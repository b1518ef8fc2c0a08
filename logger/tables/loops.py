"""Each gravity loop and its verdict."""

from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.times import utc

COLUMNS = (
    Column("instrument", None, "meter"),
    Column("loop"),
    Column("start"),
    Column("end", None, ""),
    Column("hours", 2),
    Column("stations", None, "stns"),
    Column("misclosure_mgal", 3, "misclosure"),
    Column("limit_mgal", 3, "limit"),
    Column("drift_mgal_per_hour", 4, "drift/h"),
    Column("verdict"),
    Column("untied"),
    Column("route", None, ""),
)


def table(snapshot: Snapshot) -> Table:
    rows = [
        (
            loop.meter,
            name,
            utc(loop.visits[0].time_s),
            utc(loop.visits[-1].time_s),
            loop.hours,
            len({visit.station for visit in loop.visits}),
            loop.misclosure_mgal,
            loop.limit_mgal,
            loop.drift_mgal_per_hour,
            loop.verdict,
            not loops(snapshot).is_tied(loop),
            [visit.station for visit in loop.visits],
        )
        for name, loop in loops(snapshot).named
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s)
    ]
    stated = snapshot.settings.stated("tide", "drift", "closure_mgal", "drift_mgal_per_day")
    return Table(COLUMNS, rows, [f"In mGal, with {stated}. Drift is as adjusted."])
