"""What a point's neighbours lead one to expect there, and how surely, by their own roughness.

Ordinary kriging, with the covariance of a field from buried point sources,

    C(r) = σ² [(1 + r²/L²)^(−3/2) + ε δ(r)].

Nothing is assumed of σ, L or ε. The level and σ are integrated out, and a grid of L and ε is
averaged, each weighted by how well it explains the neighbours (their restricted likelihood).

Real ground is rough in some places and smooth in others. So the variance is scaled by how well the
nearest neighbours are themselves predicted when each is left out.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats

# L, as a multiple of the median distance between the neighbours; and ε.
_LENGTHS, _NUGGETS = np.transpose(
    list(product((0.3, 0.55, 1.0, 1.8, 4.0, 15.0), (1e-6, 1e-4, 3e-3, 0.1, 2.0)))
)[:, :, None, None]


class Expected(NamedTuple):
    value: Floats
    sd: Floats

    def log_chance(self, values: Floats) -> Floats:
        """The density of these values, less a constant: Student's t with 4 degrees of freedom."""
        scores: Floats = -np.log(self.sd) - 2.5 * np.log1p(
            ((values - self.value) / self.sd) ** 2 / 4
        )
        return scores


class Field:
    """Two or more values at places given in metres, one row for each, in any number of axes."""

    def __init__(self, places_m: Floats, values: Floats, least_sd: float) -> None:
        self._places_m, self._middle = places_m, float(np.median(values))
        self._least_sd = least_sd
        apart_m = self._distances_m(places_m)
        self._usual_m = max(float(np.median(apart_m)), 1.0)
        covariance = self._covariance(apart_m) + _NUGGETS * np.eye(len(values))
        self._inverse = np.linalg.inv(covariance)
        self._ones = self._inverse.sum(axis=2)
        self._total = self._ones.sum(axis=1)
        self._log_volume = np.linalg.slogdet(covariance)[1] + np.log(self._total)
        self._level, self._amounts, self._variance, scores = self._fit(values)
        self._weights = np.exp(scores - scores.max())
        self._weights /= self._weights.sum()

    def at(self, places_m: Floats) -> Expected:
        apart_m = self._distances_m(places_m)
        shared = self._covariance(apart_m)
        means = self._level[:, None] + np.einsum("kpn,kn->kp", shared, self._amounts)
        unknown = 1 + _NUGGETS[:, 0] - ((shared @ self._inverse) * shared).sum(axis=2)
        unknown += (1 - np.einsum("kpn,kn->kp", shared, self._ones)) ** 2 / self._total[:, None]
        mean = self._weights @ means
        spread = self._variance[:, None] * np.maximum(unknown, 0) + (means - mean) ** 2
        variance = self._weights @ spread * self._roughness(apart_m) + self._least_sd**2
        return Expected(mean + self._middle, np.sqrt(variance))

    def smoothness(self, values: Floats) -> float:
        """The logarithm of the chance of other values at the same places, less a constant."""
        return float(np.logaddexp.reduce(self._fit(values)[3]))

    def _roughness(self, apart_m: Floats) -> Floats:
        """The RMS of the standardised leave-one-out errors near each place; 1 on average."""
        precision = np.einsum("knn->kn", self._inverse) - self._ones**2 / self._total[:, None]
        squares = self._weights @ (self._amounts**2 / precision / self._variance[:, None])
        second_nearest_m = np.maximum(np.sort(apart_m, axis=1)[:, 1:2], 1.0)
        nearness = (apart_m / second_nearest_m + 0.3) ** -4
        roughness: Floats = np.sqrt(nearness @ squares / nearness.sum(axis=1))
        return roughness

    def _fit(self, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each covariance: the level, each place's amount of it, σ², and the log-likelihood."""
        freedom, about_middle = len(values) - 1, values - self._middle
        level = self._ones @ about_middle / self._total
        left = about_middle - level[:, None]
        amounts = np.einsum("kmn,kn->km", self._inverse, left)
        variance = np.maximum((amounts * left).sum(axis=1) / freedom, self._least_sd**2)
        return level, amounts, variance, -(self._log_volume + freedom * np.log(variance)) / 2

    def _distances_m(self, places_m: Floats) -> Floats:
        apart_m: Floats = np.linalg.norm(places_m[:, None] - self._places_m, axis=2)
        return apart_m

    def _covariance(self, apart_m: Floats) -> Floats:
        base = 1 + (apart_m / self._usual_m / _LENGTHS) ** 2
        covariance: Floats = 1 / (base * np.sqrt(base))
        return covariance
