"""Merge other survey files into one: all of them, or nothing."""

import sqlite3
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.exchange.conflicts import merge_definitions, read_conflicts
from tieback.logger.exchange.importing.undoing import read_again
from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.settings import MEANINGS, read_settings
from tieback.logger.survey.store.copies import first_fault, one_moment
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.file import Store, scratch_tables
from tieback.logger.survey.store.imports import has_readings, read_imports, undone_evidence
from tieback.logger.survey.store.merging import (
    first_overlap_s,
    merge_amendments,
    merge_computed,
    merge_events,
    merge_evidence,
    merge_imports,
    merge_readings,
)
from tieback.logger.survey.store.readings import last_reading_id
from tieback.logger.survey.times import local

# Those that drift or serve as a base, so that it matters whose reading is whose.
_INDIVIDUAL_KINDS = ("gravimeter", "magnetometer", "altimeter", "barometer", "level")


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
            with (
                Store(path, keep_format=True) as other,
                one_moment(other) as connection,
                scratch_tables(store),
            ):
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
    evidence = merge_evidence(store, other, renames)
    warnings = merge_imports(store, other, evidence, renames)
    readings = merge_readings(store, other, renames)
    amendments, clashes = merge_amendments(store, other, readings)
    changed = merge_definitions(store, other, evidence.ours, renames)
    events = merge_events(store, other, renames)
    merge_computed(store, other)
    if any(number <= evidence.last_id for number in undone_evidence(store) - undone):
        for one in read_imports(store):
            if one.repeats and not one.undone:  # what it repeated may have gone with that undo
                read_again(store, one)

    joined, refusals = read_instruments(store), []
    for old, described in readers.items():
        if (name := renames.get(old, old)) not in joined:
            continue  # the import that made it was undone
        if old in same:
            declare_same(store, ours[name])
        elif doubts := namesake_doubts(store, name, described, readings.last_id):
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
    counts["planned station"] = len({key.name for key in changed if key.subject == "plan"})
    came = ", ".join(typed.counted(count, noun) for noun, count in counts.items() if count)
    notes = [f"warning: {text}" for text in (*warnings, *clashes)]
    if settings := [key.key for key in changed if key.subject == "setting" and key.key in MEANINGS]:
        notes.insert(0, f"settings taken from it: {read_settings(store).stated(*settings)}")
    return [f"{other.path}: {came or 'no new readings'}", *(f"  {note}" for note in notes)]


def _conflict_lines(store: Store) -> list[str]:
    return [f"conflict: {conflict}" for conflict in read_conflicts(store)]


def namesake_doubts(
    store: Store, name: str, readers: Collection[Instrument], last_reading: int
) -> list[str]:
    """Ask once the files are joined. `readers` describe it in those that had readings of it."""
    joined = read_instruments(store)[name]
    found = [
        f"they differ in {key}"
        for key in _disputed_keys(store, name)
        if any(getattr(one, key) != getattr(joined, key) for one in readers)
    ]
    if joined.table and joined.factor:
        found.append("one has a calibration table and the other a factor")
    try:
        joined.load_driver().parse_options(joined.options)
    except InputError:
        found.append("the options of one do not fit the driver of the other")
    if joined.kind in _INDIVIDUAL_KINDS and (time_s := first_overlap_s(store, name, last_reading)):
        when = local(time_s, read_settings(store).zone, "%Y-%m-%d %H:%M %Z")
        found.append(f"it was read on both laptops at once, near {when}")
    return found


def declare_same(store: Store, ours: Instrument) -> None:
    """Settle every dispute about an instrument by this survey's description of it."""
    joined, keys = read_instruments(store)[ours.name], _disputed_keys(store, ours.name)
    if joined.table and joined.factor:
        keys += ["table", "factor"]
    if {"driver", "kind", "options"} & set(keys):
        keys += ["driver", "kind", "options"]
    define(store, "instrument", ours.name, {key: asdict(ours)[key] for key in keys})


def _disputed_keys(store: Store, name: str) -> list[str]:
    return [one.key.key for one in read_conflicts(store) if one.key[:2] == ("instrument", name)]
