"""What a reparse changes: written as revisions, under one amendment for each source."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from tieback.drivers.readings import Reading
from tieback.drivers.typed import counted
from tieback.logger.survey.store.amendments import (
    REPARSE,
    State,
    add_amendment,
    add_revision,
    read_revisions,
    reading_of,
    recorded_state,
    settled,
    state_of,
)
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, readings_by_id
from tieback.logger.survey.store.replaying import Touched

_OUTCOMES = ("changed", "added", "voided", "restored", "unchanged")
_READING_FIELDS = attrgetter(*Reading._fields)
_PROGRESS_READINGS = 100_000


class Change(NamedTuple):
    """A stream's sample, before this reparse and after it. None where there is none."""

    before: Reading | None
    after: Reading | None


@dataclass
class Account:
    """What became of the readings of one instrument or file."""

    source: str
    counts: Counter[str] = field(default_factory=Counter)
    example: str = ""
    notes: list[str] = field(default_factory=list)
    amendment_id: int | None = None

    def lines(self) -> list[str]:
        told = [f"{self.counts[how]} {how}" for how in _OUTCOMES if self.counts[how]]
        notes = [self.example] * bool(self.example) + self.notes
        if kept := self.counts["overruled"]:
            notes.append(f"{counted(kept, 'reading')} would read otherwise, but for an amendment")
        if lost := self.counts["orphaned"]:
            notes.append(f"warning: {lost} of those voided had been amended; look at what is new")
        heading = f"{self.source}: {', '.join(told) or 'no readings'}"
        return [heading, *(f"  {note}" for note in notes)]


class Ledger:
    def __init__(self, store: Store, progress: Callable[[int], None]) -> None:
        self.store, self._progress, self._count = store, progress, 0
        self.accounts: dict[str, Account] = {}
        self.has_changed = False
        self.touched = Touched(store)

    def account(self, source: str) -> Account:
        return self.accounts.setdefault(source, Account(source))

    def revise(self, account: Account, held: Saved, parsed: Reading, voided: bool = False) -> None:
        """Make a held reading what it now parses as. Amended fields stay."""
        self._count += 1
        if self._count % _PROGRESS_READINGS == 0:
            self._progress(self._count)
        if (as_reading(held), held.voided) == (
            parsed._replace(details=parsed.details or {}),
            voided,
        ):
            account.counts["unchanged"] += not voided
            return
        before = state_of(as_reading(held), held.voided)
        wanted = state_of(parsed, voided)
        after, history = wanted, []
        if wanted != before:
            history = [one for one in read_revisions(self.store, held.id) if one.fields]
            after = settled(wanted, history)
        if after == before:
            account.counts["unchanged"] += not held.voided
            account.counts["overruled"] += bool(history) and self._parses_anew(held, wanted)
            return
        add_revision(self.store, held.id, self._amendment_id(account), after)
        how = "changed"
        if after["voided"] != held.voided:
            how = "restored" if held.voided else "voided"
        account.counts[how] += 1
        account.counts["orphaned"] += how == "voided" and bool(history)
        account.counts["overruled"] += after.get("value") != wanted.get("value")
        if how == "changed" and not account.example:
            account.example = _example(held, before, after)
        self._touch(range(held.id, held.id + 1), before)

    def drop(self, account: Account, held: Saved) -> None:
        self.revise(account, held, as_reading(held), voided=True)

    def added(self, account: Account, ids: range) -> None:
        account.counts["added"] += len(ids)
        self._touch(ids, None)

    def changes(
        self, quantity: str, start_s: float, end_s: float
    ) -> Iterator[tuple[Saved, Change]]:
        """The live readings that were touched, the latest first, by their recorded times."""
        for number, state in self.touched.live(quantity, start_s, end_s):
            (now,) = readings_by_id(self.store, [number])
            before = None if not state or state["voided"] else reading_of(quantity, state)
            yield now, Change(before, None if now.voided else as_reading(now))

    def _parses_anew(self, held: Saved, wanted: State) -> bool:
        first = recorded_state(self.store, held.id)
        return any(first[key] != wanted[key] for key in ("value", "time_s", "voided"))

    def _touch(self, ids: range, before: State | None) -> None:
        self.has_changed |= bool(ids)
        self.touched.add(ids, before)

    def _amendment_id(self, account: Account) -> int:
        if account.amendment_id is None:
            reason = "rebuilt from the kept bytes"
            account.amendment_id = add_amendment(
                self.store, REPARSE, (), {}, reason, account.source
            )
        return account.amendment_id


def as_reading(saved: Saved) -> Reading:
    return Reading._make(_READING_FIELDS(saved))


def _example(held: Saved, before: State, after: State) -> str:
    keys = [key for key in before | after if before.get(key) != after.get(key)]
    told = (
        f"{key.removeprefix('details.')} {_shown(before.get(key))} to {_shown(after.get(key))}"
        for key in keys[:3]
    )
    return f"such as reading {held.id} ({held.quantity}): {', '.join(told)}"


def _shown(value: object) -> str:
    return (
        f"{value:.12g}"
        if isinstance(value, float)
        else "none"
        if value in (None, "")
        else str(value)
    )
