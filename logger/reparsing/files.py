"""Rebuild what came from imported files, read as they were then but by today's readers."""

import json
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from tieback.drivers.errors import InputError
from tieback.logger.importing.reading import find_format, hints_from_json
from tieback.logger.reparsing.ledger import Account, Ledger
from tieback.logger.reparsing.matching import Matcher
from tieback.logger.results.finding import listed
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.definitions import define
from tieback.logger.store.evidence import evidence_bytes
from tieback.logger.store.imports import Import, histories


def reparse_import(
    snapshot: Snapshot, ledger: Ledger, matcher: Matcher, kept: Import, only: str | None
) -> None:
    store, account = snapshot.store, ledger.account(kept.name)
    data, hints = evidence_bytes(store, kept.evidence_id), hints_from_json(kept.hints)
    parts = find_format(data, kept.format).read(data, hints)
    if len(parts) != len(kept.instruments):
        raise InputError("it now falls into other instruments")
    for part, name in zip(parts, kept.instruments, strict=True):
        if only not in (None, name):
            continue
        for line, row in groupby(part.readings, lambda reading: reading.line) if name else ():
            for held, reading in matcher.match(str(name), kept.evidence_id, line, list(row)):
                if snapshot.covers(held.time_s):
                    ledger.revise(account, held, reading)
        if not snapshot.day:
            _redefine(ledger, account, kept, "station", part.stations)
            if name and part.table:
                _redefine(ledger, account, kept, "instrument", {name: {"table": part.table}})
    for held in matcher.unclaimed(kept.evidence_id):
        if only in (None, held.instrument) and snapshot.covers(held.time_s):
            ledger.drop(account, held)


def _redefine(
    ledger: Ledger,
    account: Account,
    kept: Import,
    subject: str,
    given: Mapping[str, Mapping[str, Any]],
) -> None:
    """Only values that still stand as this file gave them."""
    known = histories(ledger.store, subject) if given else {}
    changed = []
    for name, values in given.items():
        for key, value in json.loads(json.dumps(values)).items():
            for last in known.get(name, {}).get(key, [])[-1:]:
                if key == "hammer" and last.value:  # zones may come in separate sheets
                    value = {**last.value, **value}
                if last.evidence_id == kept.evidence_id and last.value != value:
                    define(ledger.store, subject, name, {key: value}, kept.evidence_id)
                    changed.append(f"{key} of {name}")
    if changed:
        ledger.has_changed = True
        account.notes.append(f"changed: {listed(tuple(changed))}")
