"""One magnetometer and no base recorder: its returns to a base point stand in for the record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.magnetics.base import base_names, days_with_readings, rover_names
from tieback.logger.methods.magnetics.points import (
    MOST_REPEATS,
    base_point_index,
    is_called_base,
    same_point,
)
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved, read_readings
from tieback.logger.survey.times import day_span
from tieback.reduce.magnetics.visits import Leg, Visit, VisitRecord

_ONE_VISIT_S = 300.0  # readings in a row at the base point, with no longer wait between them


@dataclass(frozen=True)
class Loops:
    """One rover's day."""

    day: date
    instrument: str
    point: str
    record: VisitRecord
    visited: list[list[Saved]]  # the readings of each visit
    readings: list[Saved]  # all those at stations

    def during(self, leg: Leg) -> list[Saved]:
        return [one for one in self.readings if leg.holds(one.time_s)]


class Level(NamedTuple):
    field_nt: float
    is_tied: bool  # to the survey's first base point


def day_loops(snapshot: Snapshot, day: date) -> list[Loops]:
    """None where the survey has a base recorder, whose datum would be another."""
    if base_names(snapshot):
        return []
    start_s, end_s = day_span(day, snapshot.settings.zone)
    found = []
    for name in rover_names(snapshot):
        own = read_readings(
            snapshot.store, ("total_field",), instrument=name, start_s=start_s, end_s=end_s
        )
        timed = sorted((one for one in own if not one.has("no-time")), key=lambda one: one.time_s)
        if timed and (loops := _loops(day, name, timed)):
            found.append(loops)
    return sorted(found, key=lambda loops: loops.record.visits[0].start_s)


def _loops(day: date, instrument: str, readings: Sequence[Saved]) -> Loops | None:
    """A station that is not called BASE becomes the base point by being read again."""
    first = readings[base_point_index(readings)]
    visited: list[list[Saved]] = []
    for index, one in enumerate(readings):
        if not same_point(first, one) or one.has("no-signal"):
            continue
        before = readings[index - 1]
        if visited and visited[-1][-1] is before and one.time_s - before.time_s <= _ONE_VISIT_S:
            visited[-1].append(one)
        else:
            visited.append([one])
    counts = [len(own) for own in visited]
    has_returned = len(counts) > 1 and max(counts) <= MOST_REPEATS and sum(counts) < len(readings)
    if not (visited and (has_returned or is_called_base(first))):
        return None
    visits = [Visit(own[0].time_s, own[-1].time_s, _steady_mean_nt(own)) for own in visited]
    return Loops(day, instrument, first.station or "", VisitRecord(visits), visited, [*readings])


def _steady_mean_nt(visit: Sequence[Saved]) -> float:
    steady = [one for one in visit if not one.has("poor-signal")]
    return fmean(one.value for one in steady or visit)


def level(snapshot: Snapshot, loops: Loops) -> Level:
    """The datum: the base point's field at its first visit, or what an earlier loop gave it."""
    setting, own_nt = snapshot.settings.magnetic_datum, loops.record.visits[0].field_nt
    if not isinstance(setting, str):
        return Level(setting, True)
    known: dict[str | None, Level] = {}
    for earlier in _loops_until(snapshot, loops.day, only_that_day=setting == "daily-mean"):
        first = Level(earlier.record.visits[0].field_nt, not known)
        datum = known.setdefault(earlier.point, first)
        if loops.point not in known:
            base_nt = earlier.record.field_nt(np.array([one.time_s for one in earlier.readings]))
            for one, then_nt in zip(earlier.readings, base_nt.tolist(), strict=True):
                corrected_nt = one.value - then_nt + datum.field_nt
                known.setdefault(one.station, Level(corrected_nt, datum.is_tied))
        if loops.point in known:
            return known[loops.point]
    return Level(own_nt, True)


def _loops_until(snapshot: Snapshot, last: date, only_that_day: bool) -> Iterator[Loops]:
    for day in [last] if only_that_day else days_with_readings(snapshot, *rover_names(snapshot)):
        if day <= last:
            yield from day_loops(snapshot, day)
