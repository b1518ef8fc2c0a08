"""Rover readings, corrected for the diurnal and with the main field taken off."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tieback.logger.methods.magnetics.base import (
    Bases,
    Datums,
    base_names,
    bases,
    days_with_readings,
)
from tieback.logger.survey.places import (
    Position,
    remote_distances_km,
    stamped_positions,
)
from tieback.logger.survey.snapshot import Snapshot, by_station, once
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, read_readings
from tieback.logger.survey.times import day_span, local
from tieback.reduce.magnetics.igrf import igrf_nt

CONVENTIONS = ("diurnal", "magnetic_datum", "base_spikes")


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


@dataclass(frozen=True)
class Corrected:
    reading: Saved
    base: str | None
    datum_nt: float | None
    diurnal_nt: float | None
    position: Position | None
    elevation_m: float | None  # where None, the main field is that of sea level
    igrf_nt: float | None
    flags: tuple[str, ...]

    @property
    def corrected_nt(self) -> float | None:
        return None if self.diurnal_nt is None else self.reading.value - self.diurnal_nt

    @property
    def anomaly_nt(self) -> float | None:
        if self.corrected_nt is None or self.igrf_nt is None:
            return None
        return self.corrected_nt - self.igrf_nt


def rover_days(snapshot: Snapshot) -> list[date]:
    """The day of interest, or else every day."""
    return [snapshot.day] if snapshot.day else days_with_readings(snapshot, *rover_names(snapshot))


def corrected_readings(snapshot: Snapshot) -> Iterator[Corrected]:
    """Every rover reading of `rover_days`, in order of time."""
    datums = Datums(bases(snapshot))
    for day in rover_days(snapshot):
        yield from correct(snapshot, bases(snapshot), datums, day, rover_readings(snapshot, day))


def correct(
    snapshot: Snapshot, records: Bases, datums: Datums, day: date, readings: Sequence[Saved]
) -> list[Corrected]:
    """Reduce readings of one day."""
    matched = match_base(snapshot, records, day, readings)
    used = {one.base for one in matched if one.base}
    datums_nt = {name: datums.datum_nt(snapshot, name, day) for name in used}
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
        datum_nt = datums_nt.get(one.base or "")
        diurnal_nt = None if one.base_nt is None or datum_nt is None else one.base_nt - datum_nt
        main_nt = None if math.isnan(main) else main
        flags = _flags(snapshot, one, diurnal_nt, place, main_nt)
        flags += ("datum-due",) * (one.base in datums.due)
        rows.append(
            Corrected(
                one.reading, one.base, datum_nt, diurnal_nt, place, elevation_m, main_nt, flags
            )
        )
    return rows


def position_of(snapshot: Snapshot, reading: Saved) -> Position | None:
    """The station's given position, else the reading's own, else the station's last stamped."""
    given = snapshot.stations.get(reading.station or "", {})
    if "latitude" in given:
        return Position(given["latitude"], given["longitude"])
    if reading.latitude is not None and reading.longitude is not None:
        return Position(reading.latitude, reading.longitude)
    return stamped_positions(snapshot).get(reading.station) if reading.station else None


def elevation_of(snapshot: Snapshot, reading: Saved) -> float | None:
    """A few metres do not matter: the main field falls by about 0.025 nT in each."""
    given: float | None = snapshot.stations.get(reading.station or "", {}).get("elevation_m")
    if given is not None:
        return given
    if reading.gps_height_m is not None:
        return reading.gps_height_m
    return _typed_elevations_m(snapshot).get(reading.station or "")


@by_station
def _typed_elevations_m(store: Store, from_id: int) -> Iterator[tuple[str, float]]:
    typed = read_readings(store, ("elevation",), from_id=from_id)
    return ((str(reading.station), reading.value) for reading in typed)


def _flags(
    snapshot: Snapshot,
    one: Matched,
    diurnal_nt: float | None,
    place: Position | None,
    main_nt: float | None,
) -> tuple[str, ...]:
    doubts = {
        "no-base": diurnal_nt is None,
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
