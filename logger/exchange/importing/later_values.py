"""Reading a file again does not make it the later word on a station or a calibration."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

from tieback.logger.survey.findings import Caution, listed
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Given, Import, histories

CALIBRATION_KEYS = ("table", "table_meter", "dated_tables", "factor")


class _Key(NamedTuple):
    subject: str
    name: str
    key: str


class LaterValues(NamedTuple):
    """What has been given since some imports, in place of what they gave."""

    given: dict[_Key, Given]
    instead_of: dict[_Key, Any]  # where it is to hold only if the file gives this value again

    @classmethod
    def since(cls, store: Store, replaced: Sequence[Import]) -> Self:
        """By the operator or by another file. Ask before the imports are taken out."""
        numbers = {one.evidence_id for one in replaced}
        latest = {key: history[-1] for key, history in _histories_of(store, numbers)}
        return cls({key: one for key, one in latest.items() if one.evidence_id not in numbers}, {})

    @classmethod
    def corrections(cls, store: Store, undone: Sequence[Import]) -> Self:
        """By the operator. The file may have been edited since, and then its new value holds."""
        made, numbers = cls({}, {}), {one.evidence_id for one in undone}
        for key, history in _histories_of(store, numbers):
            # An undo writes an older value anew, so look at where the value was first given.
            last = history[-1]
            corrected = [
                one for one in history[: history.index(last)] if one.evidence_id in numbers
            ]
            if corrected and last.evidence_id is None and last.value is not None:
                made.given[key], made.instead_of[key] = last, corrected[-1].value
        return made

    def overrule(self, name: str, key: str, value: Any, subject: str = "station") -> bool:
        whole = _Key(subject, name, key)
        return whole in self.given and self.instead_of.get(whole, value) == value

    def reinstate(self, store: Store) -> list[str]:
        """Once the files are in again. Returns a note if a file's value was put aside."""
        known = {one: histories(store, one) for one in {key.subject for key in self.given}}
        names = []
        for (subject, name, key), given in self.given.items():
            now = known[subject][name][key][-1]
            if now != given and self.overrule(name, key, now.value, subject):
                define(store, subject, name, {key: given.value}, given.evidence_id)
                names += [name] * (now.value != given.value)
        if not names:
            return []
        named = listed(tuple(dict.fromkeys(names)))
        return [Caution(f"warning: {named} was corrected or renamed since, and is left as it is")]


def _histories_of(store: Store, numbers: set[int]) -> Iterator[tuple[_Key, list[Given]]]:
    """Each key that those imports gave."""
    for subject in ("station", "plan", "instrument") if numbers else ():
        for name, keys in histories(store, subject).items():
            for key, history in keys.items():
                was_given = any(one.evidence_id in numbers for one in history)
                if was_given and (subject == "station" or key in CALIBRATION_KEYS):
                    yield _Key(subject, name, key), history
