"""Each gravimeter's scale factor, as given and as adjusted."""

from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("instrument", None, "meter"),
    Column("given_scale", 6, "given"),
    Column("scale", 6),
    Column("sd", 6),
    Column("fitted"),
)


def table(snapshot: Snapshot) -> Table:
    scales, rows = loops(snapshot).solution.scales, []
    for meter in dict.fromkeys(visit.meter for visit in visits(snapshot)):
        given = snapshot.instruments[meter].scale if meter in snapshot.instruments else 1.0
        factor, sd = scales.get(meter, (1.0, None))
        rows.append((meter, given, given * factor, sd and given * sd, meter in scales))
    note = f"Readings are multiplied by the scale, with {snapshot.settings.stated('fit_scale')}."
    if snapshot.settings.fit_scale == "on" and len(scales) < len(rows):
        note += " One that the readings cannot fix is held as given."
    return Table(COLUMNS, rows, [note])
