"""A straight line between two stations, and the stations and soundings that lie along it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyproj import Geod

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.survey.findings import listed
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.arrays import Floats, floats

_USUAL_WIDTH = 0.2  # of the line's length, to each side
_SLACK_M = 0.5

_SAME_PLACE_M = 0.1
_REMEDY = "give positions with `tieback station`, or distances in metres, as V1=0 V2=250"


@dataclass(frozen=True)
class Line:
    start: str
    end: str
    places_m: dict[str, tuple[float, float]]  # distance and offset to the left, by distance
    notes: list[str]


def line_through(
    placed: Mapping[str, Position],
    names: Collection[str],
    start: str | None = None,
    end: str | None = None,
    within_m: float | None = None,
) -> Line:
    """Those of `names` between the ends, and within reach of the line.

    An end that is not given is the one of them farthest from the other end.
    """
    start, end = (
        name and find_name(name, placed, "station with a position") for name in (start, end)
    )
    own = {name: placed[name] for name in names}
    if not start and not end:
        start, end = _ends(own)
    start = start or _farthest(own, placed[str(end)])
    end = end or _farthest(own, placed[start])
    (heading,), (length_m,) = _bearings(placed[start], [placed[end]])
    if length_m < _SLACK_M:
        raise InputError(f"{start} and {end} are in one place; a line needs two ends apart")

    within_m = _USUAL_WIDTH * length_m if within_m is None else within_m
    azimuths, ranges_m = _bearings(placed[start], own.values())
    turns = np.radians(heading - azimuths)
    along, across = (ranges_m * np.cos(turns)).tolist(), (ranges_m * np.sin(turns)).tolist()
    places_m = {
        name: (distance + 0.0, offset + 0.0)
        for distance, offset, name in sorted(zip(along, across, own, strict=True))
        if -_SLACK_M <= distance <= length_m + _SLACK_M and abs(offset) <= within_m + _SLACK_M
    }
    notes = [f"The line runs {length_m:.0f} m from {start} to {end}, at {heading % 360:.0f}°."]
    if (most_m := max((abs(offset) for _, offset in places_m.values()), default=0)) >= 1:
        notes.append(f"Stations lie up to {most_m:.0f} m to its side.")
    if outside := tuple(name for name in own if name not in places_m):
        notes.append(f"Left out, beyond its ends or over {within_m:.0f} m off: {listed(outside)}.")
    return Line(start, end, places_m, notes)


def find_name(name: str, known: Collection[str], what: str) -> str:
    """As typed, or else the only one that differs in letter case alone."""
    name = typed.name(name, f"a {what}")
    alike = [name] if name in known else [one for one in known if one.lower() == name.lower()]
    if len(alike) != 1:
        raise InputError(f"{name} is no {what}; there are: {listed(tuple(known), 12) or 'none'}")
    return alike[0]


def _ends(placed: Mapping[str, Position]) -> tuple[str, str]:
    """Each is the farthest from the other, so none lies beyond. West or south comes first."""
    visited = [next(iter(placed))]
    while (other := _farthest(placed, placed[visited[-1]])) not in visited[-2:]:
        visited.append(other)
    one = visited[-1]
    (azimuth,), _ = _bearings(placed[one], [placed[other]])
    return (one, other) if -45 <= azimuth < 135 else (other, one)


def _farthest(placed: Mapping[str, Position], origin: Position) -> str:
    return list(placed)[_bearings(origin, placed.values())[1].argmax()]


def _bearings(origin: Position, places: Collection[Position]) -> tuple[Floats, Floats]:
    """Azimuths in degrees and distances in metres, on the ellipsoid."""
    geod = Geod(ellps="WGS84")
    found = floats([geod.inv(*origin[::-1], *place[::-1]) for place in places])
    return found[:, 0], found[:, 2]


class Spot(NamedTuple):
    name: str
    distance_m: float
    ground_m: float | None  # None at all of them, if any has no height


def sounding_spots(
    snapshot: Snapshot, known: Collection[str], words: Sequence[str]
) -> tuple[list[Spot], list[str]]:
    """In order of distance, with notes. Each word is NAME or NAME=DISTANCE; none means all."""
    given = dict(_name_and_distance(word, known) for word in words)
    if len(given) < len(words):
        raise InputError("a sounding is named twice; name each once")
    if len(given or known) < 2:
        raise InputError("a section needs two soundings or more; for one, use `tieback invert`")
    distances_m = {name: distance for name, distance in given.items() if distance is not None}
    notes = ["Distances are as given."]
    if not distances_m:
        distances_m, notes = _by_position(snapshot, list(given or known), bool(given))
    elif len(distances_m) < len(given):
        raise InputError("give a distance to every sounding, or to none")
    names = sorted(distances_m, key=distances_m.__getitem__)
    for one, other in pairwise(names):
        if distances_m[other] - distances_m[one] < _SAME_PLACE_M:
            raise InputError(f"{one} and {other} fall on one spot of the line; name only one")

    levels = heights(snapshot).stations
    lacking = tuple(name for name in names if name not in levels)
    if 0 < len(lacking) < len(names):
        notes.append(f"The ground is drawn level, for want of a height at {listed(lacking)}.")
    return [
        Spot(name, distances_m[name], None if lacking else levels[name].elevation_m)
        for name in names
    ], notes


def _name_and_distance(word: str, known: Collection[str]) -> tuple[str, float | None]:
    name, equals, distance = word.rpartition("=")
    if word in known or not equals:
        return find_name(word, known, "sounding"), None
    return find_name(name, known, "sounding"), typed.number(distance, word, -1e7, 1e7)


def _by_position(
    snapshot: Snapshot, names: list[str], were_named: bool
) -> tuple[dict[str, float], list[str]]:
    """Named soundings are all used, and the line starts from the end nearer to the first."""
    placed = positions(snapshot)
    usable = [name for name in names if name in placed]
    unplaced = tuple(name for name in names if name not in placed)
    if len(usable) < 2 or (unplaced and were_named):
        raise InputError(f"no position is known for {listed(unplaced)}; {_REMEDY}")
    within_m = math.inf if were_named else None
    line = line_through(placed, usable, within_m=within_m)
    if were_named and line.places_m[names[0]] > line.places_m[names[-1]]:
        line = line_through(placed, usable, line.end, line.start, within_m)
    notes = list(line.notes)
    if unplaced:
        notes.append(f"Left out, having no position: {listed(unplaced)}.")
    return {name: distance for name, (distance, _) in line.places_m.items()}, notes
