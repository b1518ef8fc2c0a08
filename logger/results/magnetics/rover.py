"""Rover readings, each with the base's field at its moment and whatever casts doubt on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tieback.logger.results.magnetics.bases import Bases, base_names
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.readings import Saved, read_readings
from tieback.logger.times import day_span, local


@dataclass(frozen=True)
class Matched:
    reading: Saved
    base: str | None = None  # None if no base has a sample near it in time
    base_nt: float | None = None
    at_spike: bool = False
    storm_nt: float = 0.0


def rover_names(snapshot: Snapshot) -> list[str]:
    return [one.name for one in snapshot.instruments_of("magnetometer") if one.role != "base"]


def rover_readings(snapshot: Snapshot, day: date) -> list[Saved]:
    """One day's, in order of time."""
    start_s, end_s = day_span(day, snapshot.settings.zone)
    readings = [
        reading
        for name in rover_names(snapshot)
        for reading in read_readings(
            snapshot.store,
            ("total_field",),
            instrument=name,
            streams=None,
            start_s=start_s,
            end_s=end_s,
        )
    ]
    return sorted(without_named_twins(readings), key=lambda one: (one.time_s, one.id))


def without_named_twins(readings: Sequence[Saved]) -> list[Saved]:
    """A streamed reading that the operator filed under a station counts once, as that entry."""
    named = {(one.instrument, one.details.get("streamed_s")) for one in readings}
    return [
        one
        for one in readings
        if "streamed_s" in one.details or (one.instrument, one.time_s) not in named
    ]


def match_base(
    snapshot: Snapshot, bases: Bases, day: date, readings: Sequence[Saved]
) -> list[Matched]:
    """Give each of one day's readings the first base that covers it."""
    settings, matched = snapshot.settings, [Matched(reading) for reading in readings]
    for name in base_names(snapshot):
        waiting = [
            index
            for index, one in enumerate(matched)
            if one.base is None and "no-time" not in one.reading.flags
        ]
        if not waiting:
            break
        values = bases.record(snapshot, name, day).at(
            np.array([readings[index].time_s for index in waiting]),
            nearest=settings.diurnal == "nearest",
            keep_spikes=settings.base_spikes == "keep",
        )
        for index, base_nt, *doubts in zip(waiting, *(one.tolist() for one in values), strict=True):
            if not math.isnan(base_nt):
                matched[index] = Matched(readings[index], name, base_nt, *doubts)
    return matched


def labels(snapshot: Snapshot, readings: Iterable[Saved]) -> tuple[str, ...]:
    """Their stations, once each. A reading that has none goes by its time."""
    zone = snapshot.settings.zone
    names = (one.station or local(one.time_s, zone, "%H:%M:%S") for one in readings)
    return tuple(dict.fromkeys(names))
