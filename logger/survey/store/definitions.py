"""Values kept by name: what the user gave, and costly results. The latest holds."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from tieback.logger.survey.store.file import Store

# Sums by day of a base record. They speak of their own file's ids, so a merge leaves them behind.
SUMS_KIND = "base means"


def define(
    store: Store, subject: str, name: str, values: Mapping[str, Any], evidence_id: int | None = None
) -> None:
    """Give keys new values. None clears a key."""
    with store.transaction():
        for key, value in values.items():
            store.insert(
                "definitions",
                time_s=store.clock.utc_s(),
                subject=subject,
                name=name,
                key=key,
                value=None if value is None else json.dumps(value),
                evidence_id=evidence_id,
            )


def read_definitions(store: Store, subject: str) -> dict[str, dict[str, Any]]:
    """The values in force, by name, in the order the names were first defined."""
    sql = "SELECT name, key, value, time_s, merged FROM definitions WHERE subject = ? ORDER BY id"
    rows = store.query(sql, (subject,)).fetchall()
    found: dict[str, dict[str, Any]] = {}
    if any(row[4] for row in rows):  # then ids tell only which file was merged first
        found = {row[0]: {} for row in sorted(rows, key=lambda row: (row[3], row[0]))}
    for name, key, value, _, _ in rows:
        if value is None:
            found.setdefault(name, {}).pop(key, None)
        else:
            found.setdefault(name, {})[key] = json.loads(value)
    return {name: values for name, values in found.items() if values}


class Computed(NamedTuple):
    """Stale when `inputs` is no longer what the survey would give."""

    time_s: float
    inputs: Any
    result: Any


def add_computed(store: Store, kind: str, name: str, inputs: Any, result: Any) -> None:
    texts = {"inputs": json.dumps(inputs), "result": json.dumps(result, allow_nan=False)}
    store.insert("computed", time_s=store.clock.utc_s(), kind=kind, name=name, **texts)


def read_computed(
    store: Store,
    kind: str,
    parse: Callable[[str], Any] = json.loads,
    names: Iterable[str] | None = None,
) -> dict[str, Computed]:
    """`parse` turns a result's JSON into its value, and may remember those that it has seen."""
    named = "" if names is None else "AND name IN (SELECT value FROM json_each(?2))"
    rows = store.query(
        "SELECT name, time_s, inputs, result FROM computed WHERE id IN "
        f"(SELECT max(id) FROM computed WHERE kind = ?1 {named} GROUP BY name) ORDER BY id",
        (kind,) if names is None else (kind, json.dumps(list(names))),
    )
    return {
        name: Computed(time_s, json.loads(inputs), parse(result))
        for name, time_s, inputs, result in rows
    }


class Definition(NamedTuple):
    subject: str
    name: str
    key: str
    time_s: float
    value: str | None  # JSON
    evidence_id: int | None
    merged: str | None


def every_definition(store: Store) -> Iterator[Definition]:
    sql = f"SELECT {', '.join(Definition._fields)} FROM definitions ORDER BY id"
    return map(Definition._make, store.query(sql))


def add_definition(store: Store, definition: Definition) -> None:
    store.insert("definitions", **definition._asdict())


def has_rivals(store: Store) -> bool:
    return bool(store.query("SELECT 1 FROM definitions WHERE merged = 'rival' LIMIT 1").fetchall())


class Edition(NamedTuple):
    """While this stays the same, the survey has only gained readings."""

    last_amendment: int | None
    last_definition: int | None


def read_edition(store: Store) -> Edition:
    sql = "SELECT (SELECT max(id) FROM amendments), (SELECT max(id) FROM definitions)"
    return Edition(*store.query(sql).fetchone())
