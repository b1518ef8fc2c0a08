"""Where soundings stand along a line."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.results.finding import listed
from tieback.logger.results.heights import heights
from tieback.logger.results.positions import positions
from tieback.logger.results.sections.line import find_name, line_through
from tieback.logger.results.snapshot import Snapshot

_SAME_PLACE_M = 0.1
_REMEDY = "give positions with `tieback station`, or distances in metres, as V1=0 V2=250"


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
