"""The survey's aneroid and pressure traverses."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np

from tieback.drivers.units import PLAUSIBLE, QUANTITY_OF_KIND
from tieback.logger.instruments import Instrument
from tieback.logger.results.heights.base_record import base_channels, base_shown_m
from tieback.logger.results.heights.stamps import stamped_readings
from tieback.logger.results.heights.traverse import Traverse
from tieback.logger.results.order import by_instrument
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved, find_channels
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.heights.barometric import (
    SCALE_C,
    barometric_section,
    based_stops,
    pressure_rise_m,
    shown_height_m,
)
from tieback.reduce.heights.sections import Section

# A pause as long as a night ends a traverse, since the weather does not wait.
_BREAK_S = 8 * 3600.0
# In a book without times, every leg is taken to last this long.
_UNTIMED_LEG_S = 900.0


@dataclass(frozen=True)
class BarometricTraverse(Traverse):
    times_s: Floats
    shown_m: Floats
    air_c: Floats | None
    base_m: Floats
    has_base: bool
    step_m: float
    doubts: tuple[str, ...]

    def section(self, stops: range, rise_m: float | None, rise_sd_m: float) -> Section:
        chosen = list(stops)
        return barometric_section(
            self.times_s[chosen],
            self.shown_m[chosen],
            None if self.air_c is None else self.air_c[chosen],
            self.base_m[chosen],
            rise_m,
            aneroid=self.source == "altimeter",
            rise_sd_m=rise_sd_m,
            step_m=self.step_m,
        )

    def flags(self, stops: range, closed: bool) -> list[tuple[str, ...]]:
        unbased = (*self.doubts, "base-gap" if self.has_base else "no-base")
        based = based_stops(self.base_m[list(stops)], closed)
        return [self.doubts if corrected else unbased for corrected in based]

    def assumed_start_m(self) -> float:
        return float(self.shown_m[0])


@once
def barometric_traverses(snapshot: Snapshot) -> list[BarometricTraverse]:
    stamps = [
        one._replace(quantity="pressure", value=one.pressure_hpa)
        for one in stamped_readings(snapshot)
        if one.pressure_hpa is not None
    ]
    read = snapshot.readings("pressure")
    entries = {(one.evidence_id, one.line, one.time_s) for one in read}
    stamps = [one for one in stamps if (one.evidence_id, one.line, one.time_s) not in entries]
    low_hpa, high_hpa = PLAUSIBLE["pressure"]
    pressures = sorted(one for one in read + stamps if low_hpa <= one.value <= high_hpa)
    found = []
    for source, quantity, readings in (
        ("altimeter", "altimeter", snapshot.readings("altimeter")),
        ("barometric", "pressure", pressures),
    ):
        for name, own in by_instrument(_by_rover(snapshot, quantity, readings)).items():
            stops = list(_row_means(own))
            pauses_s = np.diff([stop.time_s for stop in stops])
            cuts = np.flatnonzero(np.abs(pauses_s) > _BREAK_S) + 1
            for start, end in pairwise([0, *cuts, len(stops)]):
                found.append(_traverse(snapshot, name, source, stops[start:end]))
    return found


def instruments_reading(snapshot: Snapshot, quantity: str) -> list[Instrument]:
    """Those made for it, and then those that stream it on the side, as a GPS may."""
    every = snapshot.instruments.values()
    made = [one for one in every if QUANTITY_OF_KIND.get(str(one.kind)) == quantity]
    channels = find_channels(snapshot.store, (quantity,), streams=True).values()
    return made + [one for one in every if (one.name, quantity) in channels and one not in made]


def _by_rover(snapshot: Snapshot, quantity: str, readings: Iterable[Saved]) -> Iterator[Saved]:
    """Name the instrument that was read, which for a gravity entry is not the gravimeter."""
    bases = {one.name for one in snapshot.instruments.values() if one.role == "base"}
    rovers = [one for one in instruments_reading(snapshot, quantity) if one.name not in bases]
    names = [one.name for one in rovers]
    # A pressure is stamped by a barometer on a cable, if there is one.
    wired = [one.name for one in rovers if one.port and quantity == "pressure"]
    made = [one.name for one in rovers if QUANTITY_OF_KIND.get(str(one.kind)) == quantity]
    likely = wired[:1] or made or names
    for one in readings:
        if one.instrument in bases:
            continue
        borrowed = one.line is None and one.instrument not in names and len(likely) == 1
        yield one._replace(instrument=likely[0]) if borrowed else one


def _row_means(readings: Iterable[Saved]) -> Iterator[Saved]:
    """A book's row may hold two aneroids, whose zeros differ. Their mean is one stop."""
    for _, row in groupby(readings, lambda one: (one.evidence_id, one.line or -one.id)):
        first, *more = row
        yield first._replace(value=fmean(one.value for one in (first, *more))) if more else first


def _traverse(snapshot: Snapshot, name: str, source: str, stops: list[Saved]) -> BarometricTraverse:
    doubts = []
    if any("no-time" in stop.flags.split() for stop in stops):
        times_s = floats(np.arange(len(stops)) * _UNTIMED_LEG_S)
        base_m = np.full(len(stops), np.nan)
        doubts.append("no-time")
    else:
        stamped_s = [stop.time_s for stop in stops]
        base_m = base_shown_m(snapshot, stamped_s)
        times_s = floats(np.maximum.accumulate(stamped_s))  # the clock may have stepped back
    air_c = floats([stop.air_temperature_c for stop in stops])  # type: ignore[arg-type]
    measured = ~np.isnan(air_c)
    if measured.any():
        air_c = np.where(measured, air_c, np.interp(times_s, times_s[measured], air_c[measured]))
    else:
        doubts.append("no-temperature")
    values = floats([stop.value for stop in stops])
    step_hpa, step_m = max(stop.details.get("pressure_step_hpa", 0.0) for stop in stops), 0.0
    if step_hpa and source == "barometric":
        step_m = float(pressure_rise_m(values[0] + step_hpa, values[0], SCALE_C))
        doubts.append("coarse")
    return BarometricTraverse(
        name,
        source,
        None,
        stops,
        times_s,
        values if source == "altimeter" else shown_height_m(values),
        air_c if measured.any() else None,
        base_m,
        bool(base_channels(snapshot)),
        step_m,
        tuple(doubts),
    )
