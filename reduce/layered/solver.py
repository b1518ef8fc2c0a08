"""Levenberg-Marquardt on many models at once, since numpy takes a dozen in the time of two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.stack import Response

# The robust misfit is that of Student's t. Its tails let a wild point lie where it likes.
_FREEDOM = 4.0
# Scatter below this share of the stated errors is not worth explaining.
_LEAST_SCATTER = 0.1
_LONGEST_STEP = 1.5


@dataclass(frozen=True)
class Problem:
    """A model is a row: ln of each resistivity, then of each thickness, then of each shift."""

    response: Response
    observed: Floats  # logarithms, and phases in radians
    errors: Floats  # of those; infinite for a datum that is set aside
    # Roughly where each datum looks and what it sees there. They only suggest starts and bounds.
    depths_m: Floats
    apparent_ohm_m: Floats
    shifted: Floats  # [shift, datum]: 1 where an unknown factor multiplies the datum

    def layers_of(self, models: Floats) -> int:
        return int(models.shape[-1] - len(self.shifted) + 1) // 2

    def predict(self, models: Floats) -> tuple[Floats, Floats]:
        """The data [model, datum] and their derivatives [model, parameter, datum]."""
        layers, values = self.layers_of(models), np.exp(models)
        data, slopes = self.response(values[:, :layers], values[:, layers : 2 * layers - 1])
        if not len(self.shifted):
            return data, slopes
        by_shift = np.broadcast_to(self.shifted, (len(models), *self.shifted.shape))
        return data + models[:, 2 * layers - 1 :] @ self.shifted, np.hstack([slopes, by_shift])

    def residuals(self, models: Floats) -> Floats:
        """In units of the errors."""
        return (self.predict(models)[0] - self.observed) / self.errors

    def with_errors(self, errors: Floats) -> Self:
        return replace(self, errors=errors)


def joined(problems: Sequence[Problem]) -> Problem:
    """Several soundings of the same ground, as one."""

    def response(resistivities: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
        parts = [problem.response(resistivities, thicknesses) for problem in problems]
        return np.hstack([data for data, _ in parts]), np.dstack([slopes for _, slopes in parts])

    ends = np.cumsum([len(problem.observed) for problem in problems])
    shifted = [
        np.pad(problem.shifted, ((0, 0), (end - len(problem.observed), ends[-1] - end)))
        for problem, end in zip(problems, ends, strict=True)
    ]
    return Problem(
        response,
        np.concatenate([problem.observed for problem in problems]),
        np.concatenate([problem.errors for problem in problems]),
        np.concatenate([problem.depths_m for problem in problems]),
        np.concatenate([problem.apparent_ohm_m for problem in problems]),
        np.vstack(shifted),
    )


class Limits(NamedTuple):
    """Bounds on a model, and the penalty |rows @ model − targets|² that is added to its misfit.

    A parameter is fixed by equal bounds. Rows and targets may differ from model to model.
    """

    lower: Floats
    upper: Floats
    rows: Floats
    targets: Floats


class Solved(NamedTuple):
    """Each has one entry for each start."""

    models: Floats
    costs: Floats
    residuals: Floats  # in units of the errors
    scatters: Floats  # the noise that a robust fit found, in the same units


def solve(
    problem: Problem,
    starts: Floats,
    limits: Limits,
    steps: int,
    tolerance: float = 0.01,
    robust: bool = False,
) -> Solved:
    """Descend from each start, until no cost falls by `tolerance` or the steps are used up.

    The cost is the sum of squares. If `robust`, it is −2 ln of the likelihood of Student's t,
    whose scale is estimated along with each model.

    Each step solves (JᵀJ + λI) δ = Jᵀr for the logarithms of the model (Marquardt 1963).
    """
    lower, upper, rows, targets = limits
    columns = rows.swapaxes(-1, -2)
    stiffness, identity = columns @ rows, np.eye(starts.shape[1])

    def evaluate(models: Floats, scatters: Floats | None) -> tuple[Floats, ...]:
        data, slopes = problem.predict(models)
        residuals = (data - problem.observed) / problem.errors
        strain = (rows @ models[..., None])[..., 0] - targets
        costs, weights, scatters = _misfit(residuals, scatters, robust)
        weighted = slopes * (weights / problem.errors)[:, None]
        gradient = weighted @ residuals[..., None] + columns @ strain[..., None]
        curvature = weighted @ (slopes / problem.errors).swapaxes(1, 2) + stiffness
        costs += (strain * strain).sum(axis=1)
        return models, costs, residuals, scatters, gradient[..., 0], curvature

    state = evaluate(np.clip(starts, lower, upper), None)
    models, costs, residuals, scatters, gradient, curvature = state
    damping = 1e-3 * curvature.diagonal(axis1=1, axis2=2).max(axis=1) + 1e-9
    settled = np.zeros(len(models), bool)
    for _ in range(steps):
        free = np.where(gradient > 0, models > lower, models < upper)
        system = curvature * (free[:, None] & free[..., None]) + damping[:, None, None] * identity
        step = np.linalg.solve(system, (gradient * free)[..., None])[..., 0]
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
        trial = evaluate(np.minimum(np.maximum(models - step, lower), upper), scatters)
        gain = costs - trial[1]
        better = gain > 0
        for kept, tried in zip(state, trial, strict=True):
            np.copyto(kept.T, tried.T, where=better)
        damping = np.maximum(damping * np.where(better, 0.2, 6), 1e-6)
        small = np.abs(gain) < tolerance
        if (small & settled).all():
            break
        settled = small
    return Solved(models, costs, residuals, scatters)


def _misfit(
    residuals: Floats, scatters: Floats | None, robust: bool
) -> tuple[Floats, Floats, Floats]:
    """Each model's cost, the weight of each datum, and a better estimate of the scatter."""
    squares, count = residuals * residuals, residuals.shape[1]
    if not robust:
        return squares.sum(axis=1), np.ones_like(squares), np.ones(len(squares))
    if scatters is None:  # the median, for which np.median is slow
        ordered = np.sort(squares)
        variance = (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2
    else:
        variance = scatters * scatters
    for _ in range(2):
        shares = squares / (_FREEDOM * variance[:, None] + squares + 1e-30)
        # The likeliest scale gives these shares a mean of 1 / (freedom + 1).
        variance = variance * ((_FREEDOM + 1) / count * shares.sum(axis=1)) ** 1.5
        variance = np.maximum(variance, _LEAST_SCATTER**2)
    spread = _FREEDOM * variance[:, None] + squares
    costs = (_FREEDOM + 1) * np.log(spread).sum(axis=1) - _FREEDOM * count * np.log(variance)
    return costs, (_FREEDOM + 1) / spread, np.sqrt(variance)
