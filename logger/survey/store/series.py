"""Questions about many readings at once. SQL answers them, since a season has millions."""

import math
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from tieback.drivers.readings import Flag
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import (
    Saved,
    find_channels,
    in_channels,
    last_reading_id,
    readings_by_id,
)
from tieback.reduce.arrays import Floats, floats

Channels = Collection[int]
_BATCH = 100
_TABLES = ("recorded", "revisions")


class Version(NamedTuple):
    """How much of the survey file something was worked out from."""

    last_reading: int
    last_revision: int  # the latest amendment that touched those channels


def version(store: Store, channels: Channels) -> Version:
    sql = f"SELECT coalesce(max(amendment_id), 0) FROM revisions WHERE {in_channels(channels)}"
    return Version(last_reading_id(store), store.query(sql).fetchone()[0])


def fingerprint(store: Store, reading_id: int) -> list[float]:
    """Tells a reading from the one that has its id in another file."""
    sql = "SELECT evidence_id, time_s, value FROM recorded WHERE id = ?"
    return list(store.query(sql, (reading_id,)).fetchone() or ())


def samples(
    store: Store,
    channels: Channels,
    span_s: tuple[float, float],
    without: Collection[Flag],
    last_id: int,
    after_id: int | None = None,
) -> Floats:
    """Rows of time and value. With `after_id`, only those added since, as first recorded."""
    # The plus signs choose the index: by id for the few new rows, by time for a whole day.
    source = "amended WHERE NOT voided AND +id <= ?2 AND "
    if after_id is not None:
        source = "recorded WHERE id > ?1 AND id <= ?2 AND +"
    usable = " AND ".join(f"flags NOT LIKE '%{flag}%'" for flag in without)
    found = store.query(
        f"SELECT time_s, value FROM {source}{in_channels(channels)} "
        f"AND time_s >= ?3 AND time_s < ?4 AND (flags = '' OR {usable})",
        (after_id, last_id, *span_s),
    )
    return floats(np.fromiter(found, np.dtype((float, 2))))


def unflagged_samples(
    store: Store, channel: int, start_s: float, end_s: float
) -> list[tuple[float, float]]:
    return store.query(
        "SELECT time_s, value FROM amended WHERE channel_id = ? AND time_s BETWEEN ? AND ? "
        "AND NOT voided AND flags = ''",
        (channel, start_s, end_s),
    ).fetchall()


def last_values(store: Store, channels: Channels, before_s: float, length_s: float) -> list[float]:
    """Those of the last stretch that was recorded before this time."""
    where = f"{in_channels(channels)} AND time_s < ?"
    # Two queries, because a subquery would keep SQLite from using the index through the view.
    sql = f"SELECT max(time_s) FROM recorded WHERE {where}"
    if (last_s := store.query(sql, (before_s,)).fetchone()[0]) is None:
        return []
    sql = f"SELECT value FROM amended WHERE {where} AND time_s >= ? AND NOT voided"
    return [value for (value,) in store.query(sql, (before_s, last_s - length_s))]


def first_time_s(store: Store, channels: Channels, from_s: float) -> float | None:
    """Of any reading from then on, as recorded or as amended, voided or not."""
    sql = f"SELECT min(time_s) FROM {{}} WHERE {in_channels(channels)} AND time_s >= ?"
    found = [store.query(sql.format(one), (from_s,)).fetchone()[0] for one in _TABLES]
    return min((time_s for time_s in found if time_s is not None), default=None)


def changed_slots(
    store: Store, channels: Channels, then: Version, now: Version, slot_s: float
) -> list[int]:
    """The stretches of that length, counted from 1970, that have gained or changed a reading."""
    times = f"SELECT time_s FROM recorded WHERE id > ?1 AND +{in_channels(channels)}"
    parameters = [then.last_reading]
    if then.last_revision != now.last_revision:
        revised = f"SELECT id FROM revisions WHERE {in_channels(channels)} AND amendment_id > ?2"
        for table in _TABLES:
            times += f" UNION ALL SELECT time_s FROM {table} WHERE id IN ({revised})"
        parameters.append(then.last_revision)
    sql = f"SELECT DISTINCT CAST(time_s / {slot_s} AS INTEGER) FROM ({times})"
    return [slot for (slot,) in store.query(sql, parameters)]


