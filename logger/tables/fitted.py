"""Each point of an inverted sounding beside what its model would read."""

from tieback.logger.results.layered.stored import inversions
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

_COLUMNS = (
    Column("sounding"),
    Column("curve"),
    Column("place"),
    Column("x", None, ""),
    Column("observed", None, ""),
    Column("modelled", None, ""),
    Column("error", None, ""),
    Column("shift", None, ""),
    Column("observed_ohm_m", 2, "rho"),
    Column("modelled_ohm_m", 2, "model"),
    Column("errors_off", 1, "errors off"),
    Column("set_aside", None, "set aside"),
    Column("stale"),
)
_NOTE = "rho is the apparent resistivity in ohm m, with any shift taken out."


def table(snapshot: Snapshot) -> Table:
    rows = [
        (
            inversion.sounding,
            *(getattr(point, column.name) for column in _COLUMNS[1:-3]),
            point.residual / point.error,
            not point.used,
            inversion.stale,
        )
        for inversion in inversions(snapshot).values()
        for point in inversion.points
    ]
    return Table(_COLUMNS, rows, [_NOTE])
