"""Notice a sheet that was mended after its import. Both versions together would count twice."""

import json
from collections.abc import Hashable
from difflib import SequenceMatcher

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.files.sheets import reader
from tieback.drivers.readings import Reading
from tieback.logger.importing.reading import hints_from_json
from tieback.logger.store.evidence import evidence_bytes
from tieback.logger.store.file import Store
from tieback.logger.store.imports import read_imports

_LARGEST_TYPED_BYTES = 200_000  # a larger sheet was written by a logger, and is not mended


def refuse_if_corrected(store: Store, name: str, data: bytes, hints: Hints) -> None:
    """A sheet that has only grown, or that shares no row with its namesake, is no correction."""
    namesakes = [
        one
        for one in read_imports(store)
        if (one.name, one.format) == (name, reader.FORMAT.name) and not one.undone
    ]
    if not namesakes or len(data) > _LARGEST_TYPED_BYTES:
        return
    kept = evidence_bytes(store, namesakes[-1].evidence_id)
    if len(kept) > _LARGEST_TYPED_BYTES:
        return
    before, now = _readings(kept, hints_from_json(namesakes[-1].hints)), _readings(data, hints)
    edits = SequenceMatcher(None, [*map(_key, before)], [*map(_key, now)]).get_opcodes()
    changed = [now[start].line for edit, _, _, start, _ in edits if edit == "replace"]
    if changed and any(edit == "equal" for edit, *_ in edits):
        raise InputError(
            f"line {changed[0]} has changed since {name} was imported; to replace that import, "
            "first take it out with --undo, or to keep both, give this file another name"
        )


def _readings(data: bytes, hints: Hints) -> list[Reading]:
    return [one for part in reader.read(data, hints) for one in part.readings]


def _key(reading: Reading) -> Hashable:
    details = {key: one for key, one in (reading.details or {}).items() if key != "note"}
    time_s = 0.0 if "no-time" in reading.flags else reading.time_s
    return reading._replace(time_s=time_s, line=None, details=None), json.dumps(details)
