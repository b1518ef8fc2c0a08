"""Rover readings, corrected for the diurnal and with the main field taken off."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, tzinfo

import numpy as np

from tieback.logger.methods.magnetics.base import (
    Datums,
    base_names,
    bases,
    days_with_readings,
    rover_names,
)
from tieback.logger.methods.magnetics.loops import Loops, day_loops, level
from tieback.logger.survey.heights import elevation_of
from tieback.logger.survey.places import Position, position_of, remote_distances_km
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved, read_readings
from tieback.logger.survey.times import day_span, local
from tieback.reduce.magnetics.base import corrected_field
from tieback.reduce.magnetics.igrf import igrf_nt

CONVENTIONS = ("diurnal", "magnetic_datum", "base_spikes")


@dataclass(frozen=True)
class Matched:
    reading: Saved
    base: str | None = None  # None if no base has a sample near it in time
    base_nt: float | None = None
    at_spike: bool = False
    storm_nt: float = 0.0
    loops: Loops | None = None  # where returns to a base point stand in for a base
    sd_nt: float | None = None  # of what they give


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
    named = {(one.instrument, one.magnetic.get("streamed_s")) for one in readings}
    return [
        one
        for one in readings
        if "streamed_s" in one.magnetic or (one.instrument, one.time_s) not in named
    ]


def match_base(snapshot: Snapshot, day: date, readings: Sequence[Saved]) -> list[Matched]:
    """Give each of one day's readings the first base that covers it."""
    settings, matched = snapshot.settings, [Matched(reading) for reading in readings]
    for name in base_names(snapshot):
        waiting = [
            index
            for index, one in enumerate(matched)
            if one.base is None and not one.reading.has("no-time")
        ]
        if not waiting:
            break
        values = (
            bases(snapshot)
            .record(snapshot, name, day)
            .at(
                np.array([readings[index].time_s for index in waiting]),
                nearest=settings.diurnal == "nearest",
                keep_spikes=settings.base_spikes == "keep",
            )
        )
        for index, base_nt, *doubts in zip(waiting, *(one.tolist() for one in values), strict=True):
            if not math.isnan(base_nt):
                matched[index] = Matched(readings[index], name, base_nt, *doubts)
    for loops in day_loops(snapshot, day):
        own = [
            index
            for index, one in enumerate(readings)
            if one.instrument == loops.instrument and not one.has("no-time")
        ]
        times_s = np.array([readings[index].time_s for index in own])
        spread = loops.record.field_nt(times_s).tolist(), loops.record.sd_nt(times_s).tolist()
        for index, base_nt, sd_nt in zip(own, *spread, strict=True):
            matched[index] = Matched(
                readings[index], loops.point, base_nt, loops=loops, sd_nt=sd_nt
            )
    return matched


def label(reading: Saved, zone: tzinfo) -> str:
    """Its station. A reading that has none goes by its time, or else by its line in the file."""
    if reading.station:
        return reading.station
    is_untimed = reading.has("no-time") and reading.line
    return f"line {reading.line}" if is_untimed else local(reading.time_s, zone, "%H:%M:%S")


def labels(snapshot: Snapshot, readings: Iterable[Saved]) -> tuple[str, ...]:
    """Once each."""
    return tuple(dict.fromkeys(label(one, snapshot.settings.zone) for one in readings))


@dataclass(frozen=True)
class Corrected:
    reading: Saved
    base: str | None
    datum_nt: float | None
    diurnal_nt: float | None
    corrected_nt: float | None
    anomaly_nt: float | None
    position: Position | None
    elevation_m: float | None  # where None, the main field is that of sea level
    igrf_nt: float | None
    flags: tuple[str, ...]
    diurnal_sd_nt: float | None = None  # only where the diurnal comes from visits

    @property
    def best_nt(self) -> float:
        """With the diurnal left in, if there is no base."""
        return self.reading.value if self.corrected_nt is None else self.corrected_nt

    @property
    def best_anomaly_nt(self) -> float | None:
        return None if self.igrf_nt is None else self.best_nt - self.igrf_nt

    @property
    def second_nt(self) -> float | None:
        """A gradiometer's other sensor, less the same diurnal."""
        field_nt = self.reading.magnetic.get("second_field_nt")
        return None if field_nt is None else field_nt - (self.diurnal_nt or 0.0)


