"""Stations whose field stands apart from that of their neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tieback.reduce.arrays import Floats, floats

FEWEST_STATIONS = 6
_NEIGHBOURS = 8
_LEAST_NT = 10.0
_TIMES_LOCAL, _TIMES_USUAL = 6.0, 8.0
_LEVELLING = 1e-3  # keeps a plane level across a line, where nothing gives its slope

Indexes = NDArray[np.intp]


class LoneValue(NamedTuple):
    at: int
    departure_nt: float
    limit_nt: float


def lone_values(points_m: Floats, values_nt: Floats) -> list[LoneValue]:
    """Leave-one-out: each value against a plane through its neighbours, the nearest weighted most.

    The limit is a multiple of the roughness: the whole survey's median departure, or how badly
    those neighbours are foretold without this station. A real body disturbs several stations, and
    so raises its own limit. Points are [station, east or north], and no two may be the same.
    """
    if len(values_nt) < FEWEST_STATIONS:
        return []
    count = min(_NEIGHBOURS, len(values_nt) - 2)
    distances_m, near = (one[:, 1:] for one in KDTree(points_m).query(points_m, count + 2))
    departures_nt = _departures_nt(points_m, values_nt, np.arange(len(near)), near[:, :-1])
    remoteness = np.maximum(1, distances_m[:, 0] / np.median(distances_m[:, 0]))
    # Among few stations, one mistake would itself set the usual departure.
    usual_nt = float(np.median(np.abs(departures_nt))) if len(near) > 2 * _NEIGHBOURS else 0.0
    floor_nt = max(_LEAST_NT, _TIMES_USUAL * usual_nt)
    suspects = np.flatnonzero(np.abs(departures_nt) > floor_nt * remoteness)
    # Each suspect's neighbours are foretold again, with a spare neighbour in its place.
    others = near[suspects, :-1].ravel()
    is_suspect = near[others] == np.repeat(suspects, count)[:, None]
    without = np.take_along_axis(near[others], is_suspect.argsort(axis=1, kind="stable"), axis=1)
    around_nt = np.abs(_departures_nt(points_m, values_nt, others, without[:, :-1]))
    found = []
    for at, own_nt in zip(suspects.tolist(), around_nt.reshape(-1, count), strict=True):
        least_nt = max(floor_nt, _TIMES_LOCAL * float(np.quantile(own_nt, 0.8)))
        if abs(departures_nt[at]) > least_nt * remoteness[at]:
            found.append(LoneValue(at, float(departures_nt[at]), least_nt * float(remoteness[at])))
    return found


def _departures_nt(points_m: Floats, values_nt: Floats, at: Indexes, near: Indexes) -> Floats:
    """For each of `at`, its value less that of the plane through its row of `near`."""
    offsets_m = points_m[near] - points_m[at, None]
    distances_m = np.linalg.norm(offsets_m, axis=2, keepdims=True)
    nearest_m = distances_m.min(axis=1, keepdims=True)
    design = np.concatenate([np.ones_like(distances_m), offsets_m / nearest_m], axis=2)
    weighted = (design * (nearest_m / distances_m) ** 4).transpose(0, 2, 1)
    normal = weighted @ design + np.diag([0, _LEVELLING, _LEVELLING])
    rises_nt = values_nt[near] - values_nt[at, None]
    return floats(-np.linalg.solve(normal, weighted @ rises_nt[..., None])[:, 0, 0])
