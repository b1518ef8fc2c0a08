"""A spacing that breaks the order in which a sounding was written down.

Where the curve is flat, a miswritten spacing leaves it smooth, and only its place can show it.
"""

from collections.abc import Sequence
from itertools import pairwise

from tieback.reduce.resistivity.curve import CurvePoint, segments

_LEAST_POINTS = 8


def out_of_order(written: Sequence[CurvePoint]) -> tuple[CurvePoint, list[CurvePoint]] | None:
    """The one point without which every MN segment runs outwards, and those written beside it.

    Two neighbours read the other way round are no slip, nor is a gap that was filled at the end.
    """
    if len(written) < _LEAST_POINTS:
        return None
    rows = (sorted(segment, key=written.index) for segment in segments(written))
    broken = [own for own in rows if not _runs_outwards(own)]
    if len(broken) != 1:
        return None
    own = broken[0]
    odd = [at for at in range(len(own)) if _runs_outwards(own[:at] + own[at + 1 :])]
    if len(odd) != 1:
        return None
    at = odd[0]
    if at == len(own) - 1 and own[at].spacing_m > own[0].spacing_m:
        return None
    return own[at], own[max(at - 1, 0) : at] + own[at + 1 : at + 2]


def _runs_outwards(points: Sequence[CurvePoint]) -> bool:
    return all(one.spacing_m <= other.spacing_m for one, other in pairwise(points))