def rover_days(snapshot: Snapshot) -> list[date]:
    """The day of interest, or else every day."""
    return [snapshot.day] if snapshot.day else days_with_readings(snapshot, *rover_names(snapshot))


def corrected_readings(snapshot: Snapshot) -> Iterator[Corrected]:
    """Every rover reading of `rover_days`, in order of time."""
    datums = Datums()
    for day in rover_days(snapshot):
        yield from correct(snapshot, datums, day, rover_readings(snapshot, day))


def correct(
    snapshot: Snapshot, datums: Datums, day: date, readings: Sequence[Saved]
) -> list[Corrected]:
    """Reduce readings of one day."""
    return reduce_matched(snapshot, datums, day, match_base(snapshot, day, readings))


def reduce_matched(
    snapshot: Snapshot, datums: Datums, day: date, matched: Sequence[Matched]
) -> list[Corrected]:
    readings = [one.reading for one in matched]
    sources = {(one.base, one.reading.instrument): one.loops for one in matched if one.base}
    datums_nt = {
        (base, rover): level(snapshot, loops).field_nt
        if loops
        else datums.datum_nt(snapshot, base, day)
        for (base, rover), loops in sources.items()
    }
    places = [position_of(snapshot, reading) for reading in readings]
    elevations_m = [elevation_of(snapshot, reading) for reading in readings]
    mains_nt = igrf_nt(
        [place.latitude if place else math.nan for place in places],
        [place.longitude if place else math.nan for place in places],
        [elevation_m or 0.0 for elevation_m in elevations_m],
        [reading.time_s for reading in readings],
    ).tolist()
    rows = []
    for one, place, elevation_m, main in zip(matched, places, elevations_m, mains_nt, strict=True):
        datum_nt = datums_nt.get((one.base or "", one.reading.instrument))
        main_nt = None if math.isnan(main) else main
        field = corrected_field(one.reading.value, one.base_nt, datum_nt, main_nt)
        flags = _flags(snapshot, one, field.diurnal_nt, place, main_nt)
        flags += ("datum-due",) * (one.base in datums.due)
        rows.append(
            Corrected(
                one.reading,
                one.base,
                datum_nt,
                *field,
                place,
                elevation_m,
                main_nt,
                flags,
                one.sd_nt,
            )
        )
    return rows


def _flags(
    snapshot: Snapshot,
    one: Matched,
    diurnal_nt: float | None,
    place: Position | None,
    main_nt: float | None,
) -> tuple[str, ...]:
    record, time_s = one.loops.record if one.loops else None, one.reading.time_s
    doubts = {
        "no-base": diurnal_nt is None,
        "open-loop": record and not record.encloses(time_s),
        "base-change": record and any(leg.jumps and leg.holds(time_s) for leg in record.legs),
        "storm": one.storm_nt > 0,
        "base-spike": one.at_spike and snapshot.settings.base_spikes == "keep",
        "no-position": place is None,
        "no-igrf": place is not None and main_nt is None,
    }
    return (*one.reading.flags.split(), *(flag for flag, holds in doubts.items() if holds))


@once
def rover_points(snapshot: Snapshot) -> list[Corrected]:
    return list(corrected_readings(snapshot))


@once
def placed_rover_points(snapshot: Snapshot) -> list[tuple[Position, Corrected]]:
    """Those with a position that is not remote."""
    placed = [(one.position, one) for one in rover_points(snapshot) if one.position]
    out_km = remote_distances_km([position for position, _ in placed])
    return [pair for pair, km in zip(placed, out_km, strict=True) if not km]
