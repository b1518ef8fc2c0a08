"""Direct current: four electrodes anywhere on the surface of flat layers."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.layered.hankel import hankel_weights
from tieback.reduce.layered.solver import Problem
from tieback.reduce.layered.stack import Response, logarithms, surface_value
from tieback.reduce.resistivity.geometry import Layout, geometric_factor_m

Electrodes = Sequence[Sequence[float] | None]  # A, B, M and N

_DEPTH_PER_SPACING = 0.4


def layered_apparent_ohm_m(
    resistivities_ohm_m: ArrayLike, thicknesses_m: ArrayLike, layouts: Sequence[Electrodes]
) -> Floats:
    """The apparent resistivity that each layout reads over flat layers.

    Parameters
    ----------
    resistivities_ohm_m : array_like
        The layers from the top down, in ohm m.
    thicknesses_m : array_like
        Their thicknesses in metres. The last layer has none.
    layouts : array_like
        For each reading, the positions of A, B, M and N in metres, with None for a remote
        electrode. An array has the shape (readings, 4, coordinates).

    Returns
    -------
    ndarray
        The apparent resistivity of each layout, in ohm m.

    Notes
    -----
    ρa = K ΔV / I. The potential at r is V = (I / 2π) ∫ T(k) J0(kr) dk, where T is the resistivity
    transform of the layers.

    References
    ----------
    Koefoed (1979).

    Examples
    --------
    >>> wenner = [(0, 0), (30, 0), (10, 0), (20, 0)]
    >>> layered_apparent_ohm_m([100, 10], [5], [wenner]).round(3)
    array([33.867])
    """
    return np.exp(logarithms(dc_response(layouts), resistivities_ohm_m, thicknesses_m))


def dc_response(layouts: Sequence[Electrodes]) -> Response:
    distances_m: dict[float, int] = {}
    shares = np.zeros((len(layouts), 4 * len(layouts)))
    for row, (a, b, m, n) in zip(shares, layouts, strict=True):
        factor = geometric_factor_m(a, b, m, n) / (2 * math.pi)
        for source, probe, sign in ((a, m, 1), (b, m, -1), (a, n, -1), (b, n, 1)):
            if source is not None and probe is not None:
                column = distances_m.setdefault(math.dist(source, probe), len(distances_m))
                row[column] += sign * factor
    wavenumbers, potentials = hankel_weights(0, floats(list(distances_m)))
    weights = potentials.T @ shares[:, : len(distances_m)].T

    def response(resistivities: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
        top, *slopes = surface_value(resistivities[..., None], thicknesses[..., None] * wavenumbers)
        # An odd layout can read below zero over some models, which then merely fit badly.
        apparent = np.maximum(top @ weights, 1e-9)
        return np.log(apparent), np.concatenate(slopes, axis=1) @ weights / apparent[:, None]

    return response


def dc_problem(
    layouts: Sequence[Layout],
    apparent_ohm_m: ArrayLike,
    errors: ArrayLike,
    shifted_mn2_m: Sequence[float] = (),
) -> Problem:
    """`errors` are fractions. The points read with each of `shifted_mn2_m` share a free factor."""
    apparent = floats(apparent_ohm_m)
    shifted = [[layout.mn2_m == width for layout in layouts] for width in shifted_mn2_m]
    return Problem(
        dc_response(layouts),
        np.log(apparent),
        np.broadcast_to(floats(errors), apparent.shape),
        _DEPTH_PER_SPACING * floats([_reach_m(layout) for layout in layouts]),
        apparent,
        floats(shifted).reshape(-1, len(layouts)),
    )


def _reach_m(layout: Layout) -> float:
    """The mean distance from a current electrode to a potential one: AB/2, if they are centred."""
    apart_m = [math.dist(one, other) for one in layout[:2] for other in layout[2:] if one and other]
    return sum(apart_m) / len(apart_m)
