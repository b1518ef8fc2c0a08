"""Each magnetic day as the check and a report see it: base traces, rover readings and ties."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from tieback.logger.methods.magnetics.base import base_names, bases, days_with_readings
from tieback.logger.methods.magnetics.rover import Matched, match_base, rover_names, rover_readings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import day_span
from tieback.reduce.distance import distance_m
from tieback.reduce.magnetics.base import BaseRecord

TIE_NT = 5.0
# How close two readings must lie to be of one point: if named alike, and if not named at all.
_NAMED_WITHIN_M, _UNNAMED_WITHIN_M = 30.0, 3.0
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


@dataclass(frozen=True)
class MagneticDay:
    day: date
    span_s: tuple[float, float]
    records: dict[str, BaseRecord]  # of each base that ran; they reach a little past the day
    readings: list[Matched]
    ties: list[Tie]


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
        by_rover = (
            [one for one in matched if one.reading.instrument == name]
            for name in rover_names(snapshot)
        )
        if records or matched:
            yield MagneticDay(day, span_s, records, matched, [tie(own) for own in by_rover if own])


def tie(readings: Sequence[Matched]) -> Tie:
    """The base point is the first station whose name begins with BASE, or else the first read."""
    start = next(
        (
            index
            for index, one in enumerate(readings)
            if (one.reading.station or "").upper().startswith("BASE")
        ),
        0,
    )
    first = readings[start]
    there = [_same_point(first.reading, one.reading) for one in readings]
    end = max((index for index, is_there in enumerate(there) if is_there), default=start)
    # Repeats on the spot are no tie, and nor are a walker's first steps.
    has_left = readings[end].reading.time_s - first.reading.time_s >= _SHORTEST_TIE_S
    has_left |= first.reading.station is not None and not all(there[start : end + 1])
    beyond = [*readings[:start], *readings[end + 1 :]] if has_left else readings[start + 1 :]
    outside = [one.reading for one in beyond if not _same_point(first.reading, one.reading)]
    return Tie(first.reading.instrument, first, readings[end] if has_left else None, outside)


def _same_point(one: Saved, other: Saved) -> bool:
    if one.station != other.station:
        return False
    if one.latitude is None or one.longitude is None:
        return _same_name(one, other)
    if other.latitude is None or other.longitude is None:
        return _same_name(one, other)
    apart_m = distance_m(one.latitude, one.longitude, other.latitude, other.longitude)
    return bool(apart_m <= (_NAMED_WITHIN_M if one.station else _UNNAMED_WITHIN_M))


def _same_name(one: Saved, other: Saved) -> bool:
    """Consoles count the stations of each line afresh."""
    lines = one.magnetic.get("survey_line"), other.magnetic.get("survey_line")
    return one.station is not None and (lines[0] == lines[1] or None in lines)
