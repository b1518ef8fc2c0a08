"""The level that corrected readings are referred to."""

import math
from dataclasses import dataclass, field
from datetime import date

from tieback.logger.results.magnetics.bases import (
    MARGIN_S,
    Bases,
    Version,
    base_names,
    day_of,
    days_with_readings,
    field_channels,
    version,
)
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.computed import add_computed, read_computed
from tieback.logger.times import day_span

SUMS_KIND = "base means"


@dataclass
class _Sums:
    """Each day's count and sum of one base's samples."""

    conventions: str
    version: Version
    days: dict[str, tuple[int, float]] = field(default_factory=dict)
    stored_days: int = 0


class Datums:
    """The survey's mean comes from sums by day, and only days that changed are summed again."""

    def __init__(self, bases: Bases, most_days: float = math.inf) -> None:
        """A base with more days than that to sum becomes `due`, and has its daily mean for now."""
        self._bases, self._most_days = bases, most_days
        self._sums: dict[str, _Sums] = {}
        self.due: set[str] = set()

    @classmethod
    def summed(cls, snapshot: Snapshot) -> "Datums":
        """The slow part, for another thread to do."""
        datums = cls(Bases())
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
                inputs = [sums.conventions, sums.version, _mark(snapshot, sums.version)]
                add_computed(snapshot.store, SUMS_KIND, name, inputs, sums.days)
                sums.stored_days = len(sums.days)

    def _survey_sums(self, snapshot: Snapshot, name: str) -> _Sums | None:
        if name in self.due:
            return None
        store, conventions = snapshot.store, snapshot.settings.stated("timezone", "base_spikes")
        sums, now = self._sums.get(name), version(store, name)
        if sums is None and (kept := read_computed(store, SUMS_KIND).get(name)):
            then = Version(*kept.inputs[1])
            if kept.inputs[2] == _mark(snapshot, then):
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
        record = self._bases.record(snapshot, name, day)
        if snapshot.settings.base_spikes == "skip":
            record = record.despiked
        first, last = record.time_s.searchsorted(day_span(day, snapshot.settings.zone))
        return int(last - first), float(record.field_nt[first:last].sum())


def _mark(snapshot: Snapshot, then: Version) -> list[float]:
    """The last reading that sums knew of. Sums carried into another file will not find it."""
    sql = "SELECT evidence_id, time_s, value FROM recorded WHERE id = ?"
    return list(snapshot.store.query(sql, (then.last_reading,)).fetchone() or ())


def _changed_days(snapshot: Snapshot, name: str, then: Version, now: Version) -> list[date]:
    """The days whose records have gained, lost or changed a sample since then."""
    channels = field_channels(snapshot.store, name)
    times = f"SELECT time_s FROM recorded WHERE id > ?1 AND +channel_id IN ({channels})"
    parameters = [then.last_reading]
    if then.last_revision != now.last_revision:
        revised = f"SELECT id FROM revisions WHERE channel_id IN ({channels}) AND amendment_id > ?2"
        for table in ("recorded", "revisions"):
            times += f" UNION ALL SELECT time_s FROM {table} WHERE id IN ({revised})"
        parameters.append(then.last_revision)
    slots = snapshot.store.query(
        f"SELECT DISTINCT CAST(time_s / {MARGIN_S} AS INTEGER) FROM ({times})", parameters
    )
    near_s = {(slot + step) * MARGIN_S for (slot,) in slots for step in (-1, 0, 1, 2)}
    return sorted({day_of(snapshot, time_s) for time_s in near_s})
