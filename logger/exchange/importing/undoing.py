"""Finding an import by its file, and taking it out again."""

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.exchange.importing.carrying import carry_to_repeats
from tieback.logger.exchange.importing.files import (
    find_format,
    hints_from_json,
    instruments_again,
    load,
)
from tieback.logger.exchange.importing.later_values import CALIBRATION_KEYS
from tieback.logger.exchange.importing.saving import Saving
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.store import imports
from tieback.logger.survey.store.amendments import add_amendment
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Given, Import, standing_imports

# Voiding or replacing this many readings keeps a recorder waiting for under a second.
MOST_UNDONE_WHILE_RECORDING = 20_000


def editions(standing: Sequence[Import], one: Import) -> list[Import]:
    """A file that grew is imported several times, and each time repeats the rows before."""
    groups: list[list[Import]] = []
    for other in (other for other in standing if other.name == one.name):
        if groups and other.repeats and set(other.instruments) & set(groups[-1][-1].instruments):
            groups[-1].append(other)
        else:
            groups.append([other])
    return next(group for group in groups if one in group)


def label(standing: Sequence[Import], one: Import) -> str:
    """What a command must call it: its name, with part of its digest if other files share that."""
    is_shared = sum(other.name == one.name for other in standing) > len(editions(standing, one))
    name = f"{one.name}@{one.sha256[:6]}" if is_shared else one.name
    return f"./{name}" if name.startswith("-") else name


def find_import(store: Store, path: Path) -> Import:
    """The latest import of these bytes or, since the file may be edited or gone, of this name."""
    standing, digest = standing_imports(store), _digest(path)
    named = [one for one in standing if path.name in (one.name, f"{one.name}@{one.sha256[:6]}")]
    same = [one for one in standing if one.sha256 == digest]
    if found := [one for one in named if one in same] or same or named:
        return found[-1]
    names = ", ".join(one.name for one in standing[-10:]) or "none"
    raise InputError(f"{path}: there is no such import; the latest are: {names}")


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(load(path)).hexdigest()
    except InputError:
        return None


def undo_file(store: Store, path: Path, recording: bool = False) -> list[str]:
    """A file that has been edited since is taken out with all its earlier editions."""
    found = find_import(store, path)
    is_edited = _digest(path) not in (None, found.sha256)
    chosen = editions(standing_imports(store), found) if is_edited else [found]
    return _undo(store, chosen, recording)


def undo_import(store: Store, undone: Import, recording: bool = False) -> list[str]:
    return _undo(store, [undone], recording)


def _undo(store: Store, chosen: Sequence[Import], recording: bool) -> list[str]:
    name = chosen[0].name
    if recording:
        require_brief(store, chosen)
    with store.transaction():
        voided = void_imports(store, chosen)
        notes = hand_to_repeats(store, chosen)
        stations = restore_definitions(store)
    done = f"{name}: undone; {counted(voided, 'reading')} voided"
    done += f" in {len(chosen)} imports" * (len(chosen) > 1)
    done += f", {counted(stations, 'station')} put back" if stations else ""
    if count := sum(len(imports.amendments_of(store, one.evidence_id)) for one in chosen):
        notes.append(f"  its {counted(count, 'amendment')} will be kept if it is imported again")
    if others := sum(one.name == name for one in standing_imports(store)):
        left = counted(others, "other import")
        notes.append(Caution(f"  warning: {name} remains in {left}; --undo takes out the next"))
    return [done, *notes]


def require_brief(store: Store, chosen: Sequence[Import]) -> None:
    """Later files that repeated these are read again, so they count too."""
    count = sum(len(list(imports.unvoided_ids(store, one.evidence_id))) for one in chosen)
    if count + sum(one.repeats for one in _repeating(store, chosen)) > MOST_UNDONE_WHILE_RECORDING:
        raise InputError(
            f"taking out over {MOST_UNDONE_WHILE_RECORDING:,} readings would hold up the "
            "recording; use tieback import for it once logging is over"
        )


def void_imports(store: Store, chosen: Sequence[Import]) -> int:
    count = 0
    for one in chosen:
        ids = list(imports.unvoided_ids(store, one.evidence_id))
        summary = f"import of {one.name}"
        add_amendment(store, imports.UNDO, ids, {"voided": True}, "import undone", summary)
        imports.record_import(store, one.evidence_id, one.name, undone=True)
        count += len(ids)
    return count


def hand_to_repeats(
    store: Store, undone: Sequence[Import], before_id: float = math.inf
) -> list[str]:
    """Readings that a later file repeated stay, as that file's, and so do their amendments."""
    notes = []
    for later in _repeating(store, undone):
        if later.evidence_id < before_id and (count := read_again(store, later)):
            notes.append(f"  {counted(count, 'reading')} came again in {later.name}, and stay")
            for one in undone:
                carry_to_repeats(store, one, later)
    return notes


def _repeating(store: Store, chosen: Sequence[Import]) -> list[Import]:
    numbers = {one.evidence_id for one in chosen}
    instruments = {name for one in chosen for name in one.instruments if name}
    return [
        later
        for later in standing_imports(store)
        if later.repeats and later.evidence_id not in numbers and later.evidence_id > min(numbers)
        if instruments.intersection(later.instruments)
    ]


def read_again(store: Store, kept: Import) -> int:
    """Run an import's reader on its kept bytes, and add the readings that the survey lacks."""
    data, hints = evidence_bytes(store, kept.evidence_id), hints_from_json(kept.hints)
    parts = find_format(data, kept.format).read(data, hints)
    with store.transaction():
        saving = Saving(store, kept.evidence_id, hints)
        for part, instrument in instruments_again(parts, kept):
            if instrument:
                saving.readings(part, instrument)
    return saving.added


def restore_definitions(store: Store) -> int:
    """Give each value that an undone import set the one it had before. Counts the stations."""
    stations = _restore(store, "station") + _restore(store, "plan")
    _restore(store, "instrument")
    return stations


def _restore(store: Store, subject: str) -> int:
    undone, count = imports.undone_evidence(store), 0
    for name, keys in imports.histories(store, subject).items():
        standing = {
            key: next((one for one in history[::-1] if one.evidence_id not in undone), None)
            for key, history in keys.items()
        }
        stale = [key for key, history in keys.items() if history[-1].evidence_id in undone]
        in_use = any(one and one.value is not None for one in standing.values())
        if subject == "instrument" and (in_use or imports.has_readings(store, name)):
            # An instrument that the import created stays while anything else relies on it.
            stale = [key for key in stale if standing[key] or key in CALIBRATION_KEYS]
        for key in stale:
            value, evidence_id = standing[key] or Given(None, None)
            define(store, subject, name, {key: value}, evidence_id)
        count += bool(stale)
    return count
