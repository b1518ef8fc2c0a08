"""A layered model from the data alone: where the search begins, and where it may go."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.solver import Limits, Problem, Solved, solve

_BEYOND_APPARENT = math.log(300)
_LARGEST_SHIFT = math.log(30)
# A faint pull on each contrast picks the mildest of the models that fit alike.
_CONTRAST_WEIGHT = 0.1

MOST_CHOSEN_LAYERS = 8
# A layer brings two unknowns. Noise alone lowers the cost by this much once in a hundred times.
_WORTH_A_LAYER = 2 * math.log(100)
# While the fit is still this many errors off, Akaike's milder criterion decides.
_POOR_SCATTER, _WORTH_WHILE_POOR = 1.5, 4.0
_AMPLE_SCATTER = 0.2  # a fit so far within the errors needs no more layers
# A wild point is off by more than so many stated errors, and so many times the robust scatter.
_WILD_ERRORS, _WILD_SCATTERS = 4.0, 6.0
_FINALISTS = 3


class Fixed(NamedTuple):
    """Values that are known, by the number of their layer, counted from 1."""

    resistivities_ohm_m: Mapping[int, float] = {}
    thicknesses_m: Mapping[int, float] = {}

    @property
    def least_layers(self) -> int:
        return max([1, *self.resistivities_ohm_m, *(layer + 1 for layer in self.thicknesses_m)])


def limits_for(problem: Problem, layers: int, fixed: Fixed) -> Limits:
    seen, depths = np.log(problem.apparent_ohm_m), np.log(problem.depths_m)
    counts = (layers, layers - 1, len(problem.shifted))
    lower = np.repeat([seen.min() - _BEYOND_APPARENT, depths.min() - 2, -_LARGEST_SHIFT], counts)
    upper = np.repeat([seen.max() + _BEYOND_APPARENT, depths.max() + 1, _LARGEST_SHIFT], counts)
    for offset, values in ((-1, fixed.resistivities_ohm_m), (layers - 1, fixed.thicknesses_m)):
        for layer, value in values.items():
            lower[offset + layer] = upper[offset + layer] = math.log(value)
    contrasts = np.diff(np.eye(layers, len(lower)), axis=0)
    return Limits(lower, upper, _CONTRAST_WEIGHT * contrasts, np.zeros(layers - 1))


def from_curve(problem: Problem, bases_m: Floats) -> Floats:
    """Layers that end at these depths, each with the apparent resistivity seen in it."""
    order = np.argsort(problem.depths_m)
    depths, seen = np.log(problem.depths_m[order]), np.log(problem.apparent_ohm_m[order])
    edges = np.concatenate([depths[:1], np.log(bases_m), depths[-1:]])
    resistivities = np.interp((edges[:-1] + edges[1:]) / 2, depths, seen)
    return _model(resistivities, bases_m, np.zeros(len(problem.shifted)))


def evenly_layered(problem: Problem, layers: int) -> list[Floats]:
    """Boundaries evenly spread in the logarithm of depth: over all of it, and over its top."""
    top_m, bottom_m = problem.depths_m.min(), problem.depths_m.max()
    shares = np.arange(1, layers) / layers
    spread = max(bottom_m / top_m, 2)
    return [from_curve(problem, top_m * spread ** (part * shares)) for part in (1, 0.6)]


def with_another_layer(problem: Problem, model: Floats) -> list[Floats]:
    """Each layer in turn cut in two, with a step up and with a step down."""
    layers = problem.layers_of(model)
    resistivities, thicknesses, shifts = np.split(model, [layers, 2 * layers - 1])
    bases_m = np.cumsum(np.exp(thicknesses))
    top_m = min([problem.depths_m.min(), *bases_m[:1] / 4])
    edges_m = [top_m, *bases_m, max([2 * problem.depths_m.max(), *bases_m[-1:] * 4])]
    starts = []
    for layer in range(layers):
        cut_m = np.sort([*bases_m, math.sqrt(edges_m[layer] * edges_m[layer + 1])])
        for step in (-0.5, 0.5):
            halves = resistivities[layer] + np.array([step, -step])
            split = np.concatenate([resistivities[:layer], halves, resistivities[layer + 1 :]])
            starts.append(_model(split, cut_m, shifts))
    return starts


def _model(resistivities: Floats, bases_m: Floats, shifts: Floats) -> Floats:
    thicknesses_m = bases_m.copy()
    thicknesses_m[1:] -= bases_m[:-1]
    return np.concatenate([resistivities, np.log(thicknesses_m), shifts])


_NOTHING_FIXED = Fixed()


class Fit(NamedTuple):
    problem: Problem  # with the wild data set aside
    limits: Limits
    model: Floats
    scatter: float  # the noise that was found, in units of the errors

    @property
    def used(self) -> np.typing.NDArray[np.bool_]:
        return np.isfinite(self.problem.errors)


def most_layers(problem: Problem, fixed: Fixed) -> int:
    """As many as leave no more unknowns than data."""
    return (len(problem.observed) - len(problem.shifted) + sum(map(len, fixed)) + 1) // 2


def fit_layers(problem: Problem, layers: int | None = None, fixed: Fixed = _NOTHING_FIXED) -> Fit:
    """The best model of so many layers, or of as many as the data call for.

    Layers are added one at a time, by cutting each layer of the best model so far. That search is
    robust. Data that it leaves far off are then set aside, and the rest fitted by least squares.
    """
    fit = _grow(problem, layers, fixed)
    count, shallowest_m = problem.layers_of(fit.model), problem.depths_m.min()
    if layers or count == 1 or math.exp(fit.model[count]) > shallowest_m:
        return fit
    # A thin enough crust explains any first point at all, so another point must call for it too.
    first = problem.depths_m == shallowest_m
    other = _grow(problem.with_errors(np.where(first, np.inf, problem.errors)), None, fixed)
    is_wild = np.abs(problem.residuals(other.model[None])[0, first]).max() > _wild(other.scatter)
    return other if is_wild and problem.layers_of(other.model) < count else fit


def _wild(scatter: float) -> float:
    return max(_WILD_ERRORS, _WILD_SCATTERS * scatter)


def _grow(problem: Problem, layers: int | None, fixed: Fixed) -> Fit:
    least = layers or fixed.least_layers
    # With over two unknowns to three data, a robust fit would pass through some and drop the rest.
    affordable = min(MOST_CHOSEN_LAYERS, (2 * most_layers(problem, fixed) + 1) // 3)
    starts = evenly_layered(problem, 1)[:1]
    chosen: tuple[int, Solved] | None = None
    for count in range(1, (layers or max(least, affordable)) + 1):
        limits = limits_for(problem, count, fixed if count >= least else _NOTHING_FIXED)
        solved = solve(problem, np.array(starts), limits, 2 + 2 * min(count, 4), 0.1, robust=True)
        if count >= least:
            solved = solve(problem, _best(solved, _FINALISTS), limits, 40, 0.05, robust=True)
            if chosen is None or _earns_its_layers(solved, chosen[1], limits, count - chosen[0]):
                chosen = count, solved
                if solved.scatters[solved.costs.argmin()] < _AMPLE_SCATTER:
                    break
            elif count >= chosen[0] + 2:  # a buried layer shows nothing until both its sides do
                break
        if count != layers:
            starts = with_another_layer(problem, _best(solved, 1)[0])
            starts += evenly_layered(problem, count + 1)
    assert chosen is not None
    return _polish(problem, chosen[1], limits_for(problem, chosen[0], fixed))


def _best(solved: Solved, count: int) -> Floats:
    return solved.models[np.argsort(solved.costs)[:count]]


def _spare_share(solved: Solved, limits: Limits) -> float:
    """The share of the data that the unknowns have not used up."""
    count = solved.residuals.shape[1]
    return max(count - int(np.sum(limits.lower < limits.upper)), 1) / int(count)


def _earns_its_layers(solved: Solved, simpler: Solved, limits: Limits, more: int) -> bool:
    """For normal errors and one more layer, this is the F test."""
    gain = (simpler.costs.min() - solved.costs.min()) * _spare_share(solved, limits)
    is_poor = simpler.scatters[simpler.costs.argmin()] > _POOR_SCATTER
    return bool(gain > (_WORTH_WHILE_POOR if is_poor else _WORTH_A_LAYER) * (1 + more) / 2)


def _polish(problem: Problem, solved: Solved, limits: Limits) -> Fit:
    best, spare = solved.costs.argmin(), _spare_share(solved, limits)
    scatter = solved.scatters[best] / math.sqrt(spare)
    wild = np.abs(solved.residuals[best]) > _wild(scatter)
    errors = np.where(wild, np.inf, problem.errors)
    polished = solve(problem.with_errors(errors * scatter), solved.models, limits, 60, 0.003)
    best = polished.costs.argmin()
    scatter *= math.sqrt(np.mean(polished.residuals[best, ~wild] ** 2) / spare)
    return Fit(problem.with_errors(errors), limits, polished.models[best], float(scatter))
