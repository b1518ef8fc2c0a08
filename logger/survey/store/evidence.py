"""Evidence and events: what arrived, and what happened."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tieback.logger.survey.store.file import Store


class Event(NamedTuple):
    time_s: float
    instrument: str | None
    event: str
    detail: str


def add_traffic(store: Store, instrument: str, kind: str, time_s: float, data: bytes) -> int:
    return store.insert("evidence", time_s=time_s, instrument=instrument, kind=kind, data=data)


def add_form(store: Store, instrument: str, time_s: float, form: Mapping[str, Any]) -> int:
    """Keep a form's fields just as they were typed."""
    return add_traffic(store, instrument, "typed", time_s, json.dumps(form).encode())


def add_file(store: Store, instrument: str | None, name: str, data: bytes) -> int:
    return store.insert(
        "evidence",
        time_s=store.clock.utc_s(),
        instrument=instrument,
        kind="file",
        name=name,
        sha256=hashlib.sha256(data).hexdigest(),
        data=zlib.compress(data, 1),
    )


def evidence_bytes(store: Store, evidence_id: int) -> bytes:
    sql = "SELECT kind, data FROM evidence WHERE id = ?"
    kind, data = store.query(sql, (evidence_id,)).fetchone()
    return zlib.decompress(data) if kind == "file" else bytes(data)


def describe_source(store: Store, evidence_id: int, line: int | None) -> str:
    sql = "SELECT kind, name FROM evidence WHERE id = ?"
    kind, name = store.query(sql, (evidence_id,)).fetchone()
    return f"{name} line {line}" if kind == "file" else str(kind)


def add_event(store: Store, event: Event) -> None:
    store.insert("event_log", **event._asdict())


def last_event(store: Store, instrument: str, events: Sequence[str]) -> Event | None:
    """The instrument's latest of any of these kinds."""
    row = store.query(
        "SELECT time_s, instrument, event, detail FROM event_log WHERE instrument = ? "
        f"AND event IN ({', '.join('?' * len(events))}) ORDER BY id DESC LIMIT 1",
        (instrument, *events),
    ).fetchone()
    return Event(*row) if row else None


def read_events(store: Store, start_s: float, end_s: float) -> list[Event]:
    rows = store.query(
        "SELECT time_s, instrument, event, detail FROM event_log "
        "WHERE time_s >= ? AND time_s < ? ORDER BY id",
        (start_s, end_s),
    )
    return [Event(*row) for row in rows]
