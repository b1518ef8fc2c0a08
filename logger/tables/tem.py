"""TEM soundings, one row for each gate of each channel."""

from tieback.logger.results.layered.tem import tem_soundings
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

_COLUMNS = (
    Column("sounding"),
    Column("array", None, ""),
    Column("channel"),
    Column("gate_s", 7, "gate s"),
    Column("voltage_v_per_a_m2", None, "V/(A m²)"),
    Column("error_percent", 1, "error %"),
    Column("apparent_ohm_m", 2, "rho"),
    Column("sweeps", None, ""),
    Column("flags"),
)
_NOTE = "Sweeps are averaged. rho is the late-time apparent resistivity in ohm m."


def table(snapshot: Snapshot) -> Table:
    rows = [
        (
            name,
            point.array,
            point.channel,
            point.gate_s,
            point.voltage,
            point.error and 100 * point.error,
            point.apparent_ohm_m,
            len(point.readings),
            " ".join(point.flags),
        )
        for name, points in tem_soundings(snapshot).items()
        for point in points
        if any(snapshot.covers(reading.time_s) for reading in point.readings)
    ]
    return Table(_COLUMNS, rows, [_NOTE])
