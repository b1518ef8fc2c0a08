"""The base magnetometers' records, a day at a time, and the level that readings are referred to."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX
from tieback.drivers.readings import UNSOUND, Flag
from tieback.logger.survey.snapshot import Snapshot, day_of, days_recorded, kept_while
from tieback.logger.survey.store.definitions import SUMS_KIND, add_computed, read_computed
from tieback.logger.survey.store.readings import find_channels
from tieback.logger.survey.store.series import (
    Version,
    changed_slots,
    fingerprint,
    last_values,
    samples,
    version,
)
from tieback.logger.survey.times import day_span
from tieback.reduce.arrays import Floats
from tieback.reduce.magnetics.base import BaseRecord

# A day's record runs this far into its neighbours, so that midnight is no edge.
MARGIN_S = 1800.0
_DAYS_KEPT = 4
_UNUSABLE: tuple[Flag, ...] = ("no-time", "assumed-time", *UNSOUND)


class _Loaded(NamedTuple):
    version: Version
    rows: Floats  # time and field
    record: BaseRecord


class Bases:
    """Loads days as they are asked for. Kept across snapshots, it reads only what was added."""

    def __init__(self) -> None:
        self._loaded: dict[tuple[str, str, float, float], _Loaded] = {}

    def record(self, snapshot: Snapshot, name: str, day: date) -> BaseRecord:
        store, spikes = snapshot.store, snapshot.settings.base_spikes
        start_s, end_s = day_span(day, snapshot.settings.zone)
        channels = field_channels(snapshot, name)
        key, now = (name, spikes, start_s, end_s), version(store, channels)
        held = self._loaded.pop(key, None)
        if held and held.version.last_revision != now.last_revision:
            held = None
        rows = samples(
            store,
            channels,
            (start_s - MARGIN_S, end_s + MARGIN_S),
            (*_UNUSABLE, "no-signal") if spikes == "skip" else _UNUSABLE,
            now.last_reading,
            held.version.last_reading if held else None,
        )
        if held and not len(rows):
            rows, record = held.rows, held.record
        else:
            rows = np.concatenate([held.rows, rows]) if held else rows
            order = np.argsort(rows[:, 0], kind="stable")
            record = BaseRecord(rows[order, 0], rows[order, 1])
        self._loaded[key] = _Loaded(now, rows, record)
        if len(self._loaded) > _DAYS_KEPT:
            del self._loaded[next(iter(self._loaded))]
        return record


@kept_while(lambda snapshot: True)
def bases(snapshot: Snapshot) -> Bases:
    return Bases()


def base_names(snapshot: Snapshot) -> list[str]:
    """In the order they are called on: the survey's own, then any observatory."""
    names = [one.name for one in snapshot.instruments_of("magnetometer") if one.role == "base"]
    return sorted(names, key=lambda name: name.startswith(OBSERVATORY_PREFIX))


def rover_names(snapshot: Snapshot) -> list[str]:
    return [one.name for one in snapshot.instruments_of("magnetometer") if one.role != "base"]


def field_channels(snapshot: Snapshot, *instruments: str) -> list[int]:
    channels = find_channels(snapshot.store, ("total_field",))
    return [number for number, (name, _) in channels.items() if name in instruments]


def days_with_readings(snapshot: Snapshot, *instruments: str) -> list[date]:
    return days_recorded(snapshot, field_channels(snapshot, *instruments))


def level_before_nt(snapshot: Snapshot, name: str, time_s: float) -> float | None:
    """The base's median over the last ten minutes that it recorded before this time."""
    found = last_values(snapshot.store, field_channels(snapshot, name), time_s, 600)
    return float(np.median(found)) if found else None


@dataclass
class _Sums:
    """Each day's count and sum of one base's samples."""

    conventions: str
    version: Version
    days: dict[str, tuple[int, float]] = field(default_factory=dict)
    stored_days: int = 0


class Datums:
    """The survey's mean comes from sums by day, and only days that changed are summed again."""

    def __init__(self, most_days: float = math.inf) -> None:
        """A base with more days than that to sum becomes `due`, and has its daily mean for now."""
        self._most_days = most_days
        self._sums: dict[str, _Sums] = {}
        self.due: set[str] = set()

    @classmethod
    def summed(cls, snapshot: Snapshot) -> "Datums":
        """The slow part, for another thread to do."""
        datums = cls()
        for name in base_names(snapshot):
            datums._survey_sums(snapshot, name)
        return datums

    def catch_up(self, summed: "Datums | None") -> None:
        """Take over those sums, or else do all the summing here from now on."""
        self.due.clear()
        if summed:
            self._sums |= summed._sums
        else:
            self._most_days = math.inf

    def datum_nt(self, snapshot: Snapshot, name: str, day: date) -> float | None:
        """None if the mean that is asked for has no samples."""
        setting = snapshot.settings.magnetic_datum
        if not isinstance(setting, str):
            return setting
        if setting == "survey-mean" and (survey := self._survey_sums(snapshot, name)):
            sums = list(survey.days.values())
        else:
            sums = [self._day_sum(snapshot, name, day)]
        count = sum(count for count, _ in sums)
        return sum(total for _, total in sums) / count if count else None

    def remember(self, snapshot: Snapshot) -> None:
        """Store the sums whenever they have gained a day, so that the next start is quick."""
        for name, sums in self._sums.items():
            if len(sums.days) > max(1, sums.stored_days):
                mark = fingerprint(snapshot.store, sums.version.last_reading)
                inputs = [sums.conventions, sums.version, mark]
                add_computed(snapshot.store, SUMS_KIND, name, inputs, sums.days)
                sums.stored_days = len(sums.days)

    def _survey_sums(self, snapshot: Snapshot, name: str) -> _Sums | None:
        if name in self.due:
            return None
        store, conventions = snapshot.store, snapshot.settings.stated("timezone", "base_spikes")
        sums, now = self._sums.get(name), version(store, field_channels(snapshot, name))
        if sums is None and (kept := read_computed(store, SUMS_KIND).get(name)):
            then = Version(*kept.inputs[1])
            if kept.inputs[2] == fingerprint(store, then.last_reading):
                sums = _Sums(kept.inputs[0], then, kept.result, len(kept.result))
        if sums and sums.conventions == conventions:
            changed = _changed_days(snapshot, name, sums.version, now)
        else:
            sums, changed = _Sums(conventions, now), days_with_readings(snapshot, name)
        if len(changed) > self._most_days:
            self.due.add(name)
            return None
        for day in changed:
            sums.days[day.isoformat()] = self._day_sum(snapshot, name, day)
        sums.version, self._sums[name] = now, sums
        return sums

    def _day_sum(self, snapshot: Snapshot, name: str, day: date) -> tuple[int, float]:
        record = bases(snapshot).record(snapshot, name, day)
        if snapshot.settings.base_spikes == "skip":
            record = record.despiked
        first, last = record.time_s.searchsorted(day_span(day, snapshot.settings.zone))
        return int(last - first), float(record.field_nt[first:last].sum())


def _changed_days(snapshot: Snapshot, name: str, then: Version, now: Version) -> list[date]:
    """The days whose records have gained, lost or changed a sample since then."""
    slots = changed_slots(snapshot.store, field_channels(snapshot, name), then, now, MARGIN_S)
    near_s = {(slot + step) * MARGIN_S for slot in slots for step in (-1, 0, 1, 2)}
    return sorted({day_of(snapshot, time_s) for time_s in near_s})
