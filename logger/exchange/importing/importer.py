"""Put a file into a survey, whole or not at all, or take it out again."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from itertools import islice
from pathlib import Path
from typing import Any, Self

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.times import parse_zone
from tieback.drivers.typed import counted
from tieback.logger.exchange.importing.files import (
    find_format,
    hints_from_json,
    hints_to_json,
    load,
    refuse_if_corrected,
)
from tieback.logger.exchange.importing.saving import Saving, attribute, prepare_instrument, role_of
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.store import imports
from tieback.logger.survey.store.amendments import add_amendment
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.evidence import add_file, evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Given, Import, read_imports, record_import
from tieback.logger.survey.times import parse_date
from tieback.reduce.resistivity.geometry import geometric_factor_m

# While a file is saved, streams wait in memory. This many readings keep that to a few seconds.
MOST_WHILE_RECORDING = 250_000


@dataclass(frozen=True)
class Options:
    """What the user says about a file; `Hints` explains each."""

    instrument: str | None = None
    role: str | None = None
    day: date | None = None
    day_first: bool | None = None
    zone: tzinfo | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, texts: Mapping[str, str | None], columns: Mapping[str, str]) -> Self:
        """From the command's flags, or a form's fields of the same names."""
        role, day, order, zone = map(texts.get, ("role", "date", "date_order", "timezone"))
        return cls(
            texts.get("instrument") or None,
            typed.choice(role, "role", "base", "rover") if role else None,
            parse_date(day) if day else None,
            typed.choice(order, "date order", "dmy", "mdy") == "dmy" if order else None,
            parse_zone(zone) if zone else None,
            columns,
        )


def import_file(
    store: Store,
    path: Path,
    options: Options,
    format_name: str | None = None,
    *,
    progress: Callable[[int], None] = lambda count: None,
    recording: bool = False,
) -> list[str]:
    """Import a file, and return lines that say what was read and what was left out.

    `progress` hears the count of readings so far. If other threads are `recording`, the file is
    read before the survey is locked.
    """
    settings = read_settings(store)
    now_s = store.clock.utc_s()
    hints = Hints(
        path.stem,
        settings.zone,
        now_s,
        crs=settings.crs,
        geometric_factor_m=geometric_factor_m,
        **vars(options),
    )
    try:
        hints = replace(hints, role=hints.role or role_of(store, hints.instrument))
        data = load(path)
        digest = hashlib.sha256(data).hexdigest()
        for earlier in read_imports(store):
            if earlier.sha256 == digest and not earlier.undone:
                _require_same_options(earlier, options, hints)
                return [f"{path}: 0 readings; it was imported already, as {earlier.name}"]
        reader = find_format(data, format_name)
        if reader.name == "sheet":
            refuse_if_corrected(store, path.name, data, hints)
        parts = reader.read(data, hints)
        if recording:
            _read_ahead(parts, progress)
        with store.transaction():
            evidence_id = add_file(store, hints.instrument, path.name, data)
            saving = Saving(store, evidence_id, hints, None if recording else progress)
            instruments = attribute(store, parts, hints, reader.name)
            for part, name in zip(parts, instruments, strict=True):
                if name:
                    saving.notes += prepare_instrument(store, name, part, hints, evidence_id)
                    saving.readings(part, name)
                if part.stations:
                    saving.stations(part.stations)
            summary = _summary(parts, saving)
            record: dict[str, Any] = {
                "format": reader.name,
                "hints": hints_to_json(hints),
                "instruments": instruments,
                "summary": summary,
                "repeats": saving.read - saving.added,
            }
            record_import(store, evidence_id, path.name, **record)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    notes = [
        *_first(saving.notes, 40),
        *_first([f"left out: {text}" for part in parts for text in part.left_out]),
        *_first([Caution(f"warning: {text}") for part in parts for text in part.warnings]),
    ]
    return [f"{path}: {summary} ({reader.name})", *(type(note)(f"  {note}") for note in notes)]


def _require_same_options(earlier: Import, options: Options, hints: Hints) -> None:
    now = hints_to_json(hints)
    for key, given in vars(options).items():
        was = (earlier.hints[key], *(earlier.instruments if key == "instrument" else ()))
        if given not in (None, {}) and now[key] not in was:
            raise InputError(
                f"it was imported already, as {earlier.name}, with other options; to read it "
                "anew, first take it out with --undo"
            )


def _read_ahead(parts: Sequence[Contents], progress: Callable[[int], None]) -> None:
    count = 0
    for part in parts:
        remaining, held = iter(part.readings), []
        while batch := list(islice(remaining, 10_000)):
            held += batch
            progress(count := count + len(batch))
            if count > MOST_WHILE_RECORDING:
                raise InputError(
                    f"saving over {MOST_WHILE_RECORDING:,} readings would hold up the recording; "
                    "use tieback import once logging is over"
                )
        part.readings = held


def _summary(parts: Sequence[Contents], saving: Saving) -> str:
    stations = len({name for part in parts for name in part.stations})
    tables = sum(bool(part.table) for part in parts)
    if not (saving.read or stations or tables):
        reasons = _first([text for part in parts for text in part.left_out])
        raise InputError("; left out: ".join(["it holds no readings", *reasons]))
    things = [typed.counted(saving.added, "reading")] if saving.read else []
    things += [typed.counted(stations, "station")] if stations else []
    things += [typed.counted(tables, "calibration table")] if tables else []
    repeats = saving.read - saving.added
    return ", ".join(things) + (f"; {repeats} were there already" if repeats else "")


def _first(notes: list[str], most: int = 12) -> list[str]:
    rest = len(notes) - most
    return notes[:most] + [f"and {rest} more like these"] if rest > 1 else notes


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
