"""Apparent resistivity, one row for each electrode layout."""

from typing import Any

from tieback.logger.methods.resistivity.points import ELECTRODE_KEYS, Point
from tieback.logger.methods.resistivity.soundings import Sounding, soundings
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_NOTE = "Lengths in m, R in ohm, rho = K R in ohm m. Repeats are averaged; K keeps its sign."


def resistivity_table(snapshot: Snapshot) -> Table:
    found = soundings(snapshot).values()
    moving = any(sounding.kind != "sounding" for sounding in found)
    has_reciprocals = any(
        point.reciprocal_percent is not None for one in found for point in one.points
    )
    columns = (
        Column("sounding"),
        Column("array", None, ""),
        Column("centre_m", 2, "centre" if moving else ""),
        Column("spacing_m", 2, "" if all(one.is_symmetric for one in found) else "spacing"),
        Column("ab2_m", 2, "AB/2"),
        Column("mn2_m", 2, "MN/2"),
        Column("k_m", 2, "K"),
        Column("resistance_ohm", 5, "R"),
        Column("apparent_ohm_m", 2, "rho"),
        Column("stated_ohm_m", 2, "stated"),
        Column("readings", None, ""),
        Column("spread_percent", 1, ""),
        Column("flags"),
        Column("time", None, ""),
        *(Column(key, None, "") for key in ELECTRODE_KEYS),
        Column("reciprocal_percent", 1, "reciprocal %" if has_reciprocals else ""),
    )
    rows = [
        _row(sounding, point)
        for sounding in found
        for point in sounding.points
        if any(snapshot.covers(reading.time_s) for reading in point.readings)
    ]
    return Table(columns, rows, [_NOTE])


def _row(sounding: Sounding, point: Point) -> tuple[Any, ...]:
    layout, first = point.layout, point.readings[0]
    lengths = layout and (layout.centre[0], layout.spacing_m, layout.ab2_m, layout.mn2_m)
    return (
        sounding.name,
        layout and (layout.array if sounding.array == "general" else sounding.array),
        *(lengths or [None] * 4),
        point.k_m,
        point.resistance_ohm,
        point.apparent_ohm_m,
        first.resistivity.get("stated_ohm_m"),
        len(point.readings),
        point.spread_percent,
        " ".join(point.flags),
        utc(first.time_s),
        *(layout or [None] * 4),
        point.reciprocal_percent,
    )


TABLES = {"resistivity": resistivity_table}
