"""Where a search may go, and where it begins."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.problem import Problem
from tieback.reduce.layered.solver import Limits

_BEYOND_APPARENT = math.log(300)
_LARGEST_SHIFT = math.log(30)
# A faint pull on each contrast picks the mildest of the models that fit alike.
_CONTRAST_WEIGHT = 0.1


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
    return np.concatenate([resistivities, np.log(np.diff(bases_m, prepend=0)), shifts])
