"""Magnetotelluric sites, one row for each frequency."""

from typing import Any

from tieback.logger.results.layered.mt import MtPoint, mt_sites
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

_CURVES = ("xy", "yx", "det")
_COLUMNS = (
    Column("sounding"),
    Column("frequency_hz", 5, "Hz"),
    Column("period_s", None, ""),
    *(
        column
        for name in _CURVES
        for column in (
            Column(f"{name}_ohm_m", 2, name),
            Column(f"{name}_phase_deg", 1, "°"),
            Column(f"{name}_error_percent", None, ""),
        )
    ),
    Column("skew", 2),
    Column("strike_deg", 0, "strike"),
    Column("stated_xy_ohm_m", None, ""),
    Column("stated_yx_ohm_m", None, ""),
    Column("flags"),
)
_NOTE = (
    "Apparent resistivities in ohm m, as measured, each with its phase; that of yx has 180° added. "
    "The strike may be 90° more."
)


def table(snapshot: Snapshot) -> Table:
    rows = [
        (name, *_cells(point))
        for name, points in mt_sites(snapshot).items()
        for point in points
        if any(snapshot.covers(reading.time_s) for reading in point.readings.values())
    ]
    return Table(_COLUMNS, rows, [_NOTE])


def _cells(point: MtPoint) -> list[Any]:
    cells: list[Any] = [point.frequency_hz, 1 / point.frequency_hz]
    for name in _CURVES:
        apparent_ohm_m, phase_deg, error = point.curves.get(name, (None, None, None))
        cells += [apparent_ohm_m, phase_deg, error and 200 * error]
    stated = map(point.stated_ohm_m, _CURVES[:2])
    return [*cells, point.skew, point.strike_deg, *stated, " ".join(point.flags)]
