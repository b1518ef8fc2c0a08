"""The vertical gradient of gravity, from readings at several heights over one mark."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.gravity.loops import FLOOR_MGAL

# Of the normal gradient taken for a real one: those run from about 0.24 to 0.34 mGal/m.
UNMEASURED_SD_MGAL_PER_M = 0.03


class Series(NamedTuple):
    """One meter's readings over the mark, with no tare or long pause between them."""

    time_s: Floats
    height_m: Floats
    mgal: Floats  # corrected for all but height and drift


class Gradient(NamedTuple):
    mgal_per_m: float  # positive where gravity falls with height
    sd_mgal_per_m: float
    has_drift: bool  # False where the order of the readings cannot tell drift from height


def fit_gradient(every: Sequence[Series]) -> Gradient:
    """Least squares for γ in g = c + d t − γ h, with its own c and drift d for each series.

    A series that cannot tell drift from height counts only if no other can, and then without
    drift. A few readings may agree by chance, so their variance is (Σr² + f²) / (spare + 1), with
    f the floor of the adjustment. Each series must hold more than one height.
    """
    timed = [one for one in every if _tells_drift(one)]
    heights_m, values_mgal = np.hstack([_levelled(one, bool(timed)) for one in timed or every])
    spread_m2 = float(heights_m @ heights_m)
    gradient = -float(heights_m @ values_mgal) / spread_m2
    residuals = values_mgal + gradient * heights_m
    spare = len(residuals) - 1 - (2 * len(timed) or len(every))
    variance = (float(residuals @ residuals) + FLOOR_MGAL**2) / (spare + 1)
    return Gradient(gradient, sqrt(variance / spread_m2), bool(timed))


def _tells_drift(series: Series) -> bool:
    """Not if height is all but a straight line in time, as up a ladder once."""
    if np.ptp(series.time_s) == 0:
        return False
    return bool(abs(np.corrcoef(series.time_s, series.height_m)[0, 1]) < 0.98)


def _levelled(series: Series, with_drift: bool) -> Floats:
    """Heights and readings, less what a constant and a drift explain of each."""
    rows: Floats = np.array([series.height_m, series.mgal])
    rows -= rows.mean(axis=1, keepdims=True)
    if with_drift:
        since_s = series.time_s - series.time_s.mean()
        rows -= np.outer(rows @ since_s / (since_s @ since_s), since_s)
    return rows
