"""Amendments that the readings now in use have missed.

A file may be imported again with changed rows, or after it has grown. A merge may also bring the
amendments of an import that was undone here. Each is a doubt until it is made again, or accepted.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from tieback.drivers.typed import counted
from tieback.logger.exchange.importing.carrying import Succession, original_summary, successions
from tieback.logger.exchange.importing.undoing import editions
from tieback.logger.survey.findings import (
    Correct,
    Finding,
    Shift,
    Suggestion,
    Void,
    id_ranges,
)
from tieback.logger.survey.store.amendments import fields_set_by, read_revisions, recorded_state
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import (
    Amended,
    Import,
    amended_evidence,
    amendments_of,
    read_imports,
    unvoided_ids,
)
from tieback.logger.survey.store.readings import Saved, readings_by_id

# These speak of a clock or a name, and so of rows that are added later too.
_LASTING = ("shift", "rename")


def missed_findings(store: Store, chosen: Sequence[Import]) -> Iterator[Finding]:
    known = read_imports(store)
    standing = [one for one in known if not one.undone]
    made = defaultdict(list, {one: amendments_of(store, one) for one in amended_evidence(store)})
    undone = [one for one in known if one.undone and made[one.evidence_id]]
    for new in chosen:
        own, found = made[new.evidence_id], dict[str, Finding]()
        earlier = [one for one in editions(standing, new) if one.evidence_id < new.evidence_id]
        doubted = [one for one in undone if _may_miss(one, made[one.evidence_id], new, own)]
        for step in successions(store, doubted, new, known):
            for finding in _after_undo(store, step, made[step.old.evidence_id], own):
                found.setdefault(finding.key, finding)
        for old in earlier:
            for one in (one for one in made[old.evidence_id] if one.kind in _LASTING):
                added = _without_own(unvoided_ids(store, new.evidence_id), one, own)
                if rows := _in_scope(store, old, one, added):
                    finding = _finding(new, one, rows, may_repeat=True)
                    found.setdefault(finding.key, finding)
        yield from found.values()


def _may_miss(old: Import, made: Sequence[Amended], new: Import, own: Sequence[Amended]) -> bool:
    """Pairing the rows of a long record is slow, so it is done only where it can find something."""
    twins = [(one.changes, len(one.ids)) for one in own]
    if old.summary == new.summary and all((one.changes, len(one.ids)) in twins for one in made):
        return False
    return old.name == new.name or not set(old.instruments).isdisjoint(
        filter(None, new.instruments)
    )


def _after_undo(
    store: Store, step: Succession, made: Sequence[Amended], own: Sequence[Amended]
) -> Iterator[Finding]:
    added = step.after.keys() - step.pairs.values()
    for at, one in enumerate(made):
        fields = fields_set_by(one.changes)
        # A later amendment of the same field has the last word.
        ids = _without_own(one.ids, one, made[at + 1 :])
        pairs = {step.pairs[number]: number for number in ids if number in step.pairs}
        lacking = _without_own(pairs, one, own)
        old = {row.id: row for row in readings_by_id(store, [pairs[x] for x in lacking])}
        rows = [
            row
            for row in readings_by_id(store, lacking)
            if not row.voided and _differs(old[pairs[row.id]], row, one, fields)
            # A row may have been voided for the very mistake that is now corrected.
            if one.kind != "void" or old[pairs[row.id]].value == row.value
        ]
        is_same = all(step.fits(one, pairs[row.id]) for row in rows)
        may_repeat = is_same or one.kind in (*_LASTING, "void")
        # Unless the file itself was put right, its new rows need the same.
        if one.kind in _LASTING and any(step.fits(one, number) for number in pairs.values()):
            rows += _in_scope(store, step.old, one, _without_own(added, one, own))
        has_strayed = any(x not in step.pairs and x not in step.held for x in ids)
        if not rows and has_strayed and one.kind == "correct":
            # Its row has changed too much to be known again, so any new row may be that one.
            rows, may_repeat = readings_by_id(store, _without_own(added, one, own)), False
        if rows:
            yield _finding(step.new, one, rows, may_repeat)


def _without_own(ids: Iterable[int], amendment: Amended, own: Sequence[Amended]) -> list[int]:
    """Those that none of `own` has changed in the same field."""
    fields = fields_set_by(amendment.changes)
    done = {number for one in own if fields & fields_set_by(one.changes) for number in one.ids}
    return [number for number in ids if number not in done]


def _differs(old: Saved, new: Saved, amendment: Amended, fields: frozenset[str]) -> bool:
    def value(row: Saved, field: str) -> Any:
        prefix, _, key = field.partition(".")
        return row.details.get(key) if key else getattr(row, prefix)

    if "voided" in fields:  # the undo has voided every old row
        return bool(amendment.changes["voided"])
    return any(value(old, field) != value(new, field) for field in fields)


def _in_scope(store: Store, old: Import, amendment: Amended, ids: Sequence[int]) -> list[Saved]:
    """The rows that a rename, or a shift up to the end of the file, would have taken in."""
    if not ids:
        return []
    (last,) = readings_by_id(store, [max(amendment.ids)])
    rows = [one for one in readings_by_id(store, ids) if not one.voided]
    if amendment.kind == "rename":
        revised = (one.state for one in sorted(read_revisions(store, last.id)))
        names = [state.get("station") for state in (recorded_state(store, last.id), *revised)]
        former = [name for name in names if name != last.station][-1:]
        is_current = last.station == amendment.changes["station"]
        return [one for one in rows if is_current and one.station in former]
    is_to_the_end = old.span_s and last.time_s - amendment.changes["shift_s"] >= old.span_s[1] - 1
    return [one for one in rows if is_to_the_end and one.instrument == last.instrument]


def _finding(new: Import, amendment: Amended, rows: Sequence[Saved], may_repeat: bool) -> Finding:
    ids, said = tuple(sorted(one.id for one in rows)), original_summary(amendment)
    message = (
        f"{new.name}: an amendment of an earlier import is missing from "
        f"{counted(len(ids), 'reading')} ({id_ranges(ids)[:60]}): {amendment.kind} {said} "
        f"({amendment.reason})"
    )
    proposal = _proposal(amendment, rows, ids) if may_repeat else None
    suggestions = (
        (Suggestion("amendment", "It is still needed", ids, proposal),) if proposal else ()
    )
    digest = zlib.crc32(f"{new.sha256} {amendment.kind} {said}".encode(errors="replace"))
    return Finding(
        "import-amendment",
        "warn",
        tuple(dict.fromkeys(one.station for one in rows if one.station)),
        message,
        "If it is still needed, make it again with tieback amend.",
        suggestions=suggestions,
        unsettled=True,
        key=f"{digest:08x}",
    )


def _proposal(
    amendment: Amended, rows: Sequence[Saved], ids: Sequence[int]
) -> Correct | Shift | Void | None:
    changes, first = amendment.changes, rows[0]
    if amendment.kind == "shift":
        times_s = [one.time_s for one in rows]
        return Shift(first.instrument, changes["shift_s"] / 3600, min(times_s), max(times_s), ids)
    if amendment.kind == "void":
        return Void(ids)
    if changes and changes.keys() <= {"value", "station"}:
        back = {key: str(getattr(first, key)) for key in changes}
        return Correct(ids, {key: str(value) for key, value in changes.items()}, back)
    return None
