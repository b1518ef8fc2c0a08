"""A survey at one moment. Every result is a function of one of these."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable
from datetime import date
from functools import cached_property, wraps
from heapq import merge
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.settings import Settings, read_settings
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.definitions import read_edition
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, read_readings
from tieback.logger.survey.store.series import first_time_s
from tieback.logger.survey.times import day_span, utc
from tieback.reduce.arrays import grouped

Result = TypeVar("Result")
Compute = TypeVar("Compute", bound=Callable[..., Any])


class Snapshot:
    """Reads and computes each thing once, when first asked. Make a new one after a change.

    `day` is the day of interest. Results may still draw on other days, as ties do.
    Readings before `from_id` are left out of gravity and heights.
    """

    def __init__(self, store: Store, day: date | None = None, from_id: int = 0) -> None:
        self.store, self.day, self.from_id = store, day, from_id
        self.edition = read_edition(store)
        self.results: dict[Hashable, _Kept] = {}

    def renewed(self, from_id: int = 0) -> "Snapshot":
        """The survey as it is now, with those results that `kept_while` lets it carry over."""
        new = Snapshot(self.store, self.day, from_id)
        new.results = {
            key: kept
            for key, kept in self.results.items()
            if kept.version and kept.version(new) == kept.version(self)
        }
        return new

    @cached_property
    def settings(self) -> Settings:
        return _defined(self, read_settings)

    @cached_property
    def instruments(self) -> dict[str, Instrument]:
        return _defined(self, read_instruments)

    @cached_property
    def stations(self) -> dict[str, dict[str, Any]]:
        return _defined(self, read_stations)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        return day_span(self.day, self.settings.zone) if self.day else (-math.inf, math.inf)

    def covers(self, start_s: float, end_s: float | None = None) -> bool:
        """Whether a moment, or any part of a stretch of time, falls on the day of interest."""
        return start_s < self.span_s[1] and (start_s if end_s is None else end_s) >= self.span_s[0]

    def readings(self, *quantities: str) -> list[Saved]:
        """Every day's unvoided readings at stations, in the order they were saved."""
        return _readings(self, quantities)

    def saved(self, *quantities: str) -> list[Saved]:
        """Voided ones too, by their ids. Each quantity is read from the file only once."""
        return sorted(chain(*(_saved(self, one) for one in quantities)), key=attrgetter("id"))

    def instruments_of(self, *kinds: str) -> list[Instrument]:
        return [one for one in self.instruments.values() if one.kind in kinds]


class _Kept(NamedTuple):
    result: Any
    version: Callable[[Snapshot], object] | None


def kept_while(version: Callable[[Snapshot], object] | None) -> Callable[[Compute], Compute]:
    """The one cache of results. Renewed snapshots keep a result while `version` is unchanged."""

    def decorate(compute: Compute) -> Compute:
        @wraps(compute)
        def kept(snapshot: Snapshot, *arguments: Hashable) -> Any:
            key = (compute, *arguments)
            if key not in snapshot.results:
                snapshot.results[key] = _Kept(compute(snapshot, *arguments), version)
            return snapshot.results[key].result

        return cast(Compute, kept)

    return decorate


def once(compute: Compute) -> Compute:
    """Keep a result for as long as its snapshot lives."""
    return kept_while(None)(compute)


@kept_while(lambda snapshot: snapshot.edition.last_definition)
def _defined(snapshot: Snapshot, read: Callable[[Store], Result]) -> Result:
    return read(snapshot.store)


@once
def _readings(snapshot: Snapshot, quantities: tuple[str, ...]) -> list[Saved]:
    return across_laptops(one for one in snapshot.saved(*quantities) if not one.voided)


@once
def _saved(snapshot: Snapshot, quantity: str) -> list[Saved]:
    store, from_id = snapshot.store, snapshot.from_id
    return list(read_readings(store, (quantity,), from_id=from_id, with_voided=True))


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
    runs = grouped(readings, lambda reading: reading.run)
    return list(merge(*runs.values(), key=lambda reading: (reading.time_s, reading.instrument)))


def by_instrument(readings: Iterable[Saved]) -> dict[str, list[Saved]]:
    """The instrument that was read first comes first, whichever file was merged first."""
    groups = grouped(readings, lambda reading: reading.instrument)
    ordered = {name: in_taken_order(own) for name, own in groups.items()}
    return dict(sorted(ordered.items(), key=lambda item: (item[1][0].time_s, item[0])))


def day_of(snapshot: Snapshot, time_s: float) -> date:
    return utc(time_s).astimezone(snapshot.settings.zone).date()


def days_recorded(snapshot: Snapshot, channels: Collection[int]) -> list[date]:
    """It hops through the index from one day to the next. A day may hold only voided readings."""
    days, from_s = [], -math.inf
    while (first_s := first_time_s(snapshot.store, channels, from_s)) is not None:
        days.append(day_of(snapshot, first_s))
        from_s = max(day_span(days[-1], snapshot.settings.zone)[1], first_s + 1e-3)
    return list(dict.fromkeys(days))
