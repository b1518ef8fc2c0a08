"""What a check says, and the amendments that it can suggest."""

import hashlib
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, floor
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from tieback.logger.survey import amending
from tieback.logger.survey.formats import Column, Table, printable
from tieback.logger.survey.shell import command_line
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import utc
from tieback.reduce.arrays import grouped

Verdict = Literal["pass", "warn", "fail"]

# From the worst. A state is a verdict, with warnings and passes each parted in two.
STATES = ("fail", "unsettled", "warn", "accepted", "pass")
# How many findings of one kind are written out. JSON has them all.
_MOST_SHOWN = {"fail": 10, "unsettled": 5, "warn": 1, "accepted": 10, "pass": 1}
_FIELDS = ("check", "verdict", "stations", "message", "action", "value", "limit")
_PLAIN_KEY = re.compile(r"\w[\w+=:./-]{0,31}", re.ASCII)
CURRENT_CHECK = "current-may-be-on"


@dataclass(frozen=True)
class Correct:
    ids: Sequence[int]
    texts: Mapping[str, str]
    texts_back: Mapping[str, str]

    def words(self) -> list[str]:
        pairs = [f"{key}={text}" for key, text in self.texts.items()]
        return ["correct", id_ranges(self.ids), *pairs]

    def apply(self, store: Store, reason: str) -> str:
        return amending.correct_each(store, self.ids, self.texts, reason)

    def reverse(self) -> Self:
        return replace(self, texts=self.texts_back, texts_back=self.texts)


@dataclass(frozen=True)
class Void:
    ids: Sequence[int]
    back: bool = False

    def words(self) -> list[str]:
        return ["restore" if self.back else "void", *map(str, self.ids)]

    def apply(self, store: Store, reason: str) -> str:
        return (amending.restore if self.back else amending.void)(store, self.ids, reason)

    def reverse(self) -> Self:
        return replace(self, back=not self.back)


@dataclass(frozen=True)
class Tare:
    reading_id: int
    size_mgal: float
    back: bool = False

    def words(self) -> list[str]:
        how = "--withdraw" if self.back else f"--size={self.size_mgal}"
        return ["tare", str(self.reading_id), how]

    def apply(self, store: Store, reason: str) -> str:
        if self.back:
            return amending.withdraw_step(store, self.reading_id, reason)
        return amending.declare_step(store, "tare", self.reading_id, self.size_mgal, reason)

    def reverse(self) -> Self:
        return replace(self, back=not self.back)


@dataclass(frozen=True)
class Shift:
    instrument: str
    hours: float
    start_s: float
    end_s: float
    ids: Sequence[int] = ()  # only these, where others of the same hours are right already

    def words(self) -> list[str]:
        start, end = (f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}" for time_s in self._span_s)
        hours = f"--hours={self.hours:.12g}"
        which = (
            [f"--ids={id_ranges(self.ids)}"] if self.ids else [f"--start={start}", f"--end={end}"]
        )
        return ["shift", self.instrument, hours, *which]

    def apply(self, store: Store, reason: str) -> str:
        shift_s = self.hours * 3600
        return amending.shift_clock(
            store, self.instrument, shift_s, reason, *self._span_s, only=self.ids
        )

    def reverse(self) -> Self:
        start_s, end_s = (time_s + self.hours * 3600 for time_s in self._span_s)
        return replace(self, hours=-self.hours, start_s=start_s, end_s=end_s)

    @property
    def _span_s(self) -> tuple[int, int]:
        return floor(self.start_s), ceil(self.end_s)


@dataclass(frozen=True)
class Move:
    station: str
    to: tuple[float, float]
    back_to: tuple[float, float]

    def words(self) -> list[str]:
        return ["move", self.station, f"--latitude={self.to[0]}", f"--longitude={self.to[1]}"]

    def apply(self, store: Store, reason: str) -> str:
        return amending.move_station(store, self.station, *self.to, reason)

    def reverse(self) -> Self:
        return replace(self, to=self.back_to, back_to=self.to)


