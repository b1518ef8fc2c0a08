"""Each gravity station's position, height, gravity and anomalies."""

from tieback.drivers.typed import counted
from tieback.logger.report.section import Listing, Section, rows_where
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 70
_MOST_ROWS = 2000


def section(snapshot: Snapshot) -> Section | None:
    table = build_table(snapshot, "gravity")
    if snapshot.day:
        read = {name for name, own in stations_read(snapshot).items() if own & {"dial", "gravity"}}
        table = rows_where(table, "station", read.__contains__)
    if not (count := len(list(table.rows))):
        return None
    columns = " ".join(one.name for one in table.columns if one.name != "relative_to")
    listing = Listing("Gravity stations", table, columns, _MOST_ROWS)
    return Section("Principal facts", counted(count, "station"), [listing])
