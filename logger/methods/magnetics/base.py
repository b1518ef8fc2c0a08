"""The base magnetometers' records, a day at a time, and the level that readings are referred to."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from tieback.drivers.magnetometers.arrivals import ASSUMED_TIME
from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX
from tieback.logger.survey.snapshot import Snapshot, day_of, once
from tieback.logger.survey.store.definitions import add_computed, read_computed
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels, last_reading_id
from tieback.logger.survey.times import day_span
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.magnetics.base import BaseRecord

# A day's record runs this far into its neighbours, so that midnight is no edge.
MARGIN_S = 1800.0
_DAYS_KEPT = 4

SUMS_KIND = "base means"


class Version(NamedTuple):
    """How much of the survey file something was worked out from."""

    last_reading: int
    last_revision: int  # the latest amendment that touched the instrument's field readings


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
        key, now = (name, spikes, start_s, end_s), version(store, name)
        held = self._loaded.pop(key, None)
        if held and held.version.last_revision != now.last_revision:
            held = None
        usable = f"flags NOT LIKE '%no-time%' AND flags NOT LIKE '%{ASSUMED_TIME}%'"
        usable += " AND flags NOT LIKE '%unconfirmed%' AND flags NOT LIKE '%error-mark%'"
        if spikes == "skip":
            usable += " AND flags NOT LIKE '%no-signal%'"
        # The plus signs choose the index: by id for the few new rows, by time for a whole day.
        source = "recorded WHERE id > ?1 AND id <= ?2 AND +"
        if held is None:
            source = "amended WHERE NOT voided AND +id <= ?2 AND "
        found = store.query(
            f"SELECT time_s, value FROM {source}channel_id IN ({field_channels(store, name)}) "
            f"AND time_s >= ?3 AND time_s < ?4 AND (flags = '' OR {usable})",
            (
                held.version.last_reading if held else 0,
                now.last_reading,
                start_s - MARGIN_S,
                end_s + MARGIN_S,
            ),
        )
        rows = floats(np.fromiter(found, np.dtype((float, 2))))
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


@once
def bases(snapshot: Snapshot) -> Bases:
    return Bases()


def base_names(snapshot: Snapshot) -> list[str]:
    """In the order they are called on: the survey's own, then any observatory."""
    names = [one.name for one in snapshot.instruments_of("magnetometer") if one.role == "base"]
    return sorted(names, key=lambda name: name.startswith(OBSERVATORY_PREFIX))


def field_channels(store: Store, *instruments: str) -> str:
    """The ids of these instruments' field channels, ready for SQL."""
    channels = find_channels(store, ("total_field",))
    return ", ".join(str(number) for number, (name, _) in channels.items() if name in instruments)


def version(store: Store, name: str) -> Version:
    revised = (
        "SELECT coalesce(max(amendment_id), 0) FROM revisions "
        f"WHERE channel_id IN ({field_channels(store, name)})"
    )
    return Version(last_reading_id(store), store.query(revised).fetchone()[0])


def days_with_readings(snapshot: Snapshot, *instruments: str) -> list[date]:
    """It hops through the index from one day to the next. A day may hold only voided readings."""
    store, days = snapshot.store, set()
    where = f"channel_id IN ({field_channels(store, *instruments)}) AND time_s >= ?"
    for table in ("recorded", "revisions"):
        sql, from_s = f"SELECT min(time_s) FROM {table} WHERE {where}", -np.inf
        while (first_s := store.query(sql, (from_s,)).fetchone()[0]) is not None:
            day = day_of(snapshot, first_s)
            days.add(day)
            from_s = max(day_span(day, snapshot.settings.zone)[1], first_s + 1e-3)
    return sorted(days)


def level_before_nt(snapshot: Snapshot, name: str, time_s: float) -> float | None:
    """The base's median over the last ten minutes that it recorded before this time."""
    channels = field_channels(snapshot.store, name)
    store, before = snapshot.store, f"channel_id IN ({channels}) AND time_s < ?"
    # Two queries, because a subquery would keep SQLite from using the index through the view.
    (last_s,) = store.query(
        f"SELECT max(time_s) FROM recorded WHERE {before}", (time_s,)
    ).fetchone()
    if last_s is None:
        return None
    sql = f"SELECT value FROM amended WHERE {before} AND time_s >= ? AND NOT voided"
    found = store.query(sql, (time_s, last_s - 600)).fetchall()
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
