"""Evidence and events: what arrived, and what happened."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from tieback.drivers.protocol import EventData, Notice
from tieback.logger.survey.store.file import Store

_EVENT = "time_s, instrument, event, detail, data"


class Event(NamedTuple):
    time_s: float
    instrument: str | None
    event: str
    detail: str
    data: EventData = {}

    @classmethod
    def of(cls, time_s: float, instrument: str | None, notice: Notice) -> Self:
        return cls(time_s, instrument, notice.event, notice.detail, notice.data or {})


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
    data = json.dumps(event.data) if event.data else None
    store.insert("event_log", **event._asdict() | {"data": data})


def last_event(store: Store, instrument: str, events: Sequence[str]) -> Event | None:
    """The instrument's latest of any of these kinds."""
    marks = ", ".join("?" * len(events))
    found = _events(
        store,
        f"instrument = ? AND event IN ({marks}) ORDER BY id DESC LIMIT 1",
        (instrument, *events),
    )
    return found[0] if found else None


def read_events(store: Store, start_s: float, end_s: float) -> list[Event]:
    return _events(store, "time_s >= ? AND time_s < ? ORDER BY id", (start_s, end_s))


def _events(store: Store, condition: str, parameters: Sequence[Any]) -> list[Event]:
    rows = store.query(f"SELECT {_EVENT} FROM event_log WHERE {condition}", parameters)
    return [Event._make((*row, json.loads(data or "{}"))) for *row, data in rows]


def recent_traffic(store: Store) -> list[tuple[str, str, float]]:
    """The instrument, kind and time of this laptop's last evidence, oldest first."""
    # Evidence has no index by instrument, so only its end is looked at.
    return store.query(
        "SELECT instrument, kind, time_s FROM "
        "(SELECT id, instrument, kind, time_s, run FROM evidence ORDER BY id DESC LIMIT 2000) "
        "WHERE run = 0 AND kind NOT IN ('file', 'sent') ORDER BY id"
    ).fetchall()
