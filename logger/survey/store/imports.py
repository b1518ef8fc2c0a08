"""The record of each imported file: how it was read, what it gave, and whether it was undone."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tieback.drivers.readings import Reading
from tieback.logger.survey.store.amendments import REPARSE, State, state_of_row
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import COLUMNS, find_channels, in_channels

UNDO = "undo"
_TWIN_S = 1.5  # between a live reading and the same one in a dump


class Import(NamedTuple):
    evidence_id: int
    time_s: float
    name: str
    sha256: str
    format: str
    hints: Mapping[str, Any]  # all that the reader was told, so that it can be run again
    instruments: list[str | None]  # where each part of the file went
    summary: str
    repeats: int  # readings left out because the survey had them
    undone: bool = False
    questions: Sequence[Mapping[str, Any]] = ()  # the fields of each `Question`
    span_s: Sequence[float] = ()  # its first and last time; empty if unknown, or without readings
    succeeded: bool = False  # it was undone, and a later import has taken over its amendments


def record_import(store: Store, evidence_id: int, name: str, **values: Any) -> None:
    define(store, "import", name, values, evidence_id)


def read_imports(store: Store) -> list[Import]:
    rows = store.query(
        "SELECT evidence_id, evidence.time_s, evidence.name, sha256, key, value FROM definitions "
        "JOIN evidence ON evidence.id = evidence_id WHERE subject = 'import' "
        "ORDER BY definitions.id"
    )
    found: dict[tuple[Any, ...], dict[str, Any]] = {}
    for *file, key, value in rows:
        found.setdefault(tuple(file), {})[key] = json.loads(value)
    return [Import(*file, **values) for file, values in found.items()]


def standing_imports(store: Store) -> list[Import]:
    return [one for one in read_imports(store) if not one.undone]


def undone_evidence(store: Store) -> set[int]:
    return {one.evidence_id for one in read_imports(store) if one.undone}


def unvoided_ids(store: Store, evidence_id: int) -> Iterator[int]:
    sql = "SELECT id FROM amended WHERE evidence_id = ? AND NOT voided"
    return (number for (number,) in store.query(sql, (evidence_id,)))


class Amended(NamedTuple):
    """One of the operator's amendments, with the readings of one file that it touched."""

    kind: str
    reason: str
    summary: str
    changes: Mapping[str, Any]
    ids: list[int]


def amendments_of(store: Store, evidence_id: int) -> list[Amended]:
    """In the order they were made."""
    rows = store.query(
        "SELECT kind, reason, summary, changes, json_group_array(revisions.id) FROM revisions "
        "JOIN amendments ON amendments.id = amendment_id "
        "WHERE evidence_id = ? AND kind NOT IN (?, ?) GROUP BY amendment_id ORDER BY order_s",
        (evidence_id, UNDO, REPARSE),
    )
    return [Amended._make((*row[:3], *map(json.loads, row[3:]))) for row in rows]


def amended_evidence(store: Store) -> list[int]:
    """The files with a reading that the operator has amended."""
    rows = store.query(
        "SELECT DISTINCT evidence_id FROM revisions "
        "JOIN amendments ON amendments.id = amendment_id "
        "WHERE kind NOT IN (?, ?) AND evidence_id IN (SELECT id FROM evidence WHERE kind = 'file')",
        (UNDO, REPARSE),
    )
    return [number for (number,) in rows]


def recorded_states(store: Store, evidence_id: int) -> dict[int, State]:
    """Each reading as the file gave it, with its `quantity`, by id."""
    rows = store.query(
        f"SELECT recorded.id, quantity, {', '.join(COLUMNS)}, 0 FROM recorded "
        "JOIN channels ON channels.id = channel_id WHERE evidence_id = ? ORDER BY recorded.id",
        (evidence_id,),
    )
    return {number: state_of_row(row) | {"quantity": quantity} for number, quantity, *row in rows}


def has_readings(store: Store, instrument: str) -> bool:
    sql = (
        "SELECT 1 FROM amended WHERE NOT voided "
        "AND channel_id IN (SELECT id FROM channels WHERE instrument = ?) LIMIT 1"
    )
    return store.query(sql, (instrument,)).fetchone() is not None


