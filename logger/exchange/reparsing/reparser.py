"""Rebuild a survey's readings from its evidence: all, or nothing."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from itertools import groupby
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.logger.exchange.importing.files import find_format, hints_from_json, instruments_again
from tieback.logger.exchange.importing.outdated import outdated_lines
from tieback.logger.exchange.importing.questions import renew_questions
from tieback.logger.exchange.importing.saving import Saving
from tieback.logger.exchange.reparsing.followers import follow_streams
from tieback.logger.exchange.reparsing.ledger import Account, Ledger
from tieback.logger.exchange.reparsing.streams import reparse_connection
from tieback.logger.survey.findings import listed
from tieback.logger.survey.instruments import find_instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import read_amendments
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.evidence import Event, add_event, evidence_bytes
from tieback.logger.survey.store.file import Store, savepoint, scratch_tables
from tieback.logger.survey.store.imports import Import, histories, not_yet_held, read_imports
from tieback.logger.survey.store.readings import add_readings, last_reading_id
from tieback.logger.survey.store.replaying import Matcher, connections, without_a_start


def reparse(
    store: Store,
    instrument: str | None = None,
    day: date | None = None,
    dry_run: bool = False,
    progress: Callable[[int], None] = lambda count: None,
) -> list[str]:
    """Return lines that say what changed. `progress` hears the count of readings so far."""
    if instrument:
        find_instrument(store, instrument)
    with savepoint(store) as take_back, scratch_tables(store):
        snapshot, ledger, matcher = Snapshot(store, day), Ledger(store, progress), Matcher(store)
        imports = {one.evidence_id: one for one in read_imports(store) if not one.undone}
        for connection in connections(store):
            if instrument in (None, connection.instrument):
                reparse_connection(snapshot, ledger, matcher, connection)
        for name in without_a_start(store):
            if instrument in (None, name):
                ledger.account(name).notes.append(
                    "warning: some merged traffic lacks the start of its connection, so its "
                    "readings are left as they were"
                )
        for kept in imports.values():
            if instrument is None or instrument in kept.instruments:
                with _naming(kept):
                    reparse_import(snapshot, ledger, matcher, kept, instrument)
        # Only now, since what seems new may repeat a reading that has just been revised.
        _add_unmatched(snapshot, ledger, matcher, imports)
        if ledger.has_changed:
            follow_streams(snapshot, ledger)
        lines = [line for account in ledger.accounts.values() for line in account.lines()]
        lines += outdated_lines(store)
        if not ledger.has_changed:
            return [*lines, "nothing changed"]
        if any(account.counts["added"] for account in ledger.accounts.values()):
            lines += [
                f"warning: the added readings lack the earlier {one.kind} of {one.summary}"
                for one in read_amendments(store)
                if one.kind in ("shift", "rename")
            ]
        headings = "; ".join(account.lines()[0] for account in ledger.accounts.values())
        add_event(store, Event(store.clock.utc_s(), instrument, "reparsed", headings))
        if dry_run:
            take_back()
    return lines + ["this was a dry run; nothing was written"] * dry_run


def _add_unmatched(
    snapshot: Snapshot, ledger: Ledger, matcher: Matcher, imports: dict[int, Import]
) -> None:
    store = snapshot.store
    for name, evidence_id, readings in matcher.unmatched():
        first = last_reading_id(store) + 1
        if kept := imports.get(evidence_id):
            with _naming(kept):
                saving = Saving(store, evidence_id, hints_from_json(kept.hints))
                of_the_day = (one for one in readings if snapshot.covers(one.time_s))
                saving.readings(Contents(of_the_day), name)
        else:
            for reading in not_yet_held(store, name, readings):
                add_readings(store, name, evidence_id, [reading])
        ledger.added(
            ledger.account(kept.name if kept else name), range(first, last_reading_id(store) + 1)
        )


@contextmanager
def _naming(kept: Import) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"nothing was changed, because {kept.name} no longer reads: {error}. "
            "Take it out with tieback import --undo, or reparse another --instrument"
        ) from error


def reparse_import(
    snapshot: Snapshot, ledger: Ledger, matcher: Matcher, kept: Import, only: str | None
) -> None:
    store, account = snapshot.store, ledger.account(kept.name)
    data, hints = evidence_bytes(store, kept.evidence_id), hints_from_json(kept.hints)
    parts = find_format(data, kept.format).read(data, hints)
    for part, name in instruments_again(parts, kept):
        if only not in (None, name):
            continue
        for line, row in groupby(part.readings, lambda reading: reading.line) if name else ():
            for held, reading in matcher.match(str(name), kept.evidence_id, line, list(row)):
                if snapshot.covers(held.time_s):
                    ledger.revise(account, held, reading)
        if not snapshot.day:
            _redefine(ledger, account, kept, "station", part.stations)
            places = {name: {"place": place} for name, place in part.planned.items()}
            _redefine(ledger, account, kept, "plan", places)
            if name and part.table:
                _redefine(ledger, account, kept, "instrument", {name: {"table": part.table}})
    if only is None and renew_questions(store, kept, parts):
        ledger.has_changed = True
        account.notes.append("its questions have changed; see tieback check")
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
