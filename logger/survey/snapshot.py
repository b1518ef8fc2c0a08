"""A survey at one moment. Every result is a function of one of these."""

import math
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, wraps
from heapq import merge
from typing import Any, NamedTuple, TypeVar

from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.settings import Settings, read_settings
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import (
    Saved,
    last_reading_id,
    read_readings,
)
from tieback.logger.survey.times import day_span, utc

Result = TypeVar("Result")


class Edition(NamedTuple):
    """While this stays the same, the survey has only gained readings."""

    last_amendment: int | None
    last_definition: int | None


class Snapshot:
    """Reads and computes each thing once, when first asked. Make a new one after a change.

    `day` is the day of interest. Results may still draw on other days, as ties do.
    Readings before `from_id` are left out of gravity and heights.
    """

    def __init__(self, store: Store, day: date | None = None, from_id: int = 0) -> None:
        self.store, self.day, self.from_id = store, day, from_id
        last_ids = "SELECT (SELECT max(id) FROM amendments), (SELECT max(id) FROM definitions)"
        self.edition = Edition(*store.query(last_ids).fetchone())
        self.results: dict[Callable[..., Any], Any] = {}
        self._readings: dict[tuple[str, ...], list[Saved]] = {}
        self.tallies: dict[Callable[..., Any], tuple[int, dict[str, Any]]] = {}

    def renewed(self, from_id: int = 0) -> "Snapshot":
        """The survey as it is now, without reading again what cannot have changed."""
        new = Snapshot(self.store, self.day, from_id)
        if new.edition.last_amendment == self.edition.last_amendment:
            new.tallies = self.tallies
        if new.edition.last_definition == self.edition.last_definition:
            kept = vars(self).keys() & {"settings", "instruments", "stations"}
            vars(new).update({name: vars(self)[name] for name in kept})
        return new

    @cached_property
    def settings(self) -> Settings:
        return read_settings(self.store)

    @cached_property
    def instruments(self) -> dict[str, Instrument]:
        return read_instruments(self.store)

    @cached_property
    def stations(self) -> dict[str, dict[str, Any]]:
        return read_stations(self.store)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        return day_span(self.day, self.settings.zone) if self.day else (-math.inf, math.inf)

    def covers(self, start_s: float, end_s: float | None = None) -> bool:
        """Whether a moment, or any part of a stretch of time, falls on the day of interest."""
        return start_s < self.span_s[1] and (start_s if end_s is None else end_s) >= self.span_s[0]

    def readings(self, *quantities: str) -> list[Saved]:
        """Every day's unvoided readings at stations, in the order they were saved."""
        if quantities not in self._readings:
            saved = read_readings(self.store, quantities, from_id=self.from_id)
            self._readings[quantities] = across_laptops(saved)
        return self._readings[quantities]

    def instruments_of(self, *kinds: str) -> list[Instrument]:
        return [one for one in self.instruments.values() if one.kind in kinds]


def once(compute: Callable[[Snapshot], Result]) -> Callable[[Snapshot], Result]:
    """Keep a result for as long as its snapshot lives."""

    @wraps(compute)
    def kept(snapshot: Snapshot) -> Result:
        if compute not in snapshot.results:
            snapshot.results[compute] = compute(snapshot)
        result: Result = snapshot.results[compute]
        return result

    return kept


def by_station(
    read: Callable[[Store, int], Iterable[tuple[str, Result]]],
) -> Callable[[Snapshot], dict[str, Result]]:
    """Each station's latest value. Renewed snapshots read only the readings added since.

    `read` gives stations and values, in the order saved, from the given reading on.
    """

    @once
    @wraps(read)
    def latest(snapshot: Snapshot) -> dict[str, Result]:
        last_id = last_reading_id(snapshot.store)
        read_id, found = snapshot.tallies.get(read, (0, {}))
        if last_id > read_id:
            found = found | dict(read(snapshot.store, read_id + 1))
            snapshot.tallies[read] = last_id, found
        return found

    return latest


def in_taken_order(readings: Iterable[Saved]) -> list[Saved]:
    """Order one instrument's readings, given in the order they were saved.

    What one laptop logged keeps its order even if the clock stepped back. Between laptops, and for
    imported rows, there are only the times to go by, since files come in any order.
    """
    runs: dict[int, list[Saved]] = {}
    imported: list[Saved] = []
    for reading in readings:
        (runs.setdefault(reading.run, []) if reading.line is None else imported).append(reading)
    for live in runs.values():
        live.sort(key=lambda reading: reading.evidence_id)  # a reparse adds readings late
    imported.sort(key=lambda reading: (reading.time_s, reading.evidence_id, reading.line))
    return list(merge(*runs.values(), imported, key=lambda reading: reading.time_s))


def across_laptops(readings: Iterable[Saved]) -> list[Saved]:
    """Each laptop's readings as it saved them, and by time between laptops."""
    runs: dict[int, list[Saved]] = {}
    for reading in readings:
        runs.setdefault(reading.run, []).append(reading)
    return list(merge(*runs.values(), key=lambda reading: (reading.time_s, reading.instrument)))


def by_instrument(readings: Iterable[Saved]) -> dict[str, list[Saved]]:
    """The instrument that was read first comes first, whichever file was merged first."""
    grouped: dict[str, list[Saved]] = {}
    for reading in readings:
        grouped.setdefault(reading.instrument, []).append(reading)
    ordered = {name: in_taken_order(own) for name, own in grouped.items()}
    return dict(sorted(ordered.items(), key=lambda item: (item[1][0].time_s, item[0])))


def day_of(snapshot: Snapshot, time_s: float) -> date:
    return utc(time_s).astimezone(snapshot.settings.zone).date()
