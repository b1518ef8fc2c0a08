"""The nodes of a map, and what ground the stations cover. Points are [station, east or north]."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from tieback.reduce.arrays import Floats, floats

_REMOTE_RADII = 6.0
_ROUTE_LENGTHS = 1.45  # just over that of a right-angled bend
_SAME_PLACE = 1e-4  # of the survey's size


class Nodes(NamedTuple):
    """Values on them are indexed [row, column], from the south-west."""

    west_m: float
    south_m: float
    cell_m: float
    rows: int
    columns: int

    @property
    def eastings_m(self) -> Floats:
        return floats(self.west_m + self.cell_m * np.arange(self.columns))

    @property
    def northings_m(self) -> Floats:
        return floats(self.south_m + self.cell_m * np.arange(self.rows))

    @property
    def points_m(self) -> Floats:
        """[row, column, easting or northing]"""
        return np.stack(np.meshgrid(self.eastings_m, self.northings_m), axis=-1)

    def grown(self, count: int) -> "Nodes":
        """With this many more on every side."""
        west_m, south_m = (edge - count * self.cell_m for edge in (self.west_m, self.south_m))
        return Nodes(west_m, south_m, self.cell_m, self.rows + 2 * count, self.columns + 2 * count)


def nodes_over(points_m: Floats, margin_m: float, cell_m: float) -> Nodes:
    """Nodes at whole multiples of the cell, so that the grids of one survey line up."""
    west, south = (math.floor(edge) for edge in (points_m.min(axis=0) - margin_m) / cell_m)
    east, north = (math.ceil(edge) for edge in (points_m.max(axis=0) + margin_m) / cell_m)
    return Nodes(west * cell_m, south * cell_m, cell_m, north - south + 1, east - west + 1)


def round_length(length: float) -> float:
    """The next of 1, 2, 2.5, 5, 10... at or below it.

    >>> round_length(437), round_length(0.19)
    (250.0, 0.1)
    """
    decade = 10.0 ** math.floor(math.log10(length))
    return max(lead * decade for lead in (0.5, 1, 2, 2.5, 5) if lead * decade <= length)


def remote_points(points_m: Floats) -> NDArray[np.bool_]:
    """Those so far out that the rest would be a dot: a distant base, or a mistyped position."""
    radii_m = np.linalg.norm(points_m - np.median(points_m, axis=0), axis=1)
    usual_m = np.quantile(radii_m, 0.9, method="lower")
    return np.asarray((radii_m > _REMOTE_RADII * usual_m) & (usual_m > 0))


def breadth(points_m: Floats) -> float:
    """Their spread across their main direction over that along it: 0 for a straight profile."""
    along, across = np.linalg.svd(points_m - points_m.mean(axis=0), compute_uv=False)
    return float(across / along) if along else 0.0


def main_direction(points_m: Floats) -> Floats:
    """The unit vector along which they spread most, pointing the way that its larger part grows."""
    way = np.linalg.svd(points_m - points_m.mean(axis=0), full_matrices=False)[2][0]
    return floats(way * np.sign(way[np.abs(way).argmax()]))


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


def usual_spacing_m(points_m: Floats) -> float:
    """The usual distance from a station to the nearest other."""
    return float(np.median(KDTree(points_m).query(points_m, 2)[0][:, 1]))


def usual_reach_m(points_m: Floats) -> float:
    """A distance that bridges the usual gaps between stations or lines, but not the large ones."""
    corners = points_m[Delaunay(points_m - points_m.mean(axis=0)).simplices]
    longest_m = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    # Round the bend of a road, most triangles span ground that nobody visited.
    most_m = max(np.hypot(*np.ptp(points_m, axis=0)) / 8, usual_spacing_m(points_m))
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
