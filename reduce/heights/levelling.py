"""Spirit levelling."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import floats
from tieback.reduce.heights.sections import Section

_LIMIT_IN_SD = 3.0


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