@dataclass(frozen=True)
class Rename:
    """It keeps what the old name had, since two joined stations cannot be parted by name."""

    old: str
    new: str
    ids: Sequence[int]
    given: Mapping[str, Any]
    lent: Sequence[str]  # the keys of `given` that the new name lacked
    back: bool = False

    def words(self) -> list[str]:
        if self.back:
            return Correct(self.ids, {"station": self.old}, {}).words()
        return ["rename", self.old, self.new]

    def apply(self, store: Store, reason: str) -> str:
        if self.back:
            had = self.ids, self.given, self.lent
            return amending.part_stations(store, self.old, self.new, *had, reason)
        return amending.rename_station(store, self.old, self.new, reason)

    def reverse(self) -> Self:
        return replace(self, back=not self.back)


Proposal = Correct | Void | Tare | Shift | Move | Rename


def id_ranges(ids: Sequence[int]) -> str:
    """
    >>> id_ranges([1, 2, 3, 7])
    '1-3,7'
    """
    runs = groupby(enumerate(sorted(ids)), key=lambda pair: pair[1] - pair[0])
    spans = [[number for _, number in run] for _, run in runs]
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


@dataclass(frozen=True)
class Suggestion:
    """A cause that would explain a finding. Nothing is changed until the operator accepts it."""

    cause: str
    message: str
    readings: tuple[int, ...] = ()
    proposal: Proposal | None = None  # None if no amendment would do, or the data cannot say which

    @property
    def reason(self) -> str:
        return f"check: {self.cause}"


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Verdict
    stations: tuple[str, ...]
    message: str  # states the number and its limit
    action: str = ""  # what the crew should do next
    value: float | None = None
    limit: float | None = None
    suggestions: tuple[Suggestion, ...] = ()  # the likeliest first
    unsettled: bool = False  # a warning that can still be settled on site: NOT FINISHED
    key: str = ""  # if it can be accepted: names the doubt, and changes when the doubted value does
    accepted: str = ""  # the operator's reason for taking it as right
    commands: tuple[
        tuple[str, ...], ...
    ] = ()  # that settle it: a verb, and what follows the survey

    @property
    def state(self) -> str:
        if self.accepted:
            return "accepted"
        return "unsettled" if self.unsettled and self.verdict == "warn" else self.verdict

    @property
    def can_be_accepted(self) -> bool:
        return bool(self.key) and self.verdict != "pass"

    @property
    def short_key(self) -> str:
        """The key as it is typed: itself, or its digest if it is long or would need quotes."""
        if not self.key or _PLAIN_KEY.fullmatch(self.key):
            return self.key
        return hashlib.sha256(self.key.encode(errors="replace")).hexdigest()[:8]

    def as_accepted(self, reason: str) -> Self:
        """It passes, but still states its number and limit, now with the reason."""
        message = f"{self.message}. Accepted: {reason}".replace(".. Accepted", ". Accepted")
        settled = replace(self, verdict="pass", unsettled=False, accepted=reason)
        return replace(settled, message=message, action="", suggestions=(), commands=())


def listed(stations: tuple[str, ...], most: int = 6) -> str:
    more = f" and {len(stations) - most} more" if len(stations) > most else ""
    return ", ".join(stations[:most]) + more


class Item(NamedTuple):
    """The findings of one check and state."""

    shown: list[Finding]  # the worst first; advice that one has given is not repeated
    others: list[Finding]

    @property
    def rest(self) -> str:
        if not self.others:
            return ""
        stations = tuple(dict.fromkeys(name for one in self.others for name in one.stations))
        where = f", at {listed(stations)}" if stations else ""
        count, check = len(self.others), self.others[0].check
        return f"and {count} more of {check}, none worse{where}; --format json lists them"


def items(findings: Sequence[Finding]) -> Iterator[Item]:
    kinds = grouped(findings, lambda finding: (finding.state, finding.check))
    for (state, _), alike in kinds.items():
        most = _MOST_SHOWN[state]
        if len(alike) <= most + 2:  # counting so few would save nothing
            most = len(alike)
        else:
            alike.sort(
                key=lambda one: -abs(one.value / one.limit) if one.value and one.limit else 0
            )
        actions = [one.action for one in alike[:most]]
        shown = [
            replace(one, action="") if one.action in actions[:index] else one
            for index, one in enumerate(alike[:most])
        ]
        yield Item(shown, alike[most:])


