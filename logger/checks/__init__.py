"""One module per subject, with a function `findings(snapshot)` for the snapshot's day."""

from tieback.logger.discovery import load_modules
from tieback.logger.results.finding import Finding
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.results.table import Column, Table

_ORDER = {"fail": 0, "warn": 1, "pass": 2}
_FIELDS = ("check", "verdict", "stations", "message", "action", "value", "limit")


@once
def check_survey(snapshot: Snapshot) -> list[Finding]:
    """Every finding, the worst first."""
    found = [one for module in load_modules(__name__) for one in module.findings(snapshot)]
    return sorted(found, key=lambda finding: _ORDER[finding.verdict])


def findings_table(findings: list[Finding]) -> Table:
    rows = [[getattr(finding, name) for name in _FIELDS] for finding in findings]
    return Table([Column(name) for name in _FIELDS], rows)
