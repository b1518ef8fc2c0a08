"""Findings as text for people."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from tieback.logger.checks import amend_command
from tieback.logger.formats import printable
from tieback.logger.results.finding import Finding

# How many findings of one check and verdict are written out. JSON has them all.
_MOST_SHOWN = {"fail": 10, "warn": 3, "pass": 4}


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
    yield summary(findings)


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


def summary(findings: Sequence[Finding]) -> str:
    if not findings:
        return "Nothing to check: there are no readings."
    verdicts = [finding.verdict for finding in findings]
    counts = ", ".join(f"{verdicts.count(word)} {word}" for word in ("fail", "warn", "pass"))
    return f"Verdict: {'FAIL' if 'fail' in verdicts else 'PASS'} ({counts})"
