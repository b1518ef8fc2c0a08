"""How well a supposed fault would explain one meter's day.

Each row is the gravity of its station, plus, for the day's own rows, the meter's offset and a drift
that is mostly a straight line. Rows from elsewhere, such as given values, have neither. With the
stations and offsets fitted, the misfit is a quadratic form in the rows, so that trying a fault
costs one product. Scores are logarithms of evidence: only their differences mean anything.
"""

from collections.abc import Container, Sequence
from math import log, log1p, pi, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.gravity.loops import Limits

# The scatter of an ordinary visit, and how far drift wanders in an hour, as parts of the closure.
_SCATTER, _WANDER = 0.16, 0.08
_DRIFT_FACTOR = 1.5
# The scatter is itself uncertain, as if it had been found from this many repeats.
_SCATTER_FREEDOM = 8.0
# A fault explains the day if it leaves no more than this many times the ordinary scatter.
_WORST_SCATTER = 2.2
_LEAST_WEIGHT, _NEGLIGIBLE = 1e-3, 1e-9
_MOST_FAULTS = 5


class Row(NamedTuple):
    station: str
    mgal: float
    sd_mgal: float
    hours: float | None = None  # None for a row from elsewhere
    steps: int = 0


class Trial(NamedTuple):
    score: float
    explains: bool
    size: float = 1.0  # by which the pattern was multiplied
    size_sd: float = 0.0


class Day:
    """The day's own rows come first, in order. `excused` are patterns of other faults, any size."""

    def __init__(self, rows: Sequence[Row], limits: Limits, excused: Sequence[Floats] = ()) -> None:
        self.rows, self._limits, self._excused = rows, limits, excused
        self.names = list(dict.fromkeys(row.station for row in rows))
        own = floats([row.hours is not None for row in rows])
        self.count = int(own.sum())
        self.hours = floats([row.hours or 0.0 for row in rows])
        self.hours -= own * self.hours[: self.count].min()
        closure_mgal = max(limits.closure_mgal, 0.005)
        covariance = (
            np.diag([row.sd_mgal**2 + (_SCATTER * closure_mgal) ** 2 for row in rows])
            + (_DRIFT_FACTOR * limits.drift_mgal(3600)) ** 2 * np.outer(self.hours, self.hours)
            + (_WANDER * closure_mgal) ** 2 * np.minimum.outer(self.hours, self.hours)
        )
        steps, stations = np.array([row.steps for row in rows]), [row.station for row in rows]
        at_station = np.array(stations)[:, None] == np.array(self.names)
        offsets = [own * (steps == step) for step in set(steps[: self.count])]
        design = np.column_stack([at_station, *offsets, *excused])
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        solve = np.linalg.pinv(whiten @ design, rcond=_NEGLIGIBLE)
        strengths = np.linalg.svd(whiten @ design, compute_uv=False)
        strengths = strengths[strengths > _NEGLIGIBLE * strengths[0]]
        # The log-determinant term of the likelihood. Without it, larger errors would always win.
        self._log_determinant = float(np.log(np.diag(whiten)).sum() - np.log(strengths).sum())
        self._to_stations = (solve @ whiten)[: len(self.names)]
        self._to_residuals = whiten - whiten @ design @ solve @ whiten
        self.freedom = round(len(rows) - float(np.trace(solve @ whiten @ design)))
        self.mgal = floats([row.mgal for row in rows])
        # Each kind about its first row, or a million mGal would cost the last digits.
        self._datum_mgal = rows[-1].mgal if len(rows) > self.count else 0.0
        self._observed = self.mgal - np.where(own, rows[0].mgal, self._datum_mgal)
        self._residuals = self._to_residuals @ self._observed

    def excusing(self, patterns: Sequence[Floats]) -> "Day":
        return Day(self.rows, self._limits, patterns)

    def loosening(self, rows: Container[int], sd_mgal: float) -> "Day":
        loosened = [
            row._replace(sd_mgal=sd_mgal) if at in rows else row for at, row in enumerate(self.rows)
        ]
        return Day(loosened, self._limits, self._excused)

    def only(self, *rows: int) -> Floats:
        return floats(np.isin(np.arange(len(self.rows)), rows))

    def step(self, row: int) -> Floats:
        return self.only(*range(row, self.count))

    def padded(self, own: ArrayLike) -> Floats:
        return np.pad(floats(own), (0, len(self.rows) - self.count))

    def exactly(self, error_mgal: Floats) -> Trial:
        """Suppose that these errors are in the rows."""
        return self._judged(self._residuals - self._to_residuals @ error_mgal, self.freedom)

    def any_size(self, pattern: Floats) -> Trial | None:
        """The best multiple of a pattern, or None if the rows cannot show it.

        Add to the score the logarithm of the chance of that size, for each unit of size.
        """
        shown = self._to_residuals @ pattern
        if (weight := float(shown @ shown)) < _LEAST_WEIGHT:
            return None
        size = float(shown @ self._residuals) / weight
        left = self._judged(self._residuals - size * shown, self.freedom - 1)
        return Trial(left.score + log(2 * pi / weight) / 2, left.explains, size, 1 / sqrt(weight))

    def stations_mgal(self, error_mgal: Floats) -> dict[str, float]:
        """Gravity once these errors are taken out; on no datum, if no row is from elsewhere."""
        values = self._to_stations @ (self._observed - error_mgal) + self._datum_mgal
        return dict(zip(self.names, values.tolist(), strict=True))

    def separate_faults(self) -> list[Floats]:
        """The fewest single wrong rows and steps that explain the day, as the errors they add."""
        singles = [self.only(row) for row in range(len(self.rows))]
        patterns = singles + [self.step(row) for row in range(1, self.count)]
        chosen: list[Floats] = []
        while len(chosen) < _MOST_FAULTS:
            day = self.excusing(chosen)
            trials = [(trial, one) for one in patterns if (trial := day.any_size(one))]
            if not trials or day.exactly(0 * self.mgal).explains:
                break
            trial, pattern = min(trials, key=lambda pair: -abs(pair[0].size / pair[0].size_sd))
            chosen.append(trial.size * pattern)
        return chosen

    def _judged(self, residuals: Floats, freedom: int) -> Trial:
        misfit = float(residuals @ residuals)
        score = -(self.freedom + _SCATTER_FREEDOM) / 2 * log1p(misfit / _SCATTER_FREEDOM)
        return Trial(score + self._log_determinant, misfit <= _WORST_SCATTER**2 * (freedom + 1))


def size_chance(size: float, least: float, most: float) -> float:
    """The logarithm of a density that gives each decade between two sizes an equal chance."""
    beyond = max(abs(size) / most, 1.0)
    return -log(2 * log(most / least) * max(abs(size), least) * beyond)


def deciding_station(chances: ArrayLike, readings_mgal: ArrayLike, apart_mgal: float) -> int | None:
    """Which station, read again, would best tell rival faults apart; None if none would.

    `readings_mgal` is what each fault, in rows, predicts at each station, in columns. It is the
    station that leaves the least chance that two rivals both fit, and the last of equals.

    >>> deciding_station([0.5, 0.5], [[1, 5, 9], [1, 6, 9]], 0.05)
    1
    """
    weights, predicted = floats(chances), floats(readings_mgal)
    differ = abs(predicted[:, None] - predicted[None]) > apart_mgal
    told = np.einsum("i,j,ijs->s", weights, weights, differ).round(9)
    return len(told) - 1 - int(told[::-1].argmax()) if told.any() else None
