"""The checks that passed, with their numbers and limits."""

from tieback.drivers.typed import counted
from tieback.logger.checks import check_survey
from tieback.logger.report.section import Listing, Section
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

ORDER = 85


def section(snapshot: Snapshot) -> Section | None:
    rows = [(one.verdict, one.message) for one in check_survey(snapshot) if one.verdict == "pass"]
    if not rows:
        return None
    table = Table((Column("verdict"), Column("finding")), rows)
    return Section("Checks passed", counted(len(rows), "check"), [Listing("", table)])
