"""Universal kriging (Matheron, 1969) with a plane for its trend.

The surface comes from one system of all stations. A moving neighbourhood would leave small steps
in it, which a second derivative turns into streaks.
"""

from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial import KDTree

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.maps.nodes import Nodes
from tieback.reduce.maps.variogram import Variogram, rounded_distances_m, trend_terms

MOST_STATIONS = 6000  # their system takes 8 bytes for each pair
_TILE, _NEIGHBOURS, _SCATTERED = 12, 16, 60
_CACHED_NUMBERS = 60_000


def krige(points_m: Floats, values: Floats, variogram: Variogram, nodes: Nodes) -> Floats:
    """The surface at the nodes. `points_m` is [station, easting or northing]."""
    system, mean = _System(points_m, variogram), values.mean()
    whitened = system.whiten(values - mean)
    trend = np.linalg.lstsq(system.terms, whitened)[0]
    weights = system.whiten(whitened - system.terms @ trend, again=True)
    places_m = nodes.points_m.reshape(-1, 2) - system.centre_m
    level = mean + weights @ system.from_centre_m - variogram.rounding_m * weights.sum()
    surface = level + trend_terms(places_m, len(values)) @ trend
    sums = _weighted_distances(points_m, weights, variogram.rounding_m, nodes)
    return floats(surface.reshape(sums.shape) - sums)


def kriging_sd(points_m: Floats, variogram: Variogram, nodes: Nodes) -> Floats:
    """The standard error of the surface at the nodes. It does not depend on the values.

    Of many stations, each tile of nodes takes the near ones and a few others. Leaving the rest out
    can only overstate it.
    """
    count, tree, places_m = len(points_m), KDTree(points_m), nodes.points_m
    scattered = np.random.default_rng(0).permutation(count)[:_SCATTERED]
    sd = np.empty((nodes.rows, nodes.columns))
    for row, column in product(range(0, nodes.rows, _TILE), range(0, nodes.columns, _TILE)):
        tile = np.s_[row : row + _TILE, column : column + _TILE]
        near = tree.query(places_m[tile], min(_NEIGHBOURS, count))[1]
        system = _System(points_m[np.union1d(near, scattered)], variogram)
        variance = variogram.slope * system.variance_m(places_m[tile].reshape(-1, 2))
        sd[tile] = np.sqrt(variance).reshape(sd[tile].shape)
    return sd


class _System:
    """The covariances of differences from the centre, over the slope, and their Cholesky factor."""

    def __init__(self, points_m: Floats, variogram: Variogram) -> None:
        self.centre_m, self._rounding_m = points_m.mean(axis=0), variogram.rounding_m
        self._points_m = points_m - self.centre_m
        self.from_centre_m = self._from_centre_m(self._points_m)
        matrix = self._covariances_m(self._points_m)
        matrix.flat[:: len(matrix) + 1] += variogram.noise_m
        # Transposed, it is in LAPACK's order and is factored in place.
        self._factor = cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        self.terms = self.whiten(trend_terms(self._points_m, len(points_m)))

    def whiten(self, columns: Floats, again: bool = False) -> Floats:
        """Half of a solution; `again` is the other half."""
        return floats(
            solve_triangular(self._factor, columns, int(again), lower=True, check_finite=False)
        )

    def variance_m(self, places_m: Floats) -> Floats:
        places_m = places_m - self.centre_m
        shares = self.whiten(self._covariances_m(places_m))
        unmet = trend_terms(places_m, len(shares)) - shares.T @ self.terms
        of_trend = np.sum((unmet @ np.linalg.pinv(self.terms)) ** 2, axis=1)
        own = 2 * (self._from_centre_m(places_m) - self._rounding_m)
        return floats(np.maximum(own - np.sum(shares**2, axis=0) + of_trend, 0))

    def _from_centre_m(self, places_m: Floats) -> Floats:
        return rounded_distances_m(places_m, np.zeros((1, 2)), self._rounding_m)[:, 0]

    def _covariances_m(self, places_m: Floats) -> Floats:
        matrix = rounded_distances_m(self._points_m, places_m, self._rounding_m)
        np.subtract(self.from_centre_m[:, None] - self._rounding_m, matrix, out=matrix)
        matrix += self._from_centre_m(places_m)
        return matrix


def _weighted_distances(
    points_m: Floats, weights: Floats, rounding_m: float, nodes: Nodes
) -> Floats:
    """Most of the work. Squares are shared along rows and columns, in blocks that fit the cache."""
    north = (nodes.northings_m[:, None] - points_m[:, 1]) ** 2 + rounding_m**2
    sums, width = np.empty((nodes.rows, nodes.columns)), max(_CACHED_NUMBERS // len(weights), 1)
    for start in range(0, nodes.columns, width):
        east = (nodes.eastings_m[start : start + width, None] - points_m[:, 0]) ** 2
        block = np.empty_like(east)
        for row in range(nodes.rows):
            np.sqrt(np.add(east, north[row], out=block), out=block)
            sums[row, start : start + width] = np.einsum("ij,j", block, weights)
    return sums