def count_recorded(store: Store, instrument: str, span_s: tuple[float, float]) -> int:
    channels = in_channels(find_channels(store, instrument=instrument))
    sql = f"SELECT count(*) FROM recorded WHERE {channels} AND time_s >= ? AND time_s < ?"
    return int(store.query(sql, span_s).fetchone()[0])


def latest_readings(store: Store, channels: Channels) -> list[Saved]:
    """The last hundred or so that are not voided, in the order saved."""
    if not channels:
        return []
    # Left to itself, SQLite would walk back through a base's million rows to find them.
    found = store.query(
        f"SELECT id FROM recorded INDEXED BY recorded_by_time WHERE {in_channels(channels)} "
        "ORDER BY id DESC"
    )
    while ids := [number for (number,) in found.fetchmany(_BATCH)]:
        if readings := [one for one in readings_by_id(store, ids) if not one.voided]:
            found.close()
            return readings
    return []


def last_taken(store: Store, channels: Channels, count: int) -> list[Saved]:
    """So many that are not voided, the newest first."""
    rows = store.query(
        f"SELECT id FROM amended WHERE {in_channels(channels)} AND NOT voided "
        "ORDER BY time_s DESC, id DESC LIMIT ?",
        (count,),
    )
    readings = readings_by_id(store, [number for (number,) in rows])
    return sorted(readings, key=lambda one: (one.time_s, one.id), reverse=True)


def count_readings(store: Store, channels: Channels) -> int:
    """Voided ones too."""
    sql = f"SELECT count(*) FROM recorded WHERE {in_channels(channels)}"
    return int(store.query(sql).fetchone()[0])


def first_station(
    store: Store, channels: Channels, span_s: tuple[float, float], preferred_start: str
) -> str | None:
    """The first station read whose name begins so, or else the first of all."""
    found = store.query(
        f"SELECT station FROM amended WHERE {in_channels(channels)} "
        "AND time_s >= ? AND time_s < ? AND station IS NOT NULL AND NOT voided "
        "ORDER BY station NOT LIKE ? || '%', time_s LIMIT 1",
        (*span_s, preferred_start),
    ).fetchone()
    return found[0] if found else None


def quantities_by_station(store: Store, span_s: tuple[float, float]) -> dict[str, frozenset[str]]:
    """In the order that the stations were first read."""
    channels = find_channels(store, streams=False)
    found: dict[str, frozenset[str]] = {}

    @cache  # a set of its own for each station would take 50 MB in a long survey
    def with_channel(before: frozenset[str], channel: int) -> frozenset[str]:
        return before | {channels[channel][1]}

    for station, channel in store.query(
        f"SELECT station, channel_id FROM amended WHERE {in_channels(channels)} "
        "AND NOT voided AND time_s >= ? AND time_s < ? GROUP BY 1, 2 ORDER BY min(id)",
        span_s,
    ):
        found[station] = with_channel(found.get(station, frozenset()), channel)
    return found


def quarter_hours_s(store: Store) -> list[float]:
    """The start of each quarter of an hour in which a station was read."""
    quarters = store.query(
        "SELECT DISTINCT CAST(time_s / 900 AS INTEGER) FROM amended WHERE "
        f"{in_channels(find_channels(store, streams=False))} "
        "AND NOT voided AND flags NOT LIKE '%no-time%'"
    )
    return [900.0 * quarter for (quarter,) in quarters]


def position_stamps(store: Store, from_id: int) -> Iterator[tuple[str, float, float]]:
    """Station, latitude and longitude, in the order saved."""
    channels = in_channels(find_channels(store, streams=False), from_id)
    return store.query(
        f"SELECT station, latitude, longitude FROM amended WHERE {channels} "
        "AND NOT voided AND latitude IS NOT NULL AND longitude IS NOT NULL ORDER BY id"
    )


def last_live_reading(
    store: Store, quantities: Collection[str], at_s: float | None = None
) -> tuple[int, float] | None:
    """The id and recorded time of the last one taken at a station, or of the one taken then."""
    channels = in_channels(find_channels(store, quantities, streams=False))
    span_s = (-math.inf, math.inf) if at_s is None else (at_s - 1e-5, at_s + 1e-5)
    number, time_s = store.query(
        f"SELECT max(id), time_s FROM recorded WHERE {channels} AND line IS NULL "
        "AND time_s BETWEEN ? AND ?",
        span_s,
    ).fetchone()
    return None if number is None else (number, time_s)
