"""What a check says, and the amendments that it can suggest."""

import os
import shlex
import subprocess
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, floor
from pathlib import Path
from typing import Any, Literal, Self

from tieback.logger.survey import amending
from tieback.logger.survey.formats import Column, Table, printable
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import utc

Verdict = Literal["pass", "warn", "fail"]

# How many findings of one check and verdict are written out. JSON has them all.
_MOST_SHOWN = {"fail": 10, "warn": 3, "pass": 4}
_FIELDS = ("check", "verdict", "stations", "message", "action", "value", "limit")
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

    def words(self) -> list[str]:
        start, end = (f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}" for time_s in self._span_s)
        hours = f"--hours={self.hours:g}"
        return ["shift", self.instrument, hours, f"--start={start}", f"--end={end}"]

    def apply(self, store: Store, reason: str) -> str:
        shift_s = self.hours * 3600
        return amending.shift_clock(store, self.instrument, shift_s, reason, *self._span_s)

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


Proposal = Correct | Void | Tare | Shift | Move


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


def listed(stations: tuple[str, ...], most: int = 6) -> str:
    more = f" and {len(stations) - most} more" if len(stations) > most else ""
    return ", ".join(stations[:most]) + more


def finding_lines(
    findings: Sequence[Finding], width: int = 80, survey: Path | str = "SURVEY"
) -> Iterator[str]:
    for finding in condensed(findings):
        yield from wrapped(f"{finding.verdict.upper()}  ", finding.message, width)
        yield from wrapped("      -> ", finding.action, width)
        for number, suggestion in enumerate(finding.suggestions, start=1):
            yield from wrapped(f"      {number}? ", suggestion.message, width)
            if command := amend_command(suggestion, survey):
                yield f"         {printable(command)}"  # unbroken, to be copied
    yield verdict_line(findings)


def wrapped(lead: str, text: str, width: int) -> list[str]:
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def condensed(findings: Sequence[Finding]) -> Iterator[Finding]:
    """Of many findings of one kind, the worst, and one that counts the rest."""
    kinds: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        kinds.setdefault((finding.verdict, finding.check), []).append(finding)
    for (verdict, check), alike in kinds.items():
        if len(alike) <= _MOST_SHOWN[verdict] + 1:
            yield from alike
            continue
        alike.sort(key=lambda one: -abs(one.value / one.limit) if one.value and one.limit else 0)
        shown = 1 if verdict == "pass" else _MOST_SHOWN[verdict]
        yield from alike[:shown]
        message = f"and {len(alike) - shown} more of {check}, none worse; --day or JSON lists them"
        yield Finding(check, alike[0].verdict, (), message)


def verdict_line(findings: Sequence[Finding]) -> str:
    if not findings:
        return "Nothing to check: there are no readings."
    verdicts = [finding.verdict for finding in findings]
    counts = ", ".join(f"{verdicts.count(word)} {word}" for word in ("fail", "warn", "pass"))
    return f"Verdict: {overall_verdict(findings)} ({counts})"


def findings_table(findings: list[Finding], survey: Path | str = "SURVEY") -> Table:
    rows = [
        [
            *(getattr(finding, name) for name in _FIELDS),
            [_record(one, survey) for one in finding.suggestions],
        ]
        for finding in findings
    ]
    return Table([Column(name) for name in (*_FIELDS, "suggestions")], rows)


def amend_command(suggestion: Suggestion, survey: Path | str) -> str | None:
    """The command that accepts a suggestion, quoted for this system's shell."""
    if suggestion.proposal is None:
        return None
    words = ["tieback", "amend", str(survey), *suggestion.proposal.words()]
    words += ["--reason", suggestion.reason]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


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
    return "NOT FINISHED" if any(finding.unsettled for finding in findings) else "PASS"
