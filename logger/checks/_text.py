"""Findings as text for people."""

import textwrap
from collections.abc import Iterator, Sequence

from tieback.logger.formats import printable
from tieback.logger.results.finding import Finding


def finding_lines(findings: Sequence[Finding], width: int = 80) -> Iterator[str]:
    for finding in findings:
        heading = f"{finding.verdict.upper()}  "
        for lead, text in ((heading, finding.message), ("      -> ", finding.action)):
            yield from textwrap.wrap(
                printable(text), width, initial_indent=lead, subsequent_indent=" " * len(lead)
            )
    yield summary(findings)


def summary(findings: Sequence[Finding]) -> str:
    if not findings:
        return "Nothing to check: there are no readings."
    verdicts = [finding.verdict for finding in findings]
    counts = ", ".join(f"{verdicts.count(word)} {word}" for word in ("fail", "warn", "pass"))
    return f"Verdict: {'FAIL' if 'fail' in verdicts else 'PASS'} ({counts})"
