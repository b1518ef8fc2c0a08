"""Sounding curves and traverses, as measured. A line's pseudosection is among the sections."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table
from tieback.logger.methods.resistivity.points import Point
from tieback.logger.methods.resistivity.soundings import Sounding, soundings
from tieback.logger.report.figures import AMBER, BLUE, INK, RED, panels, plain_ticks, short, title
from tieback.logger.report.section import (
    Block,
    Listing,
    Part,
    Picture,
    Section,
    left_out,
    rows_where,
)
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.places import stations_read
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.resistivity.curve import segments

# For each kind: how many are drawn, how many of them in one picture, and its caption.
_PICTURES = {
    "sounding": (24, 4, "Sounding curves, by MN segment."),
    "traverse": (6, 2, "Resistivity traverses."),
}
_OVERVIEW = tuple(map(Column, ("name", "kind", "array", "points", "in_doubt", "not_drawable")))
_COLUMNS = "ab2_m mn2_m k_m resistance_ohm apparent_ohm_m stated_ohm_m spread_percent flags"

# A marker and a colour for each MN segment; the marker is enough on a grey print.
SEGMENT_STYLES = tuple(zip("os^DvP<*>h", cycle((BLUE, AMBER, "#17663a", "#7a3e9d", INK))))
_MOST_IN_LEGEND = len(SEGMENT_STYLES) + 1
_LEAST_RATIO = 10.0  # of the resistivity axis, so that noise does not fill it


def resistivity_section(snapshot: Snapshot) -> Section | None:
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
    points = [point for one in by_hand.values() for point in one.points]
    reciprocal = "reciprocal_percent" * any(one.reciprocal_percent is not None for one in points)
    return [Listing("Points", table, f"sounding {centre} {spacing} {_COLUMNS} {reciprocal}", 300)]


def drawable(sounding: Sounding) -> list[Point]:
    """Those with a place on logarithmic paper."""
    return [
        one
        for one in sounding.points
        if one.layout and one.layout.spacing_m > 0 and (one.apparent_ohm_m or 0) > 0
    ]


def apparent_figure(soundings: Sequence[Sounding]) -> Figure:
    """A panel for each. All must have drawable points."""
    are_soundings = all(one.kind == "sounding" for one in soundings)
    figure, every = panels(len(soundings), 3.0, 2 if are_soundings else 1)
    for axes, sounding in zip(every, soundings, strict=True):
        draw = {"sounding": _curve, "traverse": _traverse}[sounding.kind]
        draw(axes, sounding, drawable(sounding))
        title(axes, f"{short(sounding.name)}, {sounding.array}")
        if 1 < len(axes.get_legend_handles_labels()[0]) <= _MOST_IN_LEGEND:
            axes.legend(fontsize=7, frameon=False)
    return figure


def _curve(axes: Axes, sounding: Sounding, points: list[Point]) -> None:
    curve = [one.on_curve for one in points]
    for segment, (marker, colour) in zip(segments(curve), cycle(SEGMENT_STYLES), strict=False):
        spacing_m, mn2_m, ohm_m = zip(*segment, strict=True)
        label = f"MN/2 {mn2_m[0]:.4g} m" if len(set(mn2_m)) == 1 else "Measured"
        axes.loglog(spacing_m, ohm_m, marker=marker, color=colour, ms=4, lw=1, label=label)
    _ring_doubts(axes, points, [one.spacing_m for one in curve])
    axes.margins(0.08, 0.12)
    low, high = axes.get_ylim()
    room = max(1.0, _LEAST_RATIO * low / high) ** 0.5
    axes.set_ylim(low / room, high * room)
    axes.set_xlabel("AB/2, m" if sounding.is_symmetric else "Spacing, m")
    axes.set_ylabel("Apparent resistivity, Ω m")
    plain_ticks(axes.xaxis, axes.yaxis)


def _traverse(axes: Axes, sounding: Sounding, points: list[Point]) -> None:
    by_spacing: dict[float, list[tuple[float, float]]] = {}
    for along_m, one in zip(_along_m(points), points, strict=True):
        spacing_m, _, ohm_m = one.on_curve
        by_spacing.setdefault(round(spacing_m, 2), []).append((along_m, ohm_m))
    for spacing_m, (marker, colour) in zip(sorted(by_spacing), cycle(SEGMENT_STYLES), strict=False):
        label = f"{'AB/2' if sounding.is_symmetric else 'Spacing'} {spacing_m:g} m"
        x, y = zip(*sorted(by_spacing[spacing_m]), strict=True)
        axes.semilogy(x, y, marker=marker, color=colour, ms=4, lw=1, label=label)
    _ring_doubts(axes, points, _along_m(points))
    axes.set(xlabel="Centre, m", ylabel="Apparent resistivity, Ω m")
    plain_ticks(axes.yaxis)


def _along_m(points: Sequence[Point]) -> list[float]:
    """Each centre's x, or its y on a line that runs more that way."""
    centres = np.array([one.layout.centre[:2] for one in points if one.layout])
    along_m: list[float] = centres[:, np.ptp(centres, axis=0).argmax()].tolist()
    return along_m


def _ring_doubts(axes: Axes, points: Sequence[Point], across: Sequence[float]) -> None:
    doubted = [(x, one.apparent_ohm_m) for x, one in zip(across, points, strict=True) if one.doubts]
    if doubted:
        axes.plot(*zip(*doubted, strict=True), "o", ms=10, mec=RED, mfc="none", label="In doubt")


SECTIONS = [Part(50, "resistivity", resistivity_section)]