def was_logged_live(store: Store, instrument: str) -> bool:
    sql = "SELECT 1 FROM evidence WHERE instrument = ? AND kind != 'file' LIMIT 1"
    return store.query(sql, (instrument,)).fetchone() is not None


class Given(NamedTuple):
    value: Any
    evidence_id: int | None


def histories(store: Store, subject: str) -> dict[str, dict[str, list[Given]]]:
    """Every value ever given, oldest first, by name and key."""
    sql = "SELECT name, key, value, evidence_id FROM definitions WHERE subject = ? ORDER BY id"
    found: dict[str, dict[str, list[Given]]] = {}
    for name, key, value, evidence_id in store.query(sql, (subject,)):
        given = Given(None if value is None else json.loads(value), evidence_id)
        found.setdefault(name, {}).setdefault(key, []).append(given)
    return found


def without_repeats(store: Store, instrument: str, readings: Sequence[Reading]) -> list[Reading]:
    """Drop each total field whose time, clock and value have been recorded, voided or not."""
    fresh, seen = [], set()
    for reading in readings:
        if reading.quantity == "total_field" and reading.instrument_time is not None:
            key = (reading.time_s, reading.instrument_time, reading.value)
            if key in seen or _is_recorded(store, instrument, key):
                continue
            seen.add(key)
        fresh.append(reading)
    return fresh


def _is_recorded(store: Store, instrument: str, key: tuple[float, str, float]) -> bool:
    channels = in_channels(find_channels(store, ("total_field",), instrument))
    sql = (
        f"SELECT 1 FROM recorded WHERE {channels} "
        f"AND time_s = ? AND instrument_time = ? AND value = ? AND NOT {_is_undone(store)}"
    )
    return store.query(sql, key).fetchone() is not None


def not_yet_held(store: Store, instrument: str, readings: Iterable[Reading]) -> Iterator[Reading]:
    """A magnetometer may have sent its memory twice, or its dump may have been imported since."""
    where = (
        "channel_id IN (SELECT id FROM channels WHERE instrument = ?1 AND quantity = ?2) "
        f"AND time_s BETWEEN ?3 - {_TWIN_S} AND ?3 + {_TWIN_S} AND value = ?4 "
        f"AND (line IS NOT NULL OR time_s = ?3 AND instrument_time = ?5) "
        f"AND NOT {_is_undone(store)}"
    )
    sql = f"SELECT 1 FROM recorded WHERE {where} UNION ALL SELECT 1 FROM revisions WHERE {where}"
    for one in readings:
        twin = (instrument, one.quantity, one.time_s, one.value, one.instrument_time)
        if not store.query(sql, twin).fetchall():
            yield one


class Held(NamedTuple):
    id: int
    time_s: float
    value: float
    station: str | None
    instrument_time: str | None
    details: str | None


def held_readings(
    store: Store,
    channels: Iterable[int],
    span_s: tuple[float, float],
    last_id: int,
    only_live: bool = False,
) -> Iterator[Held]:
    """Each as first recorded and as last amended, even if voided, unless its import was undone."""
    # The plus sign keeps SQLite on the index by time.
    where = f"{in_channels(channels)} AND time_s BETWEEN ?1 AND ?2 AND +id <= ?3"
    where += " AND line IS NULL" * only_live
    columns, undone = ", ".join(Held._fields), _is_undone(store)
    sql = (
        f"SELECT {columns} FROM recorded WHERE {where} AND NOT {undone} "
        f"UNION ALL SELECT {columns} FROM revisions WHERE {where} AND NOT EXISTS ("
        "SELECT 1 FROM revisions later WHERE later.id = revisions.id "
        f"AND later.amendment_id > revisions.amendment_id) AND NOT (voided AND {undone})"
    )
    return map(Held._make, store.query(sql, (*span_s, last_id)))


def _is_undone(store: Store) -> str:
    return f"evidence_id IN ({', '.join(map(str, undone_evidence(store)))})"
