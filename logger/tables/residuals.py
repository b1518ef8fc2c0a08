"""How each gravity visit fits the adjustment, and the outlier test."""

from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.times import utc

COLUMNS = (
    Column("instrument", None, "meter"),
    Column("loop"),
    Column("time", None, ""),
    Column("station"),
    Column("first_reading", None, "reading"),
    Column("readings", None, ""),
    Column("residual_mgal", 4, "residual"),
    Column("sd_mgal", 4, "sd"),
    Column("redundancy", 2, "checked"),
    Column("error_mgal", 3, "error"),
    Column("score", 1),
    Column("limit", 1, ""),
    Column("outlier"),
)


def table(snapshot: Snapshot) -> Table:
    closed = loops(snapshot)
    solution = closed.solution
    rows = [
        (
            one.visit.meter,
            closed.named[one.loop][0],
            utc(one.visit.time_s),
            one.visit.station,
            one.visit.reading_ids[0],
            list(one.visit.reading_ids),
            one.residual_mgal,
            one.sd_mgal,
            one.redundancy,
            one.error_mgal,
            one.score,
            None if one.score is None else one.limit,
            one.is_outlier,
        )
        for one in solution.fitted
        if snapshot.covers(one.visit.time_s)
    ]
    notes = [
        f"In mGal, with {snapshot.settings.stated('tide', 'weights', 'drift', 'fit_scale')}",
        f"Degrees of freedom: {solution.spare:.0f}. The visits' standard deviations were "
        f"multiplied by {solution.sd_factor:.2f}. A visit without a score is checked by no other.",
    ]
    return Table(COLUMNS, rows, notes)
