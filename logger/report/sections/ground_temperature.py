"""The temperatures of shallow holes."""

from tieback.drivers.typed import counted
from tieback.logger.report.section import Listing, Section, rows_where
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 64


def section(snapshot: Snapshot) -> Section | None:
    read = {name for name, own in stations_read(snapshot).items() if "ground_temperature" in own}
    if not read:
        return None
    table = rows_where(build_table(snapshot, "ground_temperature"), "station", read.__contains__)
    listing = Listing("", table, most_rows=500)
    return Section("Ground temperature", counted(len(read), "hole"), [listing])
