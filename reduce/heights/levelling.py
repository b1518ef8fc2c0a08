"""Spirit levelling, and the sections that any traverse is reduced in."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

_LIMIT_IN_SD = 3.0


@dataclass(frozen=True)
class Section:
    """Heights above the first stop. An open section has no misclosure and no limit."""

    heights_m: Floats
    sds_m: Floats  # without the uncertainty of the known heights
    misclosure_m: float | None = None  # measured minus known
    limit_m: float | None = None


def split_at_ties(is_known: Sequence[bool]) -> Iterator[range]:
    """The stops of each section. Those before the first known height are taken backwards.

    >>> [list(stops) for stops in split_at_ties([False, True, False, True, False])]
    [[1, 0], [1, 2, 3], [3, 4]]
    """
    ties = [index for index, known in enumerate(is_known) if known]
    if not ties:
        raise ValueError("a traverse needs one station of known height")
    if ties[0] > 0:
        yield range(ties[0], -1, -1)
    for start, end in pairwise(ties):
        yield range(start, end + 1)
    if ties[-1] < len(is_known) - 1:
        yield range(ties[-1], len(is_known))


def levelling_limit_m(distance_m: float) -> float:
    """The misclosure allowed in rough levelling: 100 mm times the root of the kilometres.

    >>> round(levelling_limit_m(30_000), 3)
    0.548
    """
    return 0.1 * math.sqrt(distance_m / 1000)


def levelled_section(levels_m: ArrayLike, along_m: ArrayLike, rise_m: float | None) -> Section:
    """Share the misclosure by distance.

    `levels_m` is the running sum of backsight minus foresight, `along_m` that of the sights'
    lengths, and `rise_m` the known rise from the first stop to the last, or None.
    """
    levels, along = floats(levels_m), floats(along_m)
    levels, along = levels - levels[0], np.abs(along - along[0])
    length_m = max(float(along[-1]), 1.0)
    share, limit_m = along / length_m, levelling_limit_m(length_m)
    if rise_m is None:
        return Section(levels, limit_m / _LIMIT_IN_SD * np.sqrt(share))
    misclosure_m = float(levels[-1]) - rise_m
    # Errors of every setup, and one blunder at an unknown setup, both spread in this way.
    sds_m = max(limit_m / _LIMIT_IN_SD, abs(misclosure_m)) * np.sqrt(share * (1 - share))
    return Section(levels - misclosure_m * share, sds_m, misclosure_m, limit_m)
