"""Finding a file, telling its format, and keeping what its reader was told."""

import glob
import json
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date, tzinfo
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files import blq, calibration, plans
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats import instrument_formats
from tieback.drivers.files.refusals import refuse_if_known
from tieback.drivers.files.sheets import reader
from tieback.drivers.files.text import HEAD_BYTES, decode
from tieback.drivers.readings import Reading
from tieback.drivers.times import parse_zone
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Import, read_imports
from tieback.logger.survey.times import utc
from tieback.reduce.resistivity.geometry import geometric_factor_m

LARGEST_FILE_BYTES = 500_000_000  # a month of 1 s IAGA-2002 is 190 MB
MOST_READINGS = 10_000_000  # that month has 2.7 million

_MOST_LISTED = 200
_TRIED_BYTES = 2_000_000

_LARGEST_TYPED_BYTES = 200_000  # a larger sheet was written by a logger, and is not corrected


def load(path: Path) -> bytes:
    if not path.is_file():
        raise InputError("it is a folder; name its files" if path.is_dir() else "no such file")
    if (size := path.stat().st_size) > LARGEST_FILE_BYTES:
        raise InputError(
            f"it has {size / 1e6:,.0f} MB; the limit is {LARGEST_FILE_BYTES / 1e6:.0f}, so split it"
        )
    if size == 0:
        raise InputError("it is empty")
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{error.strerror}; if another program has it open, close that") from error
    if data.count(b"\n") > MOST_READINGS:
        raise InputError(f"it has over {MOST_READINGS:,} lines; split it")
    return data


def known_formats() -> dict[str, Format]:
    """In the order they are tried. The sheet reader takes whatever is left."""
    dumps = instrument_formats()
    return {one.name: one for one in (blq.FORMAT, *dumps, calibration.FORMAT, plans.SHEET_FORMAT)}


def find_format(data: bytes, name: str | None) -> Format:
    formats = known_formats()
    if name:
        return formats[typed.choice(name, "--format", *formats)]
    head = decode(data[:HEAD_BYTES])
    found = next(one for one in formats.values() if one.recognises(head))
    if found is plans.SHEET_FORMAT:
        refuse_if_known(head)
    return found


def working_formats(data: bytes, hints: Hints, failed: str) -> list[str]:
    """The other formats that can read a file, the one that takes most readings from it first."""
    # A file that only lacks its date is of that format all the same.
    hints = replace(hints, day=hints.day or utc(hints.now_s).date(), columns={})
    counts = {
        one.name: _sound_readings(one, data[:_TRIED_BYTES], hints)
        for one in (blq.FORMAT, *instrument_formats())
        if one.name != failed
    }
    return sorted(filter(counts.__getitem__, counts), key=lambda name: -counts[name])


def _sound_readings(candidate: Format, data: bytes, hints: Hints) -> int:
    """Zero if it doubts as many rows as it takes."""
    try:
        parts = candidate.read(data, hints)
        count = sum(bool(part.kept) + sum(1 for _ in part.readings) for part in parts)
    except InputError:
        return 0
    doubted = {line for part in parts for one in part.questions for line in one.lines}
    return count if count > len(doubted) else 0


def instruments_again(parts: Sequence[Contents], kept: Import) -> list[tuple[Contents, str | None]]:
    """Each part with the instrument it went to. A later reader may add parts that have none."""
    names = [name for name in kept.instruments if name]
    owned = [part for part in parts if part.kind or part.instrument]
    if len(owned) != len(names):
        raise InputError("it now falls into other instruments")
    remaining = iter(names)
    return [(part, next(remaining) if part.kind or part.instrument else None) for part in parts]


def hints_to_json(hints: Hints) -> dict[str, Any]:
    values = {field.name: getattr(hints, field.name) for field in fields(hints)}
    del values["geometric_factor_m"]
    values["remark_lines"] = sorted(hints.remark_lines)
    return {
        key: str(value) if isinstance(value, tzinfo | date) else value
        for key, value in values.items()
    }


def hints_from_json(kept: Mapping[str, Any]) -> Hints:
    parsed: dict[str, Any] = {
        "survey_zone": parse_zone(kept["survey_zone"]),
        "zone": kept["zone"] and parse_zone(kept["zone"]),
        "day": kept["day"] and date.fromisoformat(kept["day"]),
        "remark_lines": tuple(kept.get("remark_lines", ())),
    }
    return Hints(**{**kept, **parsed}, geometric_factor_m=geometric_factor_m)


def matching_paths(text: str) -> list[Path]:
    """The files that a path or a pattern names."""
    if not (pattern := _plain(text)):
        raise InputError("type the path of a file")
    found = [] if os.path.exists(pattern) else sorted(glob.glob(pattern))
    return [Path(one) for one in found or [pattern]]


def complete_path(text: str) -> tuple[str, list[str]]:
    """The path as far as it is certain, and the names that it could go on to."""
    start = _plain(text)
    found = [
        one + os.sep * os.path.isdir(one) for one in sorted(glob.glob(f"{glob.escape(start)}*"))
    ]
    folder = len(start) - len(os.path.basename(start))
    return os.path.commonprefix(found) or text, [one[folder:] for one in found[:_MOST_LISTED]]


def _plain(text: str) -> str:
    """A path that is pasted or dragged in comes in quotes."""
    return os.path.expanduser(text.strip().strip("\"'"))


def refuse_if_corrected(
    store: Store, name: str, data: bytes, hints: Hints, format_name: str | None
) -> None:
    """A sheet that has only grown, or that shares no row with its namesake, is no correction."""
    namesakes = [
        one
        for one in read_imports(store)
        if (one.name, one.format) == (name, reader.FORMAT.name) and not one.undone
    ]
    if not namesakes or len(data) > _LARGEST_TYPED_BYTES:
        return
    kept = evidence_bytes(store, namesakes[-1].evidence_id)
    if len(kept) > _LARGEST_TYPED_BYTES or find_format(data, format_name) is not plans.SHEET_FORMAT:
        return
    try:
        before = _readings(kept, hints_from_json(namesakes[-1].hints))
    except InputError:  # an earlier release took what this one refuses
        return
    now = _readings(data, hints)
    edits = SequenceMatcher(None, [*map(_key, before)], [*map(_key, now)]).get_opcodes()
    changed = [now[start].line for edit, _, _, start, _ in edits if edit == "replace"]
    if changed and any(edit == "equal" for edit, *_ in edits):
        raise InputError(
            f"line {changed[0]} has changed since {name} was imported; to replace that import, "
            "first take it out with --undo, or to keep both, give this file another name"
        )


def _readings(data: bytes, hints: Hints) -> list[Reading]:
    return [one for part in plans.read_sheet(data, hints) for one in part.readings]


def _key(reading: Reading) -> Hashable:
    details = {key: one for key, one in (reading.details or {}).items() if key != "note"}
    time_s = 0.0 if reading.has("no-time") else reading.time_s
    return reading._replace(time_s=time_s, line=None, details=None), json.dumps(details)
