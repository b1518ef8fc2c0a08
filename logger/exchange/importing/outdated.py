"""Imports that would read otherwise under the crs and timezone that the survey has now."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.readings import Reading
from tieback.drivers.typed import counted
from tieback.logger.exchange.importing.files import find_format, hints_from_json, hints_to_json
from tieback.logger.exchange.importing.questions import printed
from tieback.logger.survey.findings import Finding
from tieback.logger.survey.settings import Settings, read_settings
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import (
    Import,
    amendments_of,
    record_import,
    standing_imports,
)

_COMPARED = 5_000  # readings of each part; a longer record is alike throughout
_COMMAND = ("import", "--again")
# Each setting that a reader is told, and its name among the hints.
_HINT_OF = {"crs": "crs", "timezone": "survey_zone"}


class Outdated(NamedTuple):
    kept: Import
    was: str  # the settings that matter to it, as it was read
    now: str

    def __str__(self) -> str:
        return f"{self.kept.name} was read with {self.was}, but the survey now has {self.now}"

    def finding(self) -> Finding:
        return Finding(
            "import-settings",
            "warn",
            (),
            str(self),
            "Read it again from the survey; its amendments are kept",
            unsettled=True,
            key=f"{self.kept.sha256}: {self.was} to {self.now}",
            commands=(_COMMAND,),
        )


def current_hints(kept: Import, settings: Settings) -> Hints:
    return replace(hints_from_json(kept.hints), survey_zone=settings.zone, crs=settings.crs)


def find_outdated(store: Store, candidates: Sequence[Import]) -> list[Outdated]:
    """A file is only read if a setting has changed, and only as far as its first difference."""
    settings, found = read_settings(store), []
    for kept in candidates:
        keys = [key for key in _changed(kept, settings) if _depends(store, kept, key, settings)]
        if keys:
            now = hints_to_json(current_hints(kept, settings))
            was, new = (
                " and ".join(f"{key}={hints[_HINT_OF[key]] or 'none'}" for key in keys)
                for hints in (kept.hints, now)
            )
            found.append(Outdated(kept, was, new))
    return found


def outdated_lines(store: Store) -> list[str]:
    return _lines(store, find_outdated(store, standing_imports(store)))


def review_imports(store: Store) -> list[str]:
    """After a change of settings: name the imports that it touches, and clear the others.

    Those that read alike take on the new settings, so that no check need read them again.
    """
    settings, standing = read_settings(store), standing_imports(store)
    found = find_outdated(store, standing)
    for kept in standing:
        if _changed(kept, settings) and all(one.kept != kept for one in found):
            hints = current_hints(kept, settings)
            if _first_difference(store, kept, hints) is None:
                record_import(store, kept.evidence_id, kept.name, hints=hints_to_json(hints))
    return _lines(store, found)


def _lines(store: Store, found: Sequence[Outdated]) -> list[str]:
    if not found:
        return []
    return [
        f"warning: {counted(len(found), 'import')} must be read again, under the new settings:",
        *(f"  {one}" for one in found),
        f"  {printed(_COMMAND, store.path)}",
    ]


def _changed(kept: Import, settings: Settings) -> list[str]:
    now = {"crs": settings.crs, "timezone": str(settings.zone)}
    return [key for key, hint in _HINT_OF.items() if kept.hints[hint] != now[key]]


def _depends(store: Store, kept: Import, key: str, settings: Settings) -> bool:
    change: dict[str, Any] = {_HINT_OF[key]: settings.crs if key == "crs" else settings.zone}
    pair = _first_difference(store, kept, replace(hints_from_json(kept.hints), **change))
    if pair is None:
        return False
    before, after = pair
    if key == "timezone" and isinstance(before, Reading) and isinstance(after, Reading):
        # The operator may have corrected the times already, by shifting the clock.
        amendments = amendments_of(store, kept.evidence_id)
        shift_s = sum(one.changes.get("shift_s", 0) for one in amendments)
        return not (shift_s and math.isclose(before.time_s + shift_s, after.time_s, abs_tol=1))
    return True


def _first_difference(store: Store, kept: Import, hints: Hints) -> tuple[Any, Any] | None:
    data = evidence_bytes(store, kept.evidence_id)
    before, after = (_given(data, kept.format, one) for one in (hints_from_json(kept.hints), hints))
    return next(((old, new) for old, new in zip_longest(before, after) if old != new), None)


def _given(data: bytes, format_name: str, hints: Hints) -> Iterator[Any]:
    """All that a file gives, in order. One that is refused ends with False."""
    try:
        for part in find_format(data, format_name).read(data, hints):
            # A row without a time of day is stamped only to put it on its date.
            yield from (
                one._replace(time_s=0) if one.has("no-time") else one
                for one in islice(part.readings, _COMPARED)
            )
            yield part.stations, part.planned
    except InputError:
        yield False
