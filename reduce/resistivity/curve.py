"""What layered ground can and cannot do to a sounding curve."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

# Room for measuring error, as ratios.
STEEP_ALLOWANCE = 1.05
JUMP_ALLOWANCE = 1.2


class CurvePoint(NamedTuple):
    spacing_m: float
    mn2_m: float  # 0 where N is remote
    apparent_ohm_m: float


class Breach(NamedTuple):
    point: CurvePoint
    before: CurvePoint  # what it was compared with
    value: float
    limit: float


def segments(points: Sequence[CurvePoint]) -> list[list[CurvePoint]]:
    """The points read with each MN, narrowest first, in order of spacing.

    Where MN grows with every spacing, as in a Wenner sounding, all are one segment.
    """
    widths = sorted({point.mn2_m for point in points})
    spreads = {point[:2] for point in points}  # a reciprocal reading repeats one
    if points and len(widths) == len({point.spacing_m for point in points}) == len(spreads):
        return [sorted(points)]
    return [sorted(point for point in points if point.mn2_m == width) for width in widths]


def steep_rises(points: Sequence[CurvePoint]) -> Iterator[Breach]:
    """Slopes on log-log paper, in degrees, beyond the 45° that an insulating basement gives."""
    for segment in segments(points):
        for before, point in pairwise(one for one in segment if one.apparent_ohm_m > 0):
            most_ohm_m = before.apparent_ohm_m * point.spacing_m / before.spacing_m
            rises = point.apparent_ohm_m > STEEP_ALLOWANCE * most_ohm_m
            if rises and point.spacing_m > before.spacing_m:
                yield Breach(point, before, math.degrees(math.atan(_slope(before, point))), 45.0)


def missing_overlaps(points: Sequence[CurvePoint]) -> Iterator[tuple[CurvePoint, CurvePoint]]:
    """The first point of each segment that shares no spacing with a narrower, and the one before.

    Segments of one point are passed over: MN was then not being held at all.
    """
    spacings_m: set[float] = set()
    for narrow, wide in pairwise(segments(points)):
        spacings_m |= {point.spacing_m for point in narrow}
        if len(narrow) > 1 and spacings_m.isdisjoint(point.spacing_m for point in wide):
            yield wide[0], narrow[-1]


def overlap_jumps(points: Sequence[CurvePoint]) -> Iterator[Breach]:
    """Steps between segments at one spacing, in percent, beyond what the wider MN explains."""
    usable = sorted(point for point in points if point.apparent_ohm_m > 0)
    for narrow, wide in pairwise(usable):
        if narrow.spacing_m != wide.spacing_m or narrow.mn2_m == wide.mn2_m:
            continue
        explained = [1.0] + [
            _finite_mn(wide, slope) / _finite_mn(narrow, slope)
            for point in (narrow, wide)
            for slope in _slopes_beside(point, usable)
        ]
        ratio = wide.apparent_ohm_m / narrow.apparent_ohm_m
        low, high = min(explained) / JUMP_ALLOWANCE, max(explained) * JUMP_ALLOWANCE
        if not low <= ratio <= high:
            yield Breach(wide, narrow, 100 * (ratio - 1), 100 * ((high if ratio > 1 else low) - 1))


def _slope(one: CurvePoint, other: CurvePoint) -> float:
    rise = math.log(other.apparent_ohm_m / one.apparent_ohm_m)
    return rise / math.log(other.spacing_m / one.spacing_m)


def _slopes_beside(point: CurvePoint, ordered: Sequence[CurvePoint]) -> list[float]:
    segment = [one for one in ordered if one.mn2_m == point.mn2_m]
    return [
        min(1.0, _slope(one, other))
        for one, other in pairwise(segment)
        if point in (one, other) and one.spacing_m < other.spacing_m
    ]


def _finite_mn(point: CurvePoint, slope: float) -> float:
    """What a finite MN reads, over what a vanishing one would, where the curve has this slope.

    The field goes as r^(slope − 2); this is its mean over MN, to second order in MN/AB.
    """
    width = min(1.0, point.mn2_m / point.spacing_m)
    return 1 + width**2 * ((2 - slope) * (3 - slope) / 6 - 1)
