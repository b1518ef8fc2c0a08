"""The values given to settings, instruments and stations. Older values stay in the file."""

import json
from collections.abc import Mapping
from typing import Any

from tieback.logger.store.file import Store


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
