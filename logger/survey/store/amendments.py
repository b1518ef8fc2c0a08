"""Amendments. Each adds a revision of the readings it touches; the recorded rows never change.

Each field holds the value that the operator's latest amendment of it gave. A field that nobody
amended holds what the latest reparse made of it, or else what was first recorded.
"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import COLUMNS

REPARSE, ACCEPT, REOPEN = "reparse", "accept", "reopen"
STATE_COLUMNS = ", ".join((*COLUMNS, "voided"))
_DETAIL = "details."

# The columns of a reading, `voided`, and each detail as `details.KEY`. What is missing is absent.
State: TypeAlias = dict[str, Any]


class Amendment(NamedTuple):
    id: int
    time_s: float
    kind: str
    reason: str
    summary: str
    readings: int


def add_amendment(
    store: Store,
    kind: str,
    ids: Iterable[int],
    changes: Mapping[str, Any],
    reason: str,
    summary: str,
    time_s: float | None = None,
) -> int:
    """Revise readings, and return the amendment's id.

    `changes` gives columns of a reading new values. Besides those, `voided` is true or false,
    `shift_s` is added to the time, and `details` is merged in, where None removes a key.
    """
    if not reason.strip():
        raise InputError("an amendment needs a reason")
    selected: dict[str, tuple[str, list[Any]]] = {
        column: ("?", [changes[column]]) if column in changes else (column, [])
        for column in (*COLUMNS, "voided")
    }
    if "shift_s" in changes:
        selected["time_s"] = ("time_s + ?", [changes["shift_s"]])
    if "details" in changes:
        patch = json.dumps(changes["details"])
        selected["details"] = ("json_patch(coalesce(details, '{}'), ?)", [patch])
    with store.transaction() as connection:
        time_s = store.clock.utc_s() if time_s is None else time_s
        (latest_s,) = store.query("SELECT coalesce(max(order_s), 0) FROM amendments").fetchone()
        amendment_id = store.insert(
            "amendments",
            time_s=time_s,
            order_s=max(time_s, math.nextafter(latest_s, math.inf)),
            kind=kind,
            reason=reason.strip(),
            summary=summary,
            changes=json.dumps(changes),
        )
        parameters = [value for _, values in selected.values() for value in values]
        columns, sources = ", ".join(selected), ", ".join(sql for sql, _ in selected.values())
        connection.executemany(
            f"INSERT INTO revisions (id, evidence_id, channel_id, amendment_id, {columns}) "
            f"SELECT id, evidence_id, channel_id, ?, {sources} FROM amended WHERE id = ?",
            ((amendment_id, *parameters, number) for number in sorted(set(ids))),
        )
    return amendment_id


def read_amendments(store: Store, reading_id: int | None = None) -> list[Amendment]:
    """All amendments in order, or those that touched one reading."""
    if reading_id is None:
        counted = "SELECT amendment_id, count(*) FROM revisions GROUP BY amendment_id"
        counts = dict(store.query(counted).fetchall())
    else:
        counted = "SELECT amendment_id, 1 FROM revisions WHERE id = ?"
        counts = dict(store.query(counted, (reading_id,)).fetchall())
    rows = store.query("SELECT id, time_s, kind, reason, summary FROM amendments ORDER BY id")
    return [
        Amendment._make((*row, counts.get(row[0], 0)))
        for row in rows
        if reading_id is None or row[0] in counts
    ]


def read_acceptances(store: Store) -> dict[tuple[str, str], str]:
    """The reason for each doubt that stands accepted, by its check and key."""
    sql = (
        "SELECT kind, reason, changes FROM amendments WHERE kind IN (?, ?) ORDER BY order_s, reason"
    )
    found: dict[tuple[str, str], str] = {}
    for kind, reason, changes in store.query(sql, (ACCEPT, REOPEN)):
        doubt = json.loads(changes)
        found[doubt["check"], doubt["key"]] = reason if kind == ACCEPT else ""
    return {doubt: reason for doubt, reason in found.items() if reason}


class Revision(NamedTuple):
    """Sorts alike in every file that holds the same amendments."""

    order: tuple[float, str, str]
    amendment_id: int
    fields: frozenset[str] | None  # those that it set; None for a reparse
    state: State


def state_of_row(row: Sequence[Any]) -> State:
    """From the STATE_COLUMNS of a table."""
    values = dict(zip((*COLUMNS, "voided"), row, strict=True))
    details = json.loads(values.pop("details") or "{}")
    values |= {_DETAIL + key: value for key, value in details.items()}
    return {key: value for key, value in values.items() if value is not None}


def state_of(reading: Reading, voided: bool = False) -> State:
    # Through JSON, so that it equals the same reading read back.
    details = json.dumps(reading.details) if reading.details else None
    return state_of_row((*reading[1:-2], details, reading.line, voided))


def reading_of(quantity: str, state: State) -> Reading:
    columns = {key: state[key] for key in COLUMNS if key in state}
    details = {key[len(_DETAIL) :]: one for key, one in state.items() if key.startswith(_DETAIL)}
    return Reading(quantity, **columns, details=details or None)


def recorded_state(store: Store, reading_id: int) -> State:
    sql = f"SELECT {', '.join(COLUMNS)}, 0 FROM recorded WHERE id = ?"
    return state_of_row(store.query(sql, (reading_id,)).fetchone())


def read_revisions(store: Store, reading_id: int, table: str = "revisions") -> list[Revision]:
    columns = ", ".join(f"one.{column}" for column in (*COLUMNS, "voided"))
    rows = store.query(
        f"SELECT amendment_id, order_s, kind, reason, changes, {columns} FROM {table} one "
        "JOIN amendments ON amendments.id = amendment_id WHERE one.id = ?",
        (reading_id,),
    )
    return [
        Revision(
            (order_s, reason, changes),
            number,
            None if kind == REPARSE else fields_set_by(json.loads(changes)),
            state_of_row(row),
        )
        for number, order_s, kind, reason, changes, *row in rows
    ]


def settled(parsed: State, revisions: Iterable[Revision]) -> State:
    amended: State = {}
    for revision in sorted(revisions):
        if revision.fields is None:
            parsed = revision.state
        else:
            amended |= {field: revision.state.get(field) for field in revision.fields}
    return {key: value for key, value in (parsed | amended).items() if value is not None}


def add_revision(store: Store, reading_id: int, amendment_id: int, state: State) -> None:
    reading = reading_of("", state)
    details = json.dumps(reading.details, separators=(",", ":")) if reading.details else None
    values = (*reading[1:-2], details, reading.line, state["voided"])
    store.query(
        f"INSERT INTO revisions (id, evidence_id, channel_id, amendment_id, {STATE_COLUMNS}) "
        f"SELECT id, evidence_id, channel_id, ?{', ?' * len(values)} FROM recorded WHERE id = ?",
        (amendment_id, *values, reading_id),
    )


def fields_set_by(changes: Mapping[str, Any]) -> frozenset[str]:
    columns = ("time_s" if key == "shift_s" else key for key in changes if key != "details")
    return frozenset((*columns, *(_DETAIL + key for key in changes.get("details", ()))))


def amendments_within(store: Store, span_s: tuple[float, float]) -> set[int]:
    """The ids of those that touched a reading of that time."""
    sql = "SELECT DISTINCT amendment_id FROM revisions WHERE time_s >= ? AND time_s < ?"
    return {number for (number,) in store.query(sql, span_s)}
