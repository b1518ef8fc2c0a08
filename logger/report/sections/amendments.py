"""Every change made to the readings after they were taken."""

from tieback.drivers.typed import counted
from tieback.logger.report.section import Listing, Section, rows_where
from tieback.logger.results.fieldwork import amendment_ids
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 80


def section(snapshot: Snapshot) -> Section:
    ids = amendment_ids(snapshot)
    if not ids:
        return Section("Amendments", "none", ["No reading has been voided or changed."])
    table = rows_where(build_table(snapshot, "amendments"), "id", ids.__contains__)
    listing = Listing("", table, "id time kind summary reason readings", 500)
    return Section("Amendments", counted(len(ids), "change"), [listing])
