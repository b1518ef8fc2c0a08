"""A straight line between two stations, and those that lie along it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.results.finding import listed
from tieback.logger.results.positions import Position
from tieback.reduce.arrays import Floats, floats

_USUAL_WIDTH = 0.2  # of the line's length, to each side
_SLACK_M = 0.5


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
