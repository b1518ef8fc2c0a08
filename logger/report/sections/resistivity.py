"""Sounding curves and traverses, as measured. A line's pseudosection is among the sections."""

from collections import Counter

from tieback.drivers.typed import counted
from tieback.logger.figures.apparent import apparent_figure, drawable
from tieback.logger.report.section import Block, Listing, Picture, Section, left_out, rows_where
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.resistivity.soundings import Sounding, soundings
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.tables import build_table

ORDER = 50
# For each kind: how many are drawn, how many of them in one picture, and its caption.
_PICTURES = {
    "sounding": (24, 4, "Sounding curves, by MN segment."),
    "traverse": (6, 2, "Resistivity traverses."),
}
_OVERVIEW = tuple(map(Column, ("name", "kind", "array", "points", "in_doubt", "not_drawable")))
_COLUMNS = "ab2_m mn2_m k_m resistance_ohm apparent_ohm_m stated_ohm_m spread_percent flags"


def section(snapshot: Snapshot) -> Section | None:
    read = [one for name, one in soundings(snapshot).items() if name in stations_read(snapshot)]
    if not read:
        return None
    blocks: list[Block] = []
    for kind, (most, together, caption) in _PICTURES.items():
        own = [one for one in read if one.kind == kind and drawable(one)]
        drawn = own[-most:]
        for start in range(0, len(drawn), together):
            blocks.append(Picture(apparent_figure(drawn[start : start + together]), caption))
        blocks += left_out(len(drawn), len(own), f"{kind}s")
    blocks += [Listing("Overview", _overview(read)), *_points(snapshot, read)]
    kinds = Counter(one.kind for one in read)
    return Section("Resistivity", ", ".join(counted(n, kind) for kind, n in kinds.items()), blocks)


def _overview(read: list[Sounding]) -> Table:
    rows = [
        (
            one.name,
            one.kind,
            one.array,
            len(one.points),
            sum(bool(point.doubts) for point in one.points),
            len(one.points) - len(drawable(one)) or None,
        )
        for one in read
    ]
    undrawn = "A point cannot be drawn if it is not positive, or has no electrode positions."
    return Table(_OVERVIEW, rows, [undrawn] * any(row[-1] for row in rows))


def _points(snapshot: Snapshot, read: list[Sounding]) -> list[Block]:
    """A multi-electrode line's thousand rows are for an export, not for reading."""
    by_hand = {one.name: one for one in read if one.kind != "line"}
    if not by_hand:
        return []
    table = rows_where(build_table(snapshot, "resistivity"), "sounding", by_hand.__contains__)
    centre = "centre_m" * any(one.kind == "traverse" for one in by_hand.values())
    spacing = "spacing_m" * any(not one.is_symmetric for one in by_hand.values())
    return [Listing("Points", table, f"sounding {centre} {spacing} {_COLUMNS}", 300)]
