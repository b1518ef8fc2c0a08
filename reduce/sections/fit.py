"""Density contrasts and a regional, fitted together by linear least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

_INDISTINCT = 1e-8  # the least singular value of columns scaled to unit length


@dataclass(frozen=True)
class ProfileFit:
    contrasts_kg_m3: Floats
    sds_kg_m3: list[float | None]  # None for a contrast that was given
    regional_mgal: Polynomial  # of the distance in metres


def fit_profile(
    distances_m: ArrayLike,
    anomalies_mgal: ArrayLike,
    unit_mgal: ArrayLike,
    contrasts_kg_m3: Sequence[float | None],
    regional_terms: int,
) -> ProfileFit:
    """Solve for each contrast that is None, and for a polynomial with so many terms.

    `unit_mgal` is [station, body], the pull at 1 kg/m³. Stations weigh alike and the standard
    deviations come from their scatter about the fit, since unmodelled ground outweighs the meter's
    error. They allow for the trade with the regional, but take the shapes as right.
    Raises ValueError where the stations do not determine the unknowns.
    """
    distances, unit = floats(distances_m), floats(unit_mgal)
    free = np.array([contrast is None for contrast in contrasts_kg_m3], dtype=bool)
    contrasts = floats([contrast or 0.0 for contrast in contrasts_kg_m3])
    domain = (distances.min() - 1, distances.max() + 1)
    powers = [Polynomial.basis(power, domain)(distances) for power in range(regional_terms)]
    design = np.column_stack([unit[:, free], *powers])
    spare = len(distances) - design.shape[1]
    if spare < 1:
        raise ValueError(f"{len(distances)} stations are too few for {design.shape[1]} unknowns")

    sizes = np.maximum(np.linalg.norm(design, axis=0), 1e-30)
    left, singular, right = np.linalg.svd(design / sizes, full_matrices=False)
    if np.any(singular < _INDISTINCT):
        raise ValueError("the stations cannot tell a body from another, or from the regional")
    inverse = right.T / singular @ left.T / sizes[:, None]
    wanted = floats(anomalies_mgal) - unit @ contrasts
    solved = inverse @ wanted
    scatter_mgal = np.linalg.norm(wanted - design @ solved) / np.sqrt(spare)
    sds = iter((scatter_mgal * np.linalg.norm(inverse, axis=1)).tolist())
    contrasts[free], regional = np.split(solved, [free.sum()])
    return ProfileFit(
        contrasts,
        [next(sds) if is_free else None for is_free in free],
        Polynomial(regional if regional_terms else [0.0], domain),
    )
