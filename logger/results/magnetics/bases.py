"""The base magnetometers' records, a day at a time."""

from datetime import date
from typing import NamedTuple

import numpy as np

from tieback.drivers.magnetometers.arrivals import ASSUMED_TIME
from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.file import Store
from tieback.logger.store.readings import find_channels, last_reading_id
from tieback.logger.times import day_span, utc
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.magnetics.base import BaseRecord

# A day's record runs this far into its neighbours, so that midnight is no edge.
MARGIN_S = 1800.0
_DAYS_KEPT = 4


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


def day_of(snapshot: Snapshot, time_s: float) -> date:
    return utc(time_s).astimezone(snapshot.settings.zone).date()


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
