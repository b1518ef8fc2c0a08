"""Each station's gravity, from its loops."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import stdev

from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.gravity.observations import observations
from tieback.logger.results.snapshot import Snapshot, once
from tieback.reduce.gravity.loops import Estimate, mean_mgal, tie_loops

# Gravity given as less than this is on a local datum, from which normal gravity cannot be taken.
_LEAST_ABSOLUTE_MGAL = 900_000


@dataclass(frozen=True)
class Value:
    gravity_mgal: float | None
    sd_mgal: float | None
    estimates: Sequence[Estimate]
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Values:
    stations: dict[str, Value]  # in the order first read
    relative_to: str | None


@once
def values(snapshot: Snapshot) -> Values:
    closed = loops(snapshot)
    estimates = tie_loops([loop for _, loop in closed.named], closed.given_mgal)
    read = [visit.station for visit in sorted(visits(snapshot), key=lambda visit: visit.time_s)]
    unusable = [str(reading.station) for reading, _ in observations(snapshot).unusable]
    doubts = _reading_doubts(snapshot)
    stations = {}
    for name in dict.fromkeys([*read, *unusable, *closed.given_mgal]):
        own = estimates.get(name, [])
        gravity_mgal = closed.given_mgal.get(name, mean_mgal(own) if own else None)
        each_mgal = [estimate.gravity_mgal for estimate in own]
        sd_mgal = stdev(each_mgal) / len(own) ** 0.5 if len(own) > 1 else None
        raised = {
            "provisional": any(estimate.verdict == "open" for estimate in own),
            "loop-failed": any(estimate.verdict == "fail" for estimate in own),
            "untied": gravity_mgal is None,
        }
        flags = (*(flag for flag, is_raised in raised.items() if is_raised), *doubts.get(name, ()))
        stations[name] = Value(gravity_mgal, sd_mgal, own, flags)
    local = (name for name, value in closed.given_mgal.items() if value < _LEAST_ABSOLUTE_MGAL)
    return Values(stations, next(local, None))


def _reading_doubts(snapshot: Snapshot) -> dict[str, dict[str, None]]:
    doubts: dict[str, dict[str, None]] = {}
    for one in observations(snapshot).usable:
        flags = one.reading.flags.split() + ["no-tide"] * (one.tide_mgal is None)
        doubts.setdefault(one.station, {}).update(dict.fromkeys(flags))
    return doubts
