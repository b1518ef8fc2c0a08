"""Each station's gravity, from the adjustment of all loops."""

from dataclasses import dataclass

from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.gravity.observations import observations
from tieback.logger.results.snapshot import Snapshot, once

# Gravity given as less than this is on a local datum, from which normal gravity cannot be taken.
_LEAST_ABSOLUTE_MGAL = 900_000


@dataclass(frozen=True, slots=True)
class Value:
    gravity_mgal: float | None
    sd_mgal: float | None  # 0 for a station that is held fixed
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Values:
    stations: dict[str, Value]  # in the order first read
    relative_to: str | None


@once
def values(snapshot: Snapshot) -> Values:
    closed = loops(snapshot)
    solution = closed.solution
    read = [visit.station for visit in sorted(visits(snapshot), key=lambda visit: visit.time_s)]
    unusable = [str(reading.station) for reading, _ in observations(snapshot).unusable]
    doubts = _reading_doubts(snapshot)
    with_outlier = {one.visit.station for one in solution.fitted if one.is_outlier}
    # A gross outlier bends the drift of its loop, and so moves the loop's other stations.
    gross_mgal = 2 * snapshot.settings.closure_mgal
    bent = {
        one.loop
        for one in solution.fitted
        if one.is_outlier and abs(one.error_mgal or 0) > gross_mgal
    }
    beside_outlier = {visit.station for number in bent for visit in solution.loops[number].visits}
    stations = {}
    for name in dict.fromkeys([*read, *unusable, *closed.given_mgal]):
        gravity_mgal, sd_mgal = solution.stations.get(name, (None, None))
        raised = {
            "provisional": solution.grades.get(name) == "open",
            "loop-failed": solution.grades.get(name) == "fail",
            "untied": gravity_mgal is None,
            "outlier": name in with_outlier,
            "near-outlier": name in beside_outlier and name not in with_outlier and bool(sd_mgal),
        }
        flags = (*(flag for flag, is_raised in raised.items() if is_raised), *doubts.get(name, ()))
        stations[name] = Value(gravity_mgal, sd_mgal, flags)
    local = (name for name, value in closed.given_mgal.items() if value < _LEAST_ABSOLUTE_MGAL)
    return Values(stations, next(local, None))


def _reading_doubts(snapshot: Snapshot) -> dict[str, dict[str, None]]:
    doubts: dict[str, dict[str, None]] = {}
    for one in observations(snapshot).usable:
        flags = one.flags + ["no-tide"] * (one.tide_mgal is None)
        doubts.setdefault(one.station, {}).update(dict.fromkeys(flags))
    return doubts
