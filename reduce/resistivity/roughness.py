"""Points that leave a sounding curve by more than the curve's own roughness explains.

Over layers, ln ρa is a smooth function of ln spacing. It is taken as a Gaussian process, with a
step for each MN segment and noise on each point. With covariance C, a point misses what the others
predict by [C⁻¹y]ᵢ / [C⁻¹]ᵢᵢ, with variance 1 / [C⁻¹]ᵢᵢ (Rasmussen and Williams 2006, p. 117).
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.resistivity.curve import CurvePoint, segments

_LEAST_POINTS, _MOST_POINTS = 8, 100
_MOST_OUTLIERS = 3
_LIMIT_SD = 5.5
_LEAST_MISS = 0.18  # a factor of 1.2; sharp bends of sound curves miss by nearly that
# The curves among which the likeliest is chosen, all in natural logarithms.
_BEND_LENGTHS = (0.5, 0.7, 1.0, 1.5)
_STEP_SDS = (0.03, 0.1, 0.4)
_NOISE_SDS = (0.02, 0.03, 0.045, 0.07, 0.1, 0.15, 0.25, 0.5)


class Outlier(NamedTuple):
    point: CurvePoint
    expected_ohm_m: float
    percent: float
    limit_percent: float


def outliers(points: Sequence[CurvePoint]) -> Iterator[Outlier]:
    """The worst first. Each is judged by a roughness that was found without it."""
    rest = [point for point in points if point.apparent_ohm_m > 0 and point.spacing_m > 0]
    for _ in range(_MOST_OUTLIERS):
        if not _LEAST_POINTS <= len(rest) <= _MOST_POINTS:
            return
        index, miss, sd = _least_likely(rest)
        limit = max(_LIMIT_SD * sd, _LEAST_MISS)
        if abs(miss) <= limit:
            return
        point = rest.pop(index)
        percent, limit_percent = 100 * np.expm1([miss, np.copysign(limit, miss)])
        expected_ohm_m = point.apparent_ohm_m / float(np.exp(miss))
        yield Outlier(point, expected_ohm_m, float(percent), float(limit_percent))


def _least_likely(points: Sequence[CurvePoint]) -> tuple[int, float, float]:
    """The point without which the others are likeliest, its miss, and the deviation of that."""
    values = np.log([point.apparent_ohm_m for point in points])
    values -= np.median(values)
    covariances = _covariances(points)
    inverses = np.linalg.inv(covariances)
    weighted, precisions = inverses @ values, np.diagonal(inverses, axis1=1, axis2=2)
    # Twice the negative log likelihood of all the points, less each one's share given the others.
    whole = weighted @ values + np.linalg.slogdet(covariances)[1]
    without = whole[:, None] - weighted**2 / precisions + np.log(precisions)
    curve, index = np.unravel_index(without.argmin(), without.shape)
    precision = precisions[curve, index]
    return int(index), float(weighted[curve, index] / precision), float(precision**-0.5)


def _covariances(points: Sequence[CurvePoint]) -> Floats:
    segment_of = {one: number for number, own in enumerate(segments(points)) for one in own}
    numbers = np.array([segment_of[point] for point in points])
    spacings_m, mn2_m, _ = np.array(points).T
    # A wide MN reads about what a narrow one would at this shorter spacing.
    along = np.log(spacings_m * (1 - np.minimum(mn2_m / spacings_m, 0.5) ** 2))
    apart, together = along[:, None] - along, numbers[:, None] == numbers
    bends = [np.exp(-((apart / length) ** 2) / 2) for length in _BEND_LENGTHS]
    return np.array(
        [
            1 + bend + step_sd**2 * together + noise_sd**2 * np.eye(len(points))
            for bend, step_sd, noise_sd in product(bends, _STEP_SDS, _NOISE_SDS)
        ]
    )
