"""Water analyses, which belong to no day."""

from tieback.drivers.typed import counted
from tieback.logger.report.section import Listing, Section
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Table
from tieback.logger.tables import build_table

ORDER = 66
_THERMOMETERS = "sample temperature_c quartz_c quartz_adiabatic_c na_k_c na_k_ca_c na_k_ca_mg_c"
_CHEMISTRY = "sample water_type na_k_ratio b_cl_ratio balance_percent oxygen_shift_permil flags"


def section(snapshot: Snapshot) -> Section | None:
    table = build_table(snapshot, "springs")
    if not (rows := list(table.rows)):
        return None
    blocks = [
        Listing("Geothermometers", Table(table.columns, rows), _THERMOMETERS),
        Listing("Chemistry", table, _CHEMISTRY),
    ]
    return Section("Springs", counted(len(rows), "sample"), blocks)
