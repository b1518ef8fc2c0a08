"""How much stations differ with their distance apart, fitted to the stations themselves."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from tieback.reduce.arrays import Floats, Integers, floats

# Fewer stations than this cannot tell a trend, a rounding or a nugget from chance.
FEWEST_TO_FIT = 12
_NO_SCATTER = 1e-4  # of the values' spread
_CLUSTER, _CLUSTERS, _SCATTERED = 45, 6, 180
# Nuggets to try, over slope × the survey's size. The least only keeps the equations well posed.
_NUGGETS = np.logspace(-10, 1, 45)


class Variogram(NamedTuple):
    """γ(r) = slope (√(r² + rounding²) − rounding) + nugget, which is Hardy's multiquadric.

    Without rounding it is the linear variogram of rough ground. With it, it is that of a potential
    field seen from half that height above rough sources, and the surface has a curvature.
    """

    slope: float
    rounding_m: float
    noise_m: float  # the nugget over the slope

    @property
    def nugget_sd(self) -> float:
        """The scatter of a station about the surface."""
        return float(np.sqrt(self.slope * self.noise_m))


def rounded_distances_m(points_m: Floats, others_m: Floats, rounding_m: float) -> Floats:
    squares = cdist(points_m, others_m, "sqeuclidean")
    squares += rounding_m**2
    return floats(np.sqrt(squares, out=squares))


def trend_terms(points_m: Floats, station_count: int) -> Floats:
    """A plane's, or a constant's where the stations are few."""
    terms = np.column_stack([np.ones(len(points_m)), points_m])
    return terms if station_count >= FEWEST_TO_FIT else terms[:, :1]


def fit_variogram(points_m: Floats, values: Floats, exact: bool = False) -> Variogram:
    """By restricted maximum likelihood. If `exact`, it has no nugget.

    The method is that of Patterson and Thompson (1971). Distances are in metres.
    """
    size_m = float(np.hypot(*np.ptp(points_m, axis=0)))
    chosen = _sampled_stations(points_m, values)
    points_m, values = points_m[chosen] - points_m.mean(axis=0), values[chosen] - values.mean()
    is_few = len(values) < FEWEST_TO_FIT
    roundings_m = [0.0] if is_few else [0.0, *(size_m * np.geomspace(0.002, 0.7, 13))]
    noises_m = size_m * (_NUGGETS[:1] if exact or is_few else _NUGGETS)
    # The likelihood is that of the combinations of stations which no trend can move.
    terms = trend_terms(points_m, len(values))
    contrasts = np.linalg.qr(terms, mode="complete").Q[:, terms.shape[1] :]
    fits = []
    for rounding_m in roundings_m:
        distances_m = rounded_distances_m(points_m, points_m, rounding_m)
        sizes, modes = np.linalg.eigh(-contrasts.T @ distances_m @ contrasts)
        variances = np.maximum(sizes, 0) + noises_m[:, None]
        slopes = np.mean((values @ contrasts @ modes) ** 2 / variances, axis=1)
        costs = np.log(slopes + np.finfo(float).tiny) + np.log(variances).mean(axis=1)
        best = costs.argmin()
        fits.append((costs[best], Variogram(slopes[best], float(rounding_m), noises_m[best])))
    if exact:  # under a wide rounding, even the least nugget smooths
        fits = [fit for fit in fits if fit[1].nugget_sd <= _NO_SCATTER * values.std()] or fits[:1]
    return min(fits)[1]


def _sampled_stations(points_m: Floats, values: Floats) -> Integers:
    """Of many: some from all over, and clusters where they fit a plane worst.

    A variogram that is too smooth for a sharp anomaly would ring far around it.
    """
    count = len(values)
    if count <= _CLUSTER * _CLUSTERS + _SCATTERED:
        return np.arange(count)
    tree = KDTree(points_m)
    near = tree.query(points_m, 8)[1]
    terms = np.dstack([np.ones(near.shape), points_m[near] - points_m[:, None]])
    planes = terms @ (np.linalg.pinv(terms) @ values[near, None])
    roughness = np.std(values[near] - planes[..., 0], axis=1)
    chosen = np.random.default_rng(0).choice(count, _SCATTERED, replace=False)
    for _ in range(_CLUSTERS):
        cluster = tree.query(points_m[roughness.argmax()], _CLUSTER)[1]
        chosen, roughness[cluster] = np.union1d(chosen, cluster), -1
    return chosen