def finding_lines(
    findings: Sequence[Finding], width: int = 80, survey: Path | str = "SURVEY"
) -> Iterator[str]:
    for item in items(findings):
        first, *more = item.shown
        mark = "Not finished: " * (first.state == "unsettled")
        yield from wrapped(f"{first.verdict.upper()}  ", mark + first.message, width)
        yield from _advice_lines(first, width, survey)
        for finding in more:
            yield from wrapped("    + ", finding.message, width)
            yield from _advice_lines(finding, width, survey)
        yield from wrapped("    + ", item.rest, width)
        if command := accept_all_command(item, survey):
            yield from ("      If all of them are right:", f"         {printable(command)}")
    yield verdict_line(findings)


def _advice_lines(finding: Finding, width: int, survey: Path | str) -> Iterator[str]:
    """Commands are left unbroken, to be copied."""
    yield from wrapped("      -> ", finding.action, width)
    for line in settling_commands(finding, survey):
        yield f"         {printable(line)}"
    for number, suggestion in enumerate(finding.suggestions, start=1):
        yield from wrapped(f"      {number}? ", suggestion.message, width)
        if command := amend_command(suggestion, survey):
            yield f"         {printable(command)}"
    if command := accept_command(finding, survey):
        yield from ("      If it is right as it stands:", f"         {printable(command)}")


def wrapped(lead: str, text: str, width: int) -> list[str]:
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def verdict_line(findings: Sequence[Finding]) -> str:
    if not findings:
        return "Nothing to check: there are no readings."
    verdicts, states = [one.verdict for one in findings], [one.state for one in findings]
    counts = ", ".join(f"{verdicts.count(word)} {word}" for word in ("fail", "warn", "pass"))
    for state, words in (("unsettled", "to settle"), ("accepted", "accepted")):
        counts += f"; {states.count(state)} {words}" * (state in states)
    return f"Verdict: {overall_verdict(findings)} ({counts})"


def findings_table(findings: list[Finding], survey: Path | str = "SURVEY") -> Table:
    rows = [
        [
            *(getattr(finding, name) for name in _FIELDS),
            [_record(one, survey) for one in finding.suggestions],
            finding.state == "unsettled",
            finding.short_key or None,
            finding.accepted or None,
            accept_command(finding, survey),
            settling_commands(finding, survey),
        ]
        for finding in findings
    ]
    names = (*_FIELDS, "suggestions", "unsettled", "key", "accepted", "accept_command", "commands")
    return Table([Column(name) for name in names], rows)


def amend_command(suggestion: Suggestion, survey: Path | str) -> str | None:
    """The command that makes a suggested amendment, quoted for this system's shell."""
    if suggestion.proposal is None:
        return None
    return _amend_line(survey, suggestion.proposal.words(), suggestion.reason)


def settling_commands(finding: Finding, survey: Path | str) -> list[str]:
    return [command_line(["tieback", verb, survey, *words]) for verb, *words in finding.commands]


def accept_command(finding: Finding, survey: Path | str) -> str | None:
    if not finding.can_be_accepted:
        return None
    return _amend_line(survey, ["accept", finding.check, finding.short_key], amending.ANY_REASON)


def accept_all_command(item: Item, survey: Path | str) -> str | None:
    """For an item too long to give each finding its own."""
    if not any(one.can_be_accepted for one in item.others):
        return None
    return _amend_line(survey, ["accept", item.others[0].check, "--all"], amending.ANY_REASON)


def _amend_line(survey: Path | str, words: Sequence[str], reason: str) -> str:
    verb, *rest = words
    names = [word for word in rest if not word.startswith("--")]
    if any(name.startswith("-") for name in names):  # a station such as -100 is not an option
        rest = [*(word for word in rest if word not in names), "--reason", reason, "--", *names]
    else:
        rest += ["--reason", reason]
    return command_line(["tieback", "amend", survey, verb, *rest])


def _record(suggestion: Suggestion, survey: Path | str) -> dict[str, Any]:
    return {
        "cause": suggestion.cause,
        "message": suggestion.message,
        "readings": list(suggestion.readings),
        "command": amend_command(suggestion, survey),
    }


class Caution(str):
    """A line of a command's report that the user must not miss."""


def overall_verdict(findings: Sequence[Finding]) -> Literal["PASS", "NOT FINISHED", "FAIL"]:
    if any(finding.verdict == "fail" for finding in findings):
        return "FAIL"
    return "NOT FINISHED" if any(one.state == "unsettled" for one in findings) else "PASS"
