"""One module per subject, with a function `findings(snapshot)` for the snapshot's day."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Any

from tieback.logger.discovery import load_modules
from tieback.logger.results.finding import Finding, Suggestion
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.results.table import Column, Table

_ORDER = {"fail": 0, "warn": 1, "pass": 2}
_FIELDS = ("check", "verdict", "stations", "message", "action", "value", "limit")


@once
def check_survey(snapshot: Snapshot) -> list[Finding]:
    """Every finding, the worst first. A danger to people goes before any failure."""
    found = [one for module in load_modules(__name__) for one in module.findings(snapshot)]
    return sorted(found, key=lambda one: (one.check != "current-may-be-on", _ORDER[one.verdict]))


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
    if suggestion.mend is None:
        return None
    words = ["tieback", "amend", str(survey), *suggestion.mend.words()]
    words += ["--reason", suggestion.reason]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _record(suggestion: Suggestion, survey: Path | str) -> dict[str, Any]:
    return {
        "cause": suggestion.cause,
        "message": suggestion.message,
        "readings": list(suggestion.readings),
        "command": amend_command(suggestion, survey),
    }
