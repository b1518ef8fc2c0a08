"""Where a four-electrode reading is drawn in a pseudosection."""

import math
from collections.abc import Sequence
from itertools import compress
from statistics import fmean

import numpy as np

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.resistivity.geometry import Layout, Position

_SIGNS = np.array([1, -1, -1, 1])  # AM, AN, BM, BN
_REMOTE = 3.0  # times as far from the middle as four in five electrodes


def median_depths_m(layouts: Sequence[Layout]) -> Floats:
    """The depth above which uniform ground gives half of the signal (Edwards, 1977).

    The ground below z gives 1/√(r² + 4z²) of a pair's 1/r, so this solves
    Σ ±1/√(r² + 4z²) = ½ Σ ±1/r.

    >>> from tieback.reduce.resistivity.geometry import lay_out
    >>> median_depths_m([lay_out("wenner", 10)]).round(2)
    array([5.19])
    """
    apart = floats(
        [
            [math.dist(c, p) if c and p else math.inf for c in layout[:2] for p in layout[2:]]
            for layout in layouts
        ]
    )
    whole = 1 / apart @ _SIGNS
    low, high = np.zeros(len(apart)), 10 * apart.max(axis=1, where=apart < math.inf, initial=0)
    for _ in range(50):
        middle = (low + high) / 2
        is_deeper = 1 / np.hypot(apart, 2 * middle[:, None]) @ _SIGNS / whole > 0.5
        low, high = np.where(is_deeper, middle, low), np.where(is_deeper, high, middle)
    return floats(low)


def plotting_distance_m(currents_m: Sequence[float], potentials_m: Sequence[float]) -> float:
    """Midway between the pairs; or at the inner pair, where one lies within the other.

    >>> plotting_distance_m([0, 10], [30, 40]), plotting_distance_m([0, 100], [10, 20])
    (20.0, 15.0)
    """
    if not (currents_m and potentials_m):  # one pair is remote
        return fmean(currents_m or potentials_m)
    for inner, outer in ((currents_m, potentials_m), (potentials_m, currents_m)):
        if min(outer) < min(inner) and max(inner) < max(outer):
            return fmean(inner)
    return (fmean(currents_m) + fmean(potentials_m)) / 2


def without_remote(electrodes: Sequence[Position]) -> list[Position]:
    """Some meters give a remote electrode's place, which would drag its readings off the line."""
    places_m = floats(electrodes)
    out_m = np.linalg.norm(places_m - np.median(places_m, axis=0), axis=1)
    return list(compress(electrodes, out_m <= _REMOTE * np.percentile(out_m, 80)))


def along_and_across_m(places_m: Floats) -> tuple[Floats, Floats]:
    """Places (x, y) on the straight line that fits them best. A line along x keeps its x."""
    centred = places_m - places_m.mean(axis=0)
    along, across = np.linalg.svd(centred, full_matrices=False).Vh
    distances = places_m @ along * np.sign(along[np.abs(along).argmax()])
    is_along_x = np.ptp(places_m[:, 1]) == 0
    return distances - (0 if is_along_x else distances.min()), floats(centred @ across)


def interpolated_ohm_m(places_m: Floats, apparent_ohm_m: Floats, nodes_m: Floats) -> Floats:
    """Straight in the logarithm between the places (distance, depth), and NaN outside them.

    Values at one place are averaged.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    unique, groups = np.unique(places_m.round(3), return_inverse=True, axis=0)
    logarithms = np.bincount(groups.ravel(), np.log(apparent_ohm_m)) / np.bincount(groups.ravel())
    try:
        return floats(np.exp(LinearNDInterpolator(unique, logarithms)(nodes_m)))
    except QhullError:  # they span no area
        return np.full(nodes_m.shape[:-1], np.nan)
