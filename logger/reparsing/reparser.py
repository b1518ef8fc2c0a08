"""Rebuild a survey's readings from its evidence: all, or nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.logger.importing.reading import hints_from_json
from tieback.logger.importing.saving import Saving
from tieback.logger.instruments import find_instrument
from tieback.logger.reparsing.files import reparse_import
from tieback.logger.reparsing.followers import follow_streams
from tieback.logger.reparsing.ledger import Ledger
from tieback.logger.reparsing.matching import Matcher
from tieback.logger.reparsing.replay import connections, without_a_start
from tieback.logger.reparsing.streams import not_yet_held, reparse_connection
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.amendments import read_amendments
from tieback.logger.store.evidence import Event, add_event
from tieback.logger.store.file import Store
from tieback.logger.store.imports import Import, read_imports
from tieback.logger.store.readings import add_readings, last_reading_id
from tieback.logger.store.scratch import all_or_nothing, scratch_tables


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
    with all_or_nothing(store, keep=not dry_run), scratch_tables(store):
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
