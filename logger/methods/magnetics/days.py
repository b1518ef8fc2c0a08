"""Each magnetic day as the check and a report see it: base traces, rover readings and ties."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from tieback.logger.methods.magnetics.base import base_names, bases, days_with_readings, rover_names
from tieback.logger.methods.magnetics.loops import Loops
from tieback.logger.methods.magnetics.points import base_point_index, same_point
from tieback.logger.methods.magnetics.rover import Matched, match_base, rover_readings
from tieback.logger.survey.findings import listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import day_span, local
from tieback.reduce.magnetics.base import BaseRecord, Stretch

TIE_NT = 5.0
_MOST_STRETCHES = 3
_SHORTEST_TIE_S = 300.0


class Tie(NamedTuple):
    """A rover's first and last readings of its base point, on one day."""

    instrument: str
    first: Matched
    last: Matched | None  # None if it has not been back
    outside: list[Saved]  # readings before the first or after the last

    @property
    def misclosure_nt(self) -> float | None:
        """What is left after the diurnal; None unless one base covers both ends."""
        first, last = self.first, self.last
        if last is None or first.base_nt is None or last.base_nt is None or first.base != last.base:
            return None
        return (last.reading.value - last.base_nt) - (first.reading.value - first.base_nt)

    @property
    def is_missed(self) -> bool:
        return abs(self.misclosure_nt or 0.0) > TIE_NT


@dataclass(frozen=True)
class MagneticDay:
    day: date
    span_s: tuple[float, float]
    records: dict[str, BaseRecord]  # of each base that ran; they reach a little past the day
    readings: list[Matched]
    ties: list[Tie]  # of each rover that has no loops
    loops: list[Loops]


def magnetic_days(snapshot: Snapshot) -> Iterator[MagneticDay]:
    """The day of interest, or else every day. One at a time, since a base record is large."""
    names = [*base_names(snapshot), *rover_names(snapshot)]
    for day in [snapshot.day] if snapshot.day else days_with_readings(snapshot, *names):
        span_s = day_span(day, snapshot.settings.zone)
        records = {}
        for name in base_names(snapshot):
            record = bases(snapshot).record(snapshot, name, day)
            first, last = record.time_s.searchsorted(span_s)
            if last > first:
                records[name] = record
        matched = match_base(snapshot, day, rover_readings(snapshot, day))
        loops = {one.reading.instrument: one.loops for one in matched if one.loops}
        by_rover = (
            [one for one in matched if one.reading.instrument == name]
            for name in rover_names(snapshot)
            if name not in loops
        )
        if records or matched:
            ties = [tie(own) for own in by_rover if own]
            yield MagneticDay(day, span_s, records, matched, ties, list(loops.values()))


def tie(readings: Sequence[Matched]) -> Tie:
    start = base_point_index([one.reading for one in readings])
    first = readings[start]
    there = [same_point(first.reading, one.reading) for one in readings]
    end = max((index for index, is_there in enumerate(there) if is_there), default=start)
    # Repeats on the spot are no tie, and nor are a walker's first steps.
    has_left = readings[end].reading.time_s - first.reading.time_s >= _SHORTEST_TIE_S
    has_left |= first.reading.station is not None and not all(there[start : end + 1])
    beyond = [*readings[:start], *readings[end + 1 :]] if has_left else readings[start + 1 :]
    outside = [one.reading for one in beyond if not same_point(first.reading, one.reading)]
    return Tie(first.reading.instrument, first, readings[end] if has_left else None, outside)


def clock_times(snapshot: Snapshot, stretches: Sequence[Stretch]) -> str:
    zone = snapshot.settings.zone
    spans = ("-".join(local(end_s, zone, "%H:%M") for end_s in one[:2]) for one in stretches)
    return listed(tuple(spans), _MOST_STRETCHES)
