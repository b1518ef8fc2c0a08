"""A survey at one moment. Every result is a function of one of these."""

import math
from collections.abc import Callable
from datetime import date
from functools import cached_property, wraps
from typing import Any, TypeVar

from tieback.logger.instruments import Instrument, read_instruments
from tieback.logger.results.order import across_laptops
from tieback.logger.settings import Settings, read_settings
from tieback.logger.stations import read_stations
from tieback.logger.store.file import Store
from tieback.logger.store.readings import Saved, read_readings
from tieback.logger.times import day_span

Result = TypeVar("Result")


class Snapshot:
    """Reads and computes each thing once, when first asked. Make a new one after a change.

    `day` is the day of interest. Results may still draw on other days, as ties do.
    """

    def __init__(self, store: Store, day: date | None = None) -> None:
        self.store, self.day = store, day
        self.results: dict[Callable[..., Any], Any] = {}
        self._readings: dict[tuple[str, ...], list[Saved]] = {}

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
            self._readings[quantities] = across_laptops(read_readings(self.store, quantities))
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
