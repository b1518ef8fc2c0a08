"""A traverse of any kind, and the heights and closures that it gives from known heights."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from tieback.logger.store.readings import Saved
from tieback.reduce.heights.sections import Section, split_at_ties

# Doubts about a known height that pass to every height measured from it.
_INHERITED = ("assumed-datum", "no-geoid", "misclosed", "provisional")


@dataclass(frozen=True, slots=True)
class Height:
    elevation_m: float
    sd_m: float | None
    source: str
    datum: str | None = None
    flags: tuple[str, ...] = ()  # the gravest first


@dataclass(frozen=True)
class HeightClosure:
    """A section of a traverse. While it is open it has no misclosure and no limit."""

    instrument: str
    source: str
    run: str | None
    stations: tuple[str, ...]  # from the known height on
    start_s: float
    end_s: float
    distance_m: float | None
    misclosure_m: float | None
    limit_m: float | None
    worst_sd_m: float  # the most that it adds to the uncertainty of a height
    flags: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """Weather can spoil a barometric closure, but only a mistake spoils a levelled one."""
        if self.misclosure_m is None or self.limit_m is None:
            return "open"
        if abs(self.misclosure_m) <= self.limit_m:
            return "pass"
        return "fail" if self.source == "levelled" else "warn"


@dataclass(frozen=True)
class Traverse(ABC):
    instrument: str
    source: str
    run: str | None
    stops: list[Saved]

    @property
    def stations(self) -> list[str]:
        return [str(stop.station) for stop in self.stops]

    @abstractmethod
    def section(self, stops: range, rise_m: float | None, rise_sd_m: float) -> Section: ...

    @abstractmethod
    def flags(self, stops: range, closed: bool) -> list[tuple[str, ...]]:
        """The doubts about each of those stops."""

    def distance_m(self, stops: range) -> float | None:
        return None

    def assumed_start_m(self) -> float:
        """The first stop's height, where nothing better is known."""
        return 0.0


def reduce_traverse(
    traverse: Traverse, known: Mapping[str, Height]
) -> tuple[list[tuple[str, Height]], list[HeightClosure]]:
    """A height for every stop that is not known, and how each section closed."""
    names = traverse.stations
    found, closures = [], []
    for stops in split_at_ties([name in known for name in names]):
        first, last = names[stops[0]], names[stops[-1]]
        if len(stops) == 2 and first == last:
            continue
        start, closed = known[first], last in known
        end = known.get(last, start)
        tie_sd_m = max(start.sd_m or 0.0, end.sd_m or 0.0)
        rise_m = end.elevation_m - start.elevation_m if closed else None
        section = traverse.section(stops, rise_m, 0.0 if first == last else tie_sd_m)
        doubts = traverse.flags(stops, closed)
        measured = range(1, len(stops) - closed)
        times_s = [traverse.stops[index].time_s for index in stops]
        closure = HeightClosure(
            traverse.instrument,
            traverse.source,
            traverse.run,
            tuple(names[index] for index in stops),
            min(times_s),
            max(times_s),
            traverse.distance_m(stops),
            section.misclosure_m,
            section.limit_m,
            max((float(section.sds_m[index]) for index in measured), default=0.0),
            tuple(dict.fromkeys(flag for own in doubts for flag in own)),
        )
        closures.append(closure)
        raised = {*start.flags, *end.flags}
        if closure.verdict != "pass":
            raised.add("misclosed" if closed else "provisional")
        shared = tuple(flag for flag in _INHERITED if flag in raised)
        for index in measured:
            elevation_m = start.elevation_m + float(section.heights_m[index])
            sd_m = math.hypot(section.sds_m[index], tie_sd_m)
            flags = (*shared, *doubts[index])
            height = Height(elevation_m, sd_m, traverse.source, start.datum or end.datum, flags)
            found.append((closure.stations[index], height))
    return found, closures
