"""The smoothest ground that fits (Constable, Parker and Constable, 1987)."""

import math

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.search import Fit, Fixed, from_curve, limits_for
from tieback.reduce.layered.solver import Limits, solve

USUAL_LAYERS = 30
_STIFFNESSES = np.geomspace(1e5, 1e-2, 15)
_HALVINGS = 6
_SLACK = 1.1


def fit_smooth(layered: Fit, layers: int = USUAL_LAYERS) -> Fit:
    """Thin layers with the least sum of squared steps in ln ρ that gives χ² = 1.

    A layered fit supplies the shifts and the data to set aside. Where even it cannot reach that χ²,
    the target is a little above its own.
    """
    problem = layered.problem
    reached = np.mean(problem.residuals(layered.model[None])[0, layered.used] ** 2)
    target = max(1.0, _SLACK * float(reached))
    top_m, bottom_m = problem.depths_m.min() / 2, 1.5 * problem.depths_m.max()
    model = from_curve(problem, np.geomspace(top_m, bottom_m, layers - 1))
    model[2 * layers - 1 :] = layered.model[2 * problem.layers_of(layered.model) - 1 :]
    model[:layers] = model[:layers].mean()
    lower, upper, _, targets = limits_for(problem, layers, Fixed())
    lower[layers:] = upper[layers:] = model[layers:]
    steps = np.diff(np.eye(layers, len(model)), axis=0)

    def relax(start: Floats, stiffness: float) -> tuple[Fit, bool]:
        limits = Limits(lower, upper, math.sqrt(stiffness * target) * steps, targets)
        solved = solve(problem, start[None], limits, 20, 0.02)
        fits = np.mean(solved.residuals[0, layered.used] ** 2) <= target
        return layered._replace(limits=limits, model=solved.models[0]), bool(fits)

    too_stiff = _STIFFNESSES[0]
    for stiffness in _STIFFNESSES:
        best, fits = relax(model, stiffness)
        if fits:
            break
        model, too_stiff = best.model, stiffness
    for _ in range(_HALVINGS if stiffness < too_stiff else 0):
        between = math.sqrt(stiffness * too_stiff)
        trial, fits = relax(best.model, between)
        if fits:
            best, stiffness = trial, between
        else:
            too_stiff = between
    return best
