"""Signs that two files mean different instruments by one name. Joined, both would read wrong."""

from collections.abc import Collection
from dataclasses import asdict

from tieback.drivers.errors import InputError
from tieback.logger.instruments import Instrument, read_instruments
from tieback.logger.merging.definitions import read_conflicts
from tieback.logger.settings import read_settings
from tieback.logger.store.definitions import define
from tieback.logger.store.file import Store
from tieback.logger.store.readings import find_channels
from tieback.logger.times import local

# Those that drift or serve as a base, so that it matters whose reading is whose.
_INDIVIDUAL_KINDS = ("gravimeter", "magnetometer", "altimeter", "barometer", "level")


def doubts(
    store: Store, name: str, readers: Collection[Instrument], last_reading: int
) -> list[str]:
    """Ask once the files are joined. `readers` describe it in those that had readings of it."""
    joined = read_instruments(store)[name]
    found = [
        f"they differ in {key}"
        for key in _disputed_keys(store, name)
        if any(getattr(one, key) != getattr(joined, key) for one in readers)
    ]
    if joined.table and joined.factor:
        found.append("one has a calibration table and the other a factor")
    try:
        joined.load_driver().parse_options(joined.options)
    except InputError:
        found.append("the options of one do not fit the driver of the other")
    if joined.kind in _INDIVIDUAL_KINDS and (time_s := _first_overlap_s(store, name, last_reading)):
        when = local(time_s, read_settings(store).zone, "%Y-%m-%d %H:%M %Z")
        found.append(f"it was read on both laptops at once, near {when}")
    return found


def declare_same(store: Store, ours: Instrument) -> None:
    """Settle every dispute about an instrument by this survey's description of it."""
    joined, keys = read_instruments(store)[ours.name], _disputed_keys(store, ours.name)
    if joined.table and joined.factor:
        keys += ["table", "factor"]
    if {"driver", "kind", "options"} & set(keys):
        keys += ["driver", "kind", "options"]
    define(store, "instrument", ours.name, {key: asdict(ours)[key] for key in keys})


def _disputed_keys(store: Store, name: str) -> list[str]:
    return [one.key.key for one in read_conflicts(store) if one.key[:2] == ("instrument", name)]


def _first_overlap_s(store: Store, name: str, last_reading: int) -> float | None:
    """Within an hour, one laptop may hand over to another and take over again, but no more."""
    channels = ", ".join(map(str, find_channels(store, instrument=name)))
    span = (
        f"SELECT min(time_s), max(time_s) FROM amended WHERE id > ? AND +channel_id IN ({channels})"
    )
    first_s, last_s = store.query(span, (last_reading,)).fetchone()
    if first_s is None:
        return None
    unshared = (
        f"SELECT time_s, id > ?1 AS is_new FROM amended WHERE channel_id IN ({channels}) "
        "AND time_s BETWEEN ?2 AND ?3 AND NOT voided AND flags NOT LIKE '%no-time%' "
        "AND (id > ?1 OR id NOT IN (SELECT ours FROM recorded_ids))"
    )
    found = store.query(
        "SELECT min(time_s) FROM (SELECT time_s, "
        f"is_new != lag(is_new) OVER (ORDER BY time_s, is_new) AS is_turn FROM ({unshared})) "
        "WHERE is_turn GROUP BY CAST(time_s / 3600 AS INTEGER) HAVING count(*) > 2 LIMIT 1",
        (last_reading, first_s - 3600, last_s + 3600),
    ).fetchall()
    return float(found[0][0]) if found else None
