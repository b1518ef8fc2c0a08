"""Merge other survey files into one: all of them, or nothing."""

import sqlite3
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.backup import first_fault, one_moment
from tieback.logger.importing.undo import read_again
from tieback.logger.instruments import read_instruments
from tieback.logger.merging import namesakes, records
from tieback.logger.merging.amendments import merge_amendments
from tieback.logger.merging.definitions import merge_definitions, read_conflicts
from tieback.logger.settings import MEANINGS, read_settings
from tieback.logger.store.file import Store
from tieback.logger.store.imports import has_readings, read_imports, undone_evidence
from tieback.logger.store.readings import last_reading_id
from tieback.logger.store.scratch import scratch_tables


def merge_surveys(
    store: Store,
    paths: Sequence[Path],
    renames: Mapping[str, str] | None = None,
    same: Collection[str] = (),
    progress: Callable[[str], None] = lambda line: None,
) -> list[str]:
    """Return lines that say what came, and what is in conflict.

    `renames` gives instruments of the other files new names. Those in `same` are one instrument,
    whatever speaks against it.
    """
    renames = {old: typed.name(new, "an instrument") for old, new in (renames or {}).items()}
    lines: list[str] = []
    unknown = {*renames, *same}
    with store.transaction():
        # In a fixed order, so that even the ids do not depend on how the files were listed.
        for path in sorted(paths, key=Path.resolve):
            if path.exists() and path.samefile(store.path):
                lines.append(f"{path}: this is the survey itself; nothing to merge")
                continue
            with Store(path) as other, one_moment(other) as connection, scratch_tables(store):
                if (count := last_reading_id(other)) > 100_000:
                    progress(f"{path}: comparing {count:,} readings")
                _require_sound(path, connection)
                unknown -= read_instruments(other).keys()
                lines += _merge(store, other, renames, same)
        if unknown:
            raise InputError(
                f"nothing was merged: no other file has an instrument {min(unknown)!r}"
            )
        return lines + _conflict_lines(store)


def _require_sound(path: Path, connection: sqlite3.Connection) -> None:
    try:
        fault = first_fault(connection)
    except sqlite3.DatabaseError as error:
        fault = str(error)
    if fault:
        raise InputError(f"nothing was merged: {path} is damaged ({fault}); use a backup of it")


def _merge(
    store: Store, other: Store, renames: Mapping[str, str], same: Collection[str]
) -> list[str]:
    ours, theirs = read_instruments(store), read_instruments(other)
    if len({renames.get(name, name) for name in theirs}) < len(theirs):
        raise InputError(f"--rename would give two instruments of {other.path} one name")
    readers = {
        old: [
            one
            for file, one in ((store, ours[renames.get(old, old)]), (other, theirs[old]))
            if has_readings(file, one.name)
        ]
        for old in theirs
        if renames.get(old, old) in ours
    }
    undone = undone_evidence(store)
    evidence = records.merge_evidence(store, other, renames)
    warnings = records.merge_imports(store, other, evidence, renames)
    readings = records.merge_readings(store, other, renames)
    amendments, clashes = merge_amendments(store, other, readings)
    changed = merge_definitions(store, other, evidence.ours, renames)
    events = records.merge_events(store, other, renames)
    records.merge_computed(store, other)
    if any(number <= evidence.last_id for number in undone_evidence(store) - undone):
        for one in read_imports(store):
            if one.repeats and not one.undone:  # what it repeated may have gone with that undo
                read_again(store, one)

    joined, refusals = read_instruments(store), []
    for old, described in readers.items():
        if (name := renames.get(old, old)) not in joined:
            continue  # the import that made it was undone
        if old in same:
            namesakes.declare_same(store, ours[name])
        elif doubts := namesakes.doubts(store, name, described, readings.last_id):
            refusals.append(
                f"{name} may be two instruments: {', and '.join(doubts)}. If so, give --rename "
                f"{old}=NEWNAME. If it is one, give --same {old}, and {store.path} describes it"
            )
    if refusals:
        heading = f"nothing was merged, because of {other.path}:"
        raise InputError("\n".join([heading, *refusals, *warnings, *_conflict_lines(store)]))

    counts = {
        "reading": last_reading_id(store) - readings.last_id,
        "amendment": amendments,
        "event": events,
    }
    for subject in ("instrument", "station", "sample"):
        counts[subject] = len({key.name for key in changed if key.subject == subject})
    came = ", ".join(typed.counted(count, noun) for noun, count in counts.items() if count)
    notes = [f"warning: {text}" for text in (*warnings, *clashes)]
    if settings := [key.key for key in changed if key.subject == "setting" and key.key in MEANINGS]:
        notes.insert(0, f"settings taken from it: {read_settings(store).stated(*settings)}")
    return [f"{other.path}: {came or 'no new readings'}", *(f"  {note}" for note in notes)]


def _conflict_lines(store: Store) -> list[str]:
    return [f"conflict: {conflict}" for conflict in read_conflicts(store)]
