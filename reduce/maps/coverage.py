"""What ground a set of stations covers. Points are [station, easting or northing]."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.maps.nodes import Nodes

_REMOTE_RADII = 6.0
_ROUTE_LENGTHS = 1.45  # just over that of a right-angled bend
_SAME_PLACE = 1e-4  # of the survey's size


def remote_points(points_m: Floats) -> NDArray[np.bool_]:
    """Those so far out that the rest would be a dot: a distant base, or a mistyped position."""
    radii_m = np.linalg.norm(points_m - np.median(points_m, axis=0), axis=1)
    usual_m = np.quantile(radii_m, 0.9, method="lower")
    return np.asarray((radii_m > _REMOTE_RADII * usual_m) & (usual_m > 0))


def breadth(points_m: Floats) -> float:
    """Their spread across their main direction over that along it: 0 for a straight profile."""
    along, across = np.linalg.svd(points_m - points_m.mean(axis=0), compute_uv=False)
    return float(across / along) if along else 0.0


def is_one_route(points_m: Floats) -> bool:
    """Whether they follow one winding line: the shortest net that joins them is hardly longer."""
    starts, neighbours = Delaunay(points_m - points_m.mean(axis=0)).vertex_neighbor_vertices
    own = np.repeat(np.arange(len(points_m)), np.diff(starts))
    lengths_m = np.linalg.norm(points_m[own] - points_m[neighbours], axis=1)
    net = minimum_spanning_tree(csr_array((lengths_m, neighbours, starts), (len(points_m),) * 2))
    return bool(net.sum() < _ROUTE_LENGTHS * np.hypot(*np.ptp(points_m, axis=0)))


def block_means(points_m: Floats, values: Floats, most: int) -> tuple[Floats, Floats, float]:
    """Average those in one place, or in blocks just large enough to leave `most`; and that size."""
    block_m = max(_SAME_PLACE * float(np.ptp(points_m, axis=0).max()), 0.01)
    while True:
        east, north = np.round((points_m - points_m.min(axis=0)) / block_m).astype(np.int64).T
        _, block, counts = np.unique(east << 20 | north, return_inverse=True, return_counts=True)
        if len(counts) <= most:
            *place, means = (np.bincount(block, one) / counts for one in (*points_m.T, values))
            return np.column_stack(place), floats(means), block_m
        block_m *= 1.15


def spacing_m(points_m: Floats) -> float:
    """The usual distance from a station to the nearest other."""
    return float(np.median(KDTree(points_m).query(points_m, 2)[0][:, 1]))


def usual_reach_m(points_m: Floats) -> float:
    """A distance that bridges the usual gaps between stations or lines, but not the large ones."""
    corners = points_m[Delaunay(points_m - points_m.mean(axis=0)).simplices]
    longest_m = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    # Round the bend of a road, most triangles span ground that nobody visited.
    most_m = max(np.hypot(*np.ptp(points_m, axis=0)) / 8, spacing_m(points_m))
    return float(min(0.7 * np.quantile(longest_m, 0.8), most_m))


def distances_m(points_m: Floats, nodes: Nodes) -> Floats:
    """From each node to the nearest station."""
    return floats(KDTree(points_m).query(nodes.points_m)[0])


def enclosed(points_m: Floats, nodes: Nodes) -> NDArray[np.bool_]:
    """Whether each node lies within the stations' outline."""
    centre_m = points_m.mean(axis=0)
    return np.asarray(Delaunay(points_m - centre_m).find_simplex(nodes.points_m - centre_m) >= 0)


def worst_gaps(points_m: Floats, places_m: Floats, errors: Floats, count: int) -> Floats:
    """The places of greatest error, worst first, and only one in each gap between stations."""
    chosen: list[Floats] = []
    while len(chosen) < count and len(errors):
        chosen.append(places_m[errors.argmax()])
        gap_m = np.linalg.norm(points_m - chosen[-1], axis=1).min()
        beyond = np.linalg.norm(places_m - chosen[-1], axis=1) > 1.5 * gap_m
        places_m, errors = places_m[beyond], errors[beyond]
    return floats(chosen).reshape(-1, 2)
