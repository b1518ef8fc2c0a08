"""Costly results, kept with what they were computed from. The latest of each name holds."""

import json
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from tieback.logger.store.file import Store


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
