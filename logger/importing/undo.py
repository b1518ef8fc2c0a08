"""Take an import back. Its bytes stay, its readings are voided, and older values return."""

import hashlib
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.importing.importer import MOST_WHILE_RECORDING
from tieback.logger.importing.reading import find_format, hints_from_json, load
from tieback.logger.importing.saving import Saving
from tieback.logger.store import imports
from tieback.logger.store.amendments import add_amendment
from tieback.logger.store.definitions import define
from tieback.logger.store.evidence import evidence_bytes
from tieback.logger.store.file import Store
from tieback.logger.store.imports import Given, Import


def find_import(store: Store, path: Path) -> Import:
    """The latest import of these bytes or, since the file may be edited or gone, of this name."""
    standing = [one for one in imports.read_imports(store) if not one.undone]
    try:
        digest = hashlib.sha256(load(path)).hexdigest()
    except InputError:
        digest = None
    found = [one for one in standing if one.sha256 == digest]
    found = found or [one for one in standing if one.name == path.name]
    if not found:
        names = ", ".join(one.name for one in standing[-10:]) or "none"
        raise InputError(f"{path}: there is no such import to undo; the latest are: {names}")
    return found[-1]


def undo_import(store: Store, undone: Import, recording: bool = False) -> list[str]:
    """Readings that a later file repeated stay, as that file's."""
    ids = list(imports.unvoided_ids(store, undone.evidence_id))
    if recording and len(ids) > MOST_WHILE_RECORDING:
        raise InputError("that would hold up the recording; use tieback import --undo afterwards")
    with store.transaction():
        summary = f"import of {undone.name}"
        add_amendment(store, "undo", ids, {"voided": True}, "import undone", summary)
        imports.record_import(store, undone.evidence_id, undone.name, undone=True)
        notes = [
            f"  {counted(count, 'reading')} came again in {later.name}, and stay"
            for later in imports.read_imports(store)
            if later.evidence_id > undone.evidence_id and later.repeats and not later.undone
            if set(later.instruments) & set(undone.instruments)
            if (count := read_again(store, later))
        ]
        stations = _restore(store, "station")
        _restore(store, "instrument")
    done = f"{undone.name}: undone; {counted(len(ids), 'reading')} voided"
    return [done + (f", {counted(stations, 'station')} put back" if stations else ""), *notes]


def read_again(store: Store, kept: Import) -> int:
    """Run an import's reader on its kept bytes, and add the readings that the survey lacks."""
    data, hints = evidence_bytes(store, kept.evidence_id), hints_from_json(kept.hints)
    parts = find_format(data, kept.format).read(data, hints)
    with store.transaction():
        saving = Saving(store, kept.evidence_id, hints)
        for part, instrument in zip(parts, kept.instruments, strict=True):
            if instrument:
                saving.readings(part, instrument)
    return saving.added


def _restore(store: Store, subject: str) -> int:
    """Give each value that an undone import set the one it had before. Counts the names."""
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
            stale = [key for key in stale if standing[key] or key in ("table", "factor")]
        for key in stale:
            value, evidence_id = standing[key] or Given(None, None)
            define(store, subject, name, {key: value}, evidence_id)
        count += bool(stale)
    return count
