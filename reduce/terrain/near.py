"""Terrain judged by eye: Hammer's zones, the close sketch and mine openings. In mGal per kg/m³.

Heights are from the ground at the station. For a station `depth_m` below that ground the result
is signed, since rock that is missing overhead no longer pulls upward.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieback.reduce.gravity.anomaly import GRAVITATIONAL_CONSTANT

SLAB_MGAL_PER_M = 2e5 * math.pi * GRAVITATIONAL_CONSTANT
SKETCH_RADIUS_M = 20.0


class Zone(NamedTuple):
    inner_m: float
    outer_m: float
    sectors: int


HAMMER_ZONES = {
    "B": Zone(2.0, 16.6, 4),
    "C": Zone(16.6, 53.3, 6),
    "D": Zone(53.3, 170.1, 6),
    "E": Zone(170.1, 390.1, 8),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def ring_mgal(
    inner_m: float, outer_m: float, heights_m: Sequence[float], depth_m: float = 0.0
) -> float:
    """A ring of equal flat-topped sectors (Hammer, 1939).

    Each of n sectors gives (2πG/n) (r₂ − r₁ + √(r₁² + z²) − √(r₂² + z²)), with lengths in metres.

    >>> round(2670 * ring_mgal(0, 20, [5, 0]), 5)
    0.24546
    """
    level_m = math.hypot(outer_m, depth_m) - math.hypot(inner_m, depth_m)
    total_m = sum(
        level_m - (math.hypot(outer_m, depth_m + height) - math.hypot(inner_m, depth_m + height))
        for height in heights_m
    )
    return SLAB_MGAL_PER_M * total_m / len(heights_m)


def feature_mgal(distance_m: float, step_m: float, slope_deg: float, depth_m: float = 0.0) -> float:
    """A straight cliff or bank within the sketch: the ground steps, and then slopes away.

    G ∫ from D to R of 2 (asinh(y/x) − asinh(y/√(x² + h²))) dx, with y = √(R² − x²) and h = H + (x −
    D) tan β. This is Newton's law summed over thin strips; lengths are in metres.

    >>> round(2670 * feature_mgal(2, 3, 30), 5)
    0.12879
    """
    # Strips along the cliff. Their pull changes fastest at both ends, so the nodes crowd there.
    along = (_NODES + 1) / 2
    span_m = SKETCH_RADIUS_M - distance_m
    beyond_m = span_m * along**3 * (10 - 15 * along + 6 * along**2)
    widths_m = span_m * 15 * along**2 * (1 - along) ** 2 * _WEIGHTS
    across_m = distance_m + beyond_m
    half_length_m = np.sqrt(np.maximum(SKETCH_RADIUS_M**2 - across_m**2, 0))
    top_m = depth_m + step_m + beyond_m * math.tan(math.radians(slope_deg))
    level, top = (np.arcsinh(half_length_m / np.hypot(across_m, z)) for z in (depth_m, top_m))
    return SLAB_MGAL_PER_M / math.pi * float((level - top) @ widths_m)


def tunnel_mgal(radius_m: float, portal_distance_m: float | None = None) -> float:
    """For a station on the floor of a horizontal cylinder, which ends at the portal.

    The fading is that of a line mass on the axis: exact at the portal, and far from it.

    −2πGa (1 + x/√(x² + a²)) / 2, for a radius a and a distance x in metres. The endless cylinder is
    in Telford, Geldart and Sheriff (1990).

    >>> round(2670 * tunnel_mgal(2), 3), round(2670 * tunnel_mgal(2, 0), 3)
    (-0.224, -0.112)
    """
    endless_mgal = -SLAB_MGAL_PER_M * radius_m
    if portal_distance_m is None:
        return endless_mgal
    return endless_mgal * (1 + portal_distance_m / math.hypot(portal_distance_m, radius_m)) / 2


def shaft_mgal(radius_m: float, above_m: float, below_m: float) -> float:
    """For a station on the axis of a vertical cylinder that reaches so far above and below it.

    Each part is the ring of Hammer (1939) with no inner radius.
    """
    return ring_mgal(0, radius_m, [below_m]) - ring_mgal(0, radius_m, [above_m])
