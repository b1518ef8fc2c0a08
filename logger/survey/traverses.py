"""Levelled and barometric traverses, gathered from the readings."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np

from tieback.drivers.units import PLAUSIBLE, QUANTITY_OF_KIND
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot, by_instrument, once
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, find_channels
from tieback.logger.survey.store.series import unflagged_samples
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.heights.barometric import (
    SCALE_C,
    barometric_section,
    based_stops,
    pressure_rise_m,
    shown_height_m,
)
from tieback.reduce.heights.levelling import Section, levelled_section
from tieback.reduce.heights.network import Traverse

SIGHTS = ("backsight", "foresight", "intermediate_sight")
UNMEASURED_SETUP_M = 100.0

LONGEST_GAP_S = 3600.0
# A sample this close to a stop will do by itself.
_NEAR_S = 120.0
_REACHES_S = (1.0, 15.0, _NEAR_S, LONGEST_GAP_S)

# A pause as long as a night ends a traverse, since the weather does not wait.
_BREAK_S = 8 * 3600.0
# In a book without times, every leg is taken to last this long.
_UNTIMED_LEG_S = 900.0
# Those taken standing on a station that needs a height, as a magnetometer's many stops do not.
ON_STATION = ("dial", "gravity", "altimeter", "pressure")


@dataclass(frozen=True)
class _ReadTraverse(Traverse):
    stops: list[Saved]

    @property
    def stations(self) -> list[str]:
        return [str(stop.station) for stop in self.stops]

    def time_s(self, stop: int) -> float:
        return self.stops[stop].time_s


@dataclass(frozen=True)
class LevelledTraverse(_ReadTraverse):
    """The first stop is a backsight, and each later one a sight forward."""

    levels_m: list[float]
    along_m: list[float]
    unmeasured: list[bool]  # whether the stop's setup had no distances

    def section(self, stops: range, rise_m: float | None, rise_sd_m: float) -> Section:
        levels_m = [self.levels_m[index] for index in stops]
        return levelled_section(levels_m, [self.along_m[index] for index in stops], rise_m)

    def flags(self, stops: range, closed: bool) -> list[tuple[str, ...]]:
        guessed = any(self.unmeasured[index] for index in sorted(stops)[1:])
        return [("no-distance",) if guessed else ()] * len(stops)

    def distance_m(self, stops: range) -> float:
        return abs(self.along_m[stops[-1]] - self.along_m[stops[0]])

    def assumed_start_m(self) -> float:
        return self.stops[0].sight.get("reduced_level_m", 0.0)


@dataclass(frozen=True)
class Levelling:
    traverses: list[LevelledTraverse]
    unused: list[Saved]  # sights that lack the other half of their setup


@once
def levelling(snapshot: Snapshot) -> Levelling:
    runs: dict[tuple[str, str | None], list[Saved]] = {}
    for instrument, sights in by_instrument(snapshot.readings(*SIGHTS)).items():
        for sight in sights:
            runs.setdefault((instrument, sight.sight.get("run")), []).append(sight)
    found = Levelling([], [])
    for (instrument, run), sights in runs.items():
        chain = None
        for back, *ahead in _setups(sights):
            if back.quantity != "backsight" or not ahead:
                found.unused.extend([back, *ahead])
                continue
            if chain is None or chain.stops[-1].station != back.station:
                chain = LevelledTraverse(instrument, "levelled", run, [back], [0.0], [0.0], [False])
                found.traverses.append(chain)
            _add_setup(chain, back, ahead)
    return found


def joined_runs(
    traverses: Sequence[LevelledTraverse], given: Container[str]
) -> list[LevelledTraverse]:
    """A run that stops on a new point, and a later one that goes on from it, close as one."""
    found: list[LevelledTraverse] = []
    loose_ends: dict[str, int] = {}
    seen: set[str] = set()
    for traverse in traverses:
        first, *later = traverse.stations
        if first in loose_ends and first not in later:
            at = loose_ends.pop(first)
            found[at] = _continued(found[at], traverse)
        else:
            at = len(found)
            found.append(traverse)
        seen.update([first, *later[:-1]])
        if later[-1] not in given and later[-1] not in seen:
            loose_ends[later[-1]] = at
        seen.add(later[-1])
    return found


def _continued(run: LevelledTraverse, more: LevelledTraverse) -> LevelledTraverse:
    return replace(
        run,
        run=" + ".join(dict.fromkeys(filter(None, (run.run, more.run)))) or None,
        stops=run.stops + more.stops[1:],
        levels_m=run.levels_m + [run.levels_m[-1] + one for one in more.levels_m[1:]],
        along_m=run.along_m + [run.along_m[-1] + one for one in more.along_m[1:]],
        unmeasured=run.unmeasured + more.unmeasured[1:],
    )


def _setups(sights: Sequence[Saved]) -> Iterator[list[Saved]]:
    """Each backsight with the sights that follow it, the foresight last."""
    ordered: list[Saved] = []
    for sight in sights:
        # A book's row for a turning point lists the backsight first, though it was read second.
        turning = (
            sight.quantity == "foresight"
            and bool(ordered)
            and ordered[-1].quantity == "backsight"
            and _row(ordered[-1]) == _row(sight)
        )
        ordered.insert(len(ordered) - turning, sight)
    setups: list[list[Saved]] = []
    for sight in ordered:
        if sight.quantity == "backsight" or not setups:
            setups.append([])
        setups[-1].append(sight)
    for first, *ahead in setups:
        yield [first, *sorted(ahead, key=lambda sight: sight.quantity == "foresight")]


def _row(sight: Saved) -> tuple[object, ...]:
    return sight.evidence_id, sight.line, sight.station


def _add_setup(chain: LevelledTraverse, back: Saved, ahead: Sequence[Saved]) -> None:
    collimation_m, start_m = chain.levels_m[-1] + back.value, chain.along_m[-1]
    back_m, fore_m = (sight.sight.get("distance_m") or 0.0 for sight in (back, ahead[-1]))
    unmeasured = not back_m + fore_m
    if unmeasured:
        back_m = fore_m = UNMEASURED_SETUP_M / 2
    for sight in ahead:
        chain.stops.append(sight)
        chain.levels_m.append(collimation_m - sight.value)
        # A side shot takes the correction of the place where the level stood.
        chain.along_m.append(start_m + back_m + (fore_m if sight is ahead[-1] else 0.0))
        chain.unmeasured.append(unmeasured)


@once
def base_channels(snapshot: Snapshot) -> dict[int, str]:
    """The quantity of each base record, streamed or typed."""
    bases = {one.name for one in snapshot.instruments.values() if one.role == "base"}
    channels = find_channels(snapshot.store, ("pressure", "altimeter"))
    return {number: quantity for number, (name, quantity) in channels.items() if name in bases}


def base_shown_m(snapshot: Snapshot, times_s: Sequence[float]) -> Floats:
    """From the record that covers most of the times; NaN at those that it does not cover."""
    best = np.full(len(times_s), np.nan)
    for channel, quantity in base_channels(snapshot).items():
        values = floats([_value_at(snapshot.store, channel, time_s) for time_s in times_s])
        if np.isnan(values).sum() < np.isnan(best).sum():
            best = shown_height_m(values) if quantity == "pressure" else values
        if not np.isnan(best).any():
            break
    return best


def _value_at(store: Store, channel: int, time_s: float) -> float:
    """Look no farther than the samples on either side, since a season's record has millions."""
    for reach_s in _REACHES_S:
        samples = unflagged_samples(store, channel, time_s - reach_s, time_s + reach_s)
        before = max((one for one in samples if one[0] <= time_s), default=None)
        after = min((one for one in samples if one[0] >= time_s), default=None)
        if before and after and (gap_s := after[0] - before[0]) <= LONGEST_GAP_S:
            share = (time_s - before[0]) / gap_s if gap_s else 0.0
            return float(before[1] + share * (after[1] - before[1]))
    near = (one[1] for one in (before, after) if one and abs(one[0] - time_s) <= _NEAR_S)
    return float(next(near, math.nan))


@dataclass(frozen=True)
class BarometricTraverse(_ReadTraverse):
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
    if any(stop.has("no-time") for stop in stops):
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
    step_hpa, step_m = max(stop.stamps.get("pressure_step_hpa", 0.0) for stop in stops), 0.0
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


@once
def stamped_readings(snapshot: Snapshot) -> list[Saved]:
    """One reading from each entry that has a pressure or a GPS height."""
    firsts: dict[object, Saved] = {}
    for one in snapshot.saved(*ON_STATION):
        if not one.voided and (one.pressure_hpa, one.gps_height_m) != (None, None):
            firsts.setdefault((one.evidence_id, one.line, one.station, one.time_s), one)
    return list(firsts.values())
