"""The operator's amendments follow a file's readings when it is imported again.

An amendment is carried over if the field that it changed is the same in the new reading as it was
in the old. Where the file now gives something else, the amendment is listed instead.
"""

import json
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple

from tieback.drivers.typed import counted
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.store.amendments import State, add_amendment, fields_set_by
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import (
    Amended,
    Import,
    amended_evidence,
    amendments_of,
    read_imports,
    record_import,
    recorded_states,
)

_MARK = ", carried over from an earlier import"
_PLACE = ("station", "details.a_m", "details.b_m", "details.m_m", "details.n_m")
_EXACT = (*_PLACE, "time_s", "value")
# A row is still the same one when one of its place, time and value has been corrected.
_EDITED = (_EXACT, (*_PLACE, "value"), (*_PLACE, "time_s"), ("time_s", "value"))
# The same bytes under other options may differ in all three, but keep their lines.
_REREAD = (("line", *_PLACE), ("line",))


class Succession(NamedTuple):
    """An undone import, and the one that has taken its place."""

    old: Import
    new: Import
    before: Mapping[int, State]  # the readings of each, as the file gave them
    after: Mapping[int, State]
    pairs: Mapping[int, int]  # new ids by old
    held: Set[int]  # the old ids that went to another file

    def fits(self, amendment: Amended, number: int) -> bool:
        """Whether the amendment of an old reading holds for its new twin."""
        is_reread = self.old.sha256 == self.new.sha256
        return number in self.pairs and _fits(
            amendment, self.before[number], self.after[self.pairs[number]], is_reread
        )


def successions(
    store: Store, undone: Iterable[Import], new: Import, known: Sequence[Import]
) -> Iterator[Succession]:
    for old in (one for one in undone if _may_be(one, new)):
        before, after = (recorded_states(store, one.evidence_id) for one in (old, new))
        is_reread = old.sha256 == new.sha256
        pairs = _paired(before, after, _REREAD if is_reread else _EDITED)
        held = _held_by_others(store, before, known, old, new)
        if is_reread or 2 * len({*pairs, *held}) >= len(before):  # or else it is another file
            yield Succession(old, new, before, after, pairs, held)


def original_summary(amendment: Amended) -> str:
    return amendment.summary.removesuffix(_MARK)


def carry_over(store: Store, new: Import) -> list[str]:
    """Take over the amendments of the undone imports that this one succeeds, and say so."""
    carried, lost = 0, []
    known = read_imports(store)
    undone = [one for one in known if one.undone and not one.succeeded]
    amended = amended_evidence(store) if undone else []
    for step in successions(store, (x for x in undone if x.evidence_id in amended), new, known):
        for one in amendments_of(store, step.old.evidence_id):
            ids = [number for number in one.ids if number in step.pairs or number not in step.held]
            fitting = [step.pairs[number] for number in ids if step.fits(one, number)]
            _repeat(store, one, fitting)
            carried += bool(fitting)
            if missed := len(ids) - len(fitting):
                part = f", in {missed} of {len(one.ids)} readings" * (missed < len(one.ids))
                lost.append(f"  {one.kind} {one.summary} ({one.reason}){part}")
        record_import(store, step.old.evidence_id, step.old.name, succeeded=True)
    notes = [f"{counted(carried, 'amendment')} of the earlier import carried over"] * bool(carried)
    if lost:
        count, verb = counted(len(lost), "amendment"), "apply" if lost[1:] else "applies"
        heading = f"warning: {count} no longer {verb}, since those rows have changed or gone:"
        notes += [Caution(heading), *lost]
    return notes


def carry_to_repeats(store: Store, undone: Import, later: Import) -> None:
    """`later` has just taken over the readings that it shared with an undone import."""
    if amendments := amendments_of(store, undone.evidence_id):
        before, after = (recorded_states(store, one.evidence_id) for one in (undone, later))
        pairs = _paired(before, after, (_EXACT,))
        for one in amendments:
            _repeat(store, one, [pairs[number] for number in one.ids if number in pairs])


def _may_be(old: Import, new: Import) -> bool:
    """A corrected sheet is often saved under a new name, but it still covers the same hours."""
    if old.name == new.name or old.sha256 == new.sha256:
        return True
    spans_s = old.span_s, new.span_s
    return all(spans_s) and max(one[0] for one in spans_s) <= min(one[1] for one in spans_s)


def _held_by_others(
    store: Store, before: Mapping[int, State], known: Sequence[Import], old: Import, new: Import
) -> set[int]:
    """The old readings that went, with their amendments, to a file that repeated them."""
    return {
        number
        for one in known
        if one.repeats and not one.undone and old.evidence_id < one.evidence_id < new.evidence_id
        if new.repeats and _may_be(old, one)
        for number in _paired(before, recorded_states(store, one.evidence_id), (_EXACT,))
    }


def _paired(
    before: Mapping[int, State], after: Mapping[int, State], passes: Sequence[Sequence[str]]
) -> dict[int, int]:
    """New ids by old. Each pass pairs, in order, those still single that agree in its fields."""
    pairs: dict[int, int] = {}
    for fields in passes:
        taken = set(pairs.values())
        waiting: dict[str, deque[int]] = defaultdict(deque)
        for number, state in after.items():
            if number not in taken:
                waiting[_key(state, fields)].append(number)
        for number, state in before.items():
            if number not in pairs and (twins := waiting.get(_key(state, fields))):
                pairs[number] = twins.popleft()
    return pairs


def _key(state: State, fields: Sequence[str]) -> str:
    return json.dumps([state["quantity"], *(_field(state, name) for name in fields)])


def _field(state: State, name: str) -> Any:
    """A row without a time bears that of its import, which says nothing of the row."""
    return None if name == "time_s" and "no-time" in state["flags"] else state.get(name)


def _fits(amendment: Amended, old: State, new: State, is_reread: bool) -> bool:
    fields = [*fields_set_by(amendment.changes)]
    if "voided" in fields and not is_reread:
        fields += _EXACT  # the row may have been voided for the very mistake that is now corrected
    return all(_field(old, name) == _field(new, name) for name in fields)


def _repeat(store: Store, amendment: Amended, ids: Sequence[int]) -> None:
    if ids:
        kind, reason, _, changes, _ = amendment
        add_amendment(store, kind, ids, changes, reason, original_summary(amendment) + _MARK)
