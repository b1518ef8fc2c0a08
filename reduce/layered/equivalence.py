"""How far each figure of a model can move while the fit stays about as good."""

from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.search import Fit
from tieback.reduce.layered.solver import Limits, solve

# The rise allowed in the sum of squares: two standard deviations of any one figure.
_ALLOWED = 4.0
_ROUNDS = 9
_PIN = 100.0
_FIRST_PUSH, _CLOSE_ENOUGH = 0.15, 0.04


class Figures(NamedTuple):
    """What is told of a model. All but the first and last lack the half-space."""

    resistivity_ohm_m: Floats
    thickness_m: Floats
    base_m: Floats
    transverse_ohm_m2: Floats  # ρh
    conductance_s: Floats  # h/ρ
    shifts: Floats


class Equivalence(NamedTuple):
    """A limit is 0 or infinite where the search met its own bounds before the data objected."""

    low: Figures
    high: Figures
    models: Floats  # those that set the limits


def figures_of(fit: Fit) -> Figures:
    layers = fit.problem.layers_of(fit.model)
    return _named(_figures(fit.model[None], layers)[0][0], layers)


def equivalent_models(fit: Fit) -> Equivalence:
    """Push each figure up and down, refitting all the rest, until the misfit has risen too far.

    Every limit is thus that of a real model, however bent the valley of the misfit.
    """
    problem = fit.problem.with_errors(fit.problem.errors * max(1, fit.scatter))
    lower, upper, _, _ = fit.limits
    layers = problem.layers_of(fit.model)
    least = np.sum(problem.residuals(fit.model[None]) ** 2)
    best = _figures(fit.model[None], layers)[0][0]
    figure, sign = np.tile(np.arange(len(best)), 2), np.repeat([-1.0, 1.0], len(best))
    models = np.tile(fit.model, (len(figure), 1))
    good, bad = np.zeros(len(figure)), np.full(len(figure), np.inf)  # pushes that were tried
    push, going = np.full(len(figure), _FIRST_PUSH), np.arange(len(figure))
    for _ in range(_ROUNDS):
        own = np.arange(len(going)), figure[going]
        values, slopes = (one[own] for one in _figures(models[going], layers))
        aim = best[figure[going]] + (sign * push)[going] - values + (slopes * models[going]).sum(1)
        pinned = Limits(lower, upper, _PIN * slopes[:, None], _PIN * aim[:, None])
        solved = solve(problem, models[going], pinned, 8, 0.1)
        rise = np.sum(solved.residuals**2, axis=1) - least
        fits = rise <= _ALLOWED
        models[going[fits]] = solved.models[fits]
        good[going[fits]], bad[going[~fits]] = push[going[fits]], push[going[~fits]]
        # In a parabolic valley, this would land just inside the limit.
        push[going] *= np.minimum(3, np.sqrt(0.96 * _ALLOWED / np.maximum(rise, 1e-9)))
        astray = (push <= good) | (push >= bad)
        push[astray] = np.minimum((good + bad) / 2, 3 * good + _FIRST_PUSH)[astray]
        is_there = fits & (rise > 0.9 * _ALLOWED)
        is_stuck = solved.costs - least - rise > 100  # against a bound
        going = going[~(is_there | fits & is_stuck | (bad - good < _CLOSE_ENOUGH * good)[going])]
        if not len(going):
            break
    return _limits(fit, np.vstack([fit.model, models]))


def _limits(fit: Fit, models: Floats) -> Equivalence:
    layers, (lower, upper, _, _) = fit.problem.layers_of(fit.model), fit.limits
    values = _figures(models, layers)[0]
    low, high = values.min(axis=0), values.max(axis=0)
    parameters = np.r_[: 2 * layers - 1, 5 * layers - 4 : len(low)]
    low[parameters[(lower < upper) & (low[parameters] <= lower + 0.01)]] = -np.inf
    high[parameters[(lower < upper) & (high[parameters] >= upper - 0.01)]] = np.inf
    found = Equivalence(_named(low, layers), _named(high, layers), models[1:])
    found.high.base_m[np.isinf(np.cumsum(found.high.thickness_m))] = np.inf
    return found


def _figures(models: Floats, layers: int) -> tuple[Floats, Floats]:
    """Their logarithms [model, figure], and the slopes of those [model, figure, parameter]."""
    identity = np.eye(models.shape[1])
    resistivity, thickness, shifts = np.split(identity, [layers, 2 * layers - 1])
    rows = [resistivity, thickness, thickness]
    rows += [thickness + resistivity[:-1], thickness - resistivity[:-1], shifts]
    slopes = np.tile(np.vstack(rows), (len(models), 1, 1))
    values = models @ slopes[0].T
    above = np.exp(models)[:, None] * np.cumsum(thickness, axis=0)
    bases = slice(2 * layers - 1, 3 * layers - 2)
    values[:, bases] = np.log(above.sum(axis=2))
    slopes[:, bases] = above / above.sum(axis=2, keepdims=True)
    return values, slopes


def _named(logarithms: Floats, layers: int) -> Figures:
    return Figures(*np.split(np.exp(logarithms), layers + (layers - 1) * np.arange(5)))
