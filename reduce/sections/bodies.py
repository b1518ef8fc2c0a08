"""The pull of buried bodies, in mGal for a contrast of 1 kg/m³, and the fit of their contrasts.

A place is its distance along the line, its offset to the left of it and its elevation, in metres.
Stations may stand anywhere, even on a corner of a body or inside it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.gravity.anomaly import GRAVITATIONAL_CONSTANT

_G_MGAL = 1e5 * GRAVITATIONAL_CONSTANT
_NEAREST_M = 1e-9  # keeps a station on a face or corner off the formulas' 0 × ∞

_INDISTINCT = 1e-8  # the least singular value of columns scaled to unit length


def sphere_mgal(stations_m: ArrayLike, centre_m: ArrayLike, radius_m: float) -> Floats:
    """G M z / r³, where inside the sphere only the mass nearer to its centre pulls.

    z is the depth of its centre below the station (Telford, Geldart and Sheriff 1990).
    """
    apart = floats(stations_m) - floats(centre_m)
    share = radius_m / np.maximum(np.linalg.norm(apart, axis=1), radius_m)
    return floats(4 / 3 * np.pi * _G_MGAL * apart[:, 2] * share**3)


def polygon_mgal(
    stations_m: ArrayLike, corners_m: ArrayLike, strike_m: tuple[float, float] | None = None
) -> Floats:
    """A prism square to the line: endless, or between the two offsets of `strike_m`.

    Corners are (distance, elevation), either way round. By Gauss's theorem the pull is
    Gρ ∮ n_z / r dS, a sum over the polygon's sides; the upright end faces add nothing.
    For an endless prism this is the line integral of Talwani, Worzel and Landisman (1959).
    """
    stations, corners = floats(stations_m), floats(corners_m)
    sides = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*sides.T)
    corners, sides, lengths = (values[lengths > 0] for values in (corners, sides, lengths))
    tangents = sides / lengths[:, None]
    upward = -tangents[:, 0] * np.sign(_cross(corners, sides).sum())  # of the outward normal

    to_corner = corners - stations[:, None, ::2]  # [station, side, axis]
    start = (to_corner * tangents).sum(axis=2)
    ends = np.stack([start, start + lengths])
    across = np.maximum(np.abs(_cross(to_corner, tangents)), _NEAREST_M)
    if strike_m is None:
        integral = -ends * np.log(ends**2 + across**2) - 2 * across * np.arctan(ends / across)
    else:
        right, left = (offset - stations[:, 1:2] for offset in sorted(strike_m))
        integral = _rectangle(ends, left, across) - _rectangle(ends, right, across)
    return floats(_G_MGAL * (integral[1] - integral[0]) @ upward)


def crossing_sides(corners_m: ArrayLike) -> tuple[int, int] | None:
    """The first two sides that cross, each by the index of the corner that it leaves.

    >>> crossing_sides([(0, 0), (1, 1), (1, 0), (0, 1)])
    (0, 2)
    """
    starts = floats(corners_m)
    ends = np.roll(starts, -1, axis=0)
    sides, origins = (ends - starts)[:, None], starts[:, None]
    straddles = _cross(sides, starts - origins) * _cross(sides, ends - origins) < 0
    pairs = np.argwhere(straddles & straddles.T)
    return (int(pairs[0, 0]), int(pairs[0, 1])) if len(pairs) else None


def _rectangle(x: Floats, y: Floats, z: Floats) -> Floats:
    """∬ dx dy / r, from the foot of the perpendicular z to the corner (x, y)."""
    return floats(
        x * np.arcsinh(y / np.hypot(x, z))
        + y * np.arcsinh(x / np.hypot(y, z))
        - z * np.arctan(x * y / (z * np.sqrt(x * x + y * y + z * z)))
    )


def _cross(one: Floats, other: Floats) -> Floats:
    return floats(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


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
