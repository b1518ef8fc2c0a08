"""Amendments. Each adds a revision of the readings it touches; the recorded rows never change."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.store.file import Store
from tieback.logger.store.readings import COLUMNS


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
