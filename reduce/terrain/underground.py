"""The openings around an underground station. Results are in mGal per kg/m³, to be added."""

import math

from tieback.reduce.terrain.near import SLAB_MGAL_PER_M, ring_mgal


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
