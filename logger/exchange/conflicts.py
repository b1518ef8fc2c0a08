"""Join settings, instruments, stations and every other kind of definition, key by key.

A value replaces those that its own file knew of. Values given without knowing of each other are
rivals: all are kept, and stay in conflict until someone gives the key anew. Meanwhile the survey's
own holds, or else the one given first, so that the order of merging does not matter.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tieback.logger.survey.store.definitions import (
    Definition,
    add_definition,
    every_definition,
    has_rivals,
)
from tieback.logger.survey.store.file import Store


class Key(NamedTuple):
    subject: str
    name: str
    key: str


class Value(NamedTuple):
    time_s: float
    text: str  # JSON


@dataclass
class History:
    known: dict[Value, int | None] = field(default_factory=dict)  # with its evidence
    own: set[Value] = field(default_factory=set)  # given in this very file
    standing: list[Value] = field(default_factory=list)  # any rivals, then the one that holds


class Conflict(NamedTuple):
    key: Key
    held: str
    rivals: list[str]

    def __str__(self) -> str:
        subject, name, key = self.key
        what = f"{subject} {key}" if name == "survey" else f"{key} of {subject} {name}"
        rivals = " or ".join(map(_brief, self.rivals))
        return f"{what} is {_brief(self.held)} here, but another file gave {rivals}"


def merge_definitions(
    store: Store, other: Store, evidence_id: Callable[[int], int], renames: Mapping[str, str]
) -> list[Key]:
    """Returns the keys whose value in force has changed."""
    histories, changed = _histories(store), []
    for key, theirs in _histories(other).items():
        if key.subject == "instrument":
            key = key._replace(name=renames.get(key.name, key.name))
        ours = histories.get(key, History())
        new = {
            value: number and evidence_id(number)
            for value, number in theirs.known.items()
            if value not in ours.known
        }
        standing = {one for one in theirs.standing if one in new or one in ours.standing}
        standing |= {one for one in ours.standing if one not in theirs.known}
        if not standing or (not new and standing == set(ours.standing)):
            continue
        held, *rivals = sorted(
            standing, key=lambda one: (_says_nothing(key, one.text), one not in ours.own, one)
        )
        marks = {one: "past" for one in new if one not in standing}
        marks |= {**dict.fromkeys(rivals, "rival"), held: "held"}
        for value, mark in marks.items():
            text = None if value.text == "null" else value.text
            source = (ours.known | new)[value]
            add_definition(store, Definition(*key, value.time_s, text, source, mark))
        if held.text != (ours.standing[-1].text if ours.standing else "null"):
            changed.append(key)
    return changed


def read_conflicts(store: Store) -> list[Conflict]:
    if not has_rivals(store):
        return []
    conflicts = []
    for key, history in _histories(store).items():
        *texts, held = (one.text for one in history.standing)
        rivals = {text for text in texts if json.loads(text) != json.loads(held)}
        if differing := sorted(text for text in rivals if not _says_nothing(key, text)):
            conflicts.append(Conflict(key, held, differing))
    return sorted(conflicts)


def _histories(store: Store) -> dict[Key, History]:
    """Imports go with their evidence. A port is left behind: here it may be another instrument."""
    found: dict[Key, History] = defaultdict(History)
    rivals: dict[Key, list[Value]] = defaultdict(list)
    for subject, name, part, time_s, text, evidence_id, merged in every_definition(store):
        if subject == "import" or (subject, part) == ("instrument", "port"):
            continue
        key, value = Key(subject, name, part), Value(time_s, text or "null")
        found[key].known[value] = evidence_id
        if merged is None:
            found[key].own.add(value)
        if merged == "rival":
            rivals[key].append(value)
        else:
            found[key].standing = [*rivals.pop(key, []), value]
    return dict(found)


def _says_nothing(key: Key, text: str) -> bool:
    """An import calls any instrument manual, for want of knowing better."""
    return text == "null" or (key.subject, key.key, text) == ("instrument", "driver", '"manual"')


def _brief(text: str) -> str:
    shown = json.dumps(json.loads(text), ensure_ascii=False).strip('"') or "empty"
    return shown if len(shown) <= 40 else f"{shown[:37]}..."
