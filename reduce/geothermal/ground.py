"""Shallow ground temperature: the change at a reference hole, and which holes are warm."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

FEWEST_HOLES = 10
_LEAST_SD_C = 0.25  # holes read to half a degree may all be alike
# The ground at 1 m changes slowly, so a reference hole is often read only once a day.
_LONGEST_GAP_S, _NEAR_S = 36 * 3600.0, 12 * 3600.0


class Background(NamedTuple):
    holes: int
    mean_c: float
    sd_c: float

    @property
    def limit_c(self) -> float:
        return self.mean_c + 3 * max(self.sd_c, _LEAST_SD_C)


def reference_at(
    times_s: Sequence[float], values_c: Sequence[float], time_s: float
) -> float | None:
    """Linear between the readings to either side; else the nearest; None if none is near.

    The times rise.
    """
    after = int(np.searchsorted(times_s, time_s))
    if 0 < after < len(times_s) and times_s[after] - times_s[after - 1] <= _LONGEST_GAP_S:
        pair = slice(after - 1, after + 1)
        return float(np.interp(time_s, times_s[pair], values_c[pair]))
    beside = range(max(after - 1, 0), min(after + 1, len(times_s)))
    near = [(abs(times_s[index] - time_s), values_c[index]) for index in beside]
    return min(near)[1] if near and min(near)[0] <= _NEAR_S else None


def background(values_c: Sequence[float], warm_from_c: float | None = None) -> Background | None:
    """The holes below a given temperature, or else those that a forward search takes.

    It starts from the coolest three quarters, and takes the next warmest for as long as that is
    within three standard deviations. So hot holes never widen the limit that should catch them.

    Temperatures are in °C. The search is that of Atkinson and Riani (2000).
    """
    ordered = sorted(values_c)
    if warm_from_c is not None:
        cool = [value for value in ordered if value < warm_from_c]
        return Background(len(cool), fmean(cool), stdev(cool)) if len(cool) > 1 else None
    if len(ordered) < FEWEST_HOLES:
        return None
    values = np.array(ordered)
    for count in range(math.ceil(0.75 * len(ordered)), len(ordered) + 1):
        found = Background(count, float(values[:count].mean()), float(values[:count].std(ddof=1)))
        if count < len(ordered) and ordered[count] >= found.limit_c:
            break
    return found
