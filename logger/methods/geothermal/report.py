"""The temperatures of shallow holes, and water analyses, which belong to no day."""

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table
from tieback.logger.report.section import Listing, Part, Section, rows_where
from tieback.logger.survey.formats import Table
from tieback.logger.survey.places import stations_read
from tieback.logger.survey.snapshot import Snapshot

_THERMOMETERS = "sample temperature_c quartz_c quartz_adiabatic_c na_k_c na_k_ca_c na_k_ca_mg_c"
_CHEMISTRY = "sample water_type na_k_ratio b_cl_ratio balance_percent oxygen_shift_permil flags"


def ground_section(snapshot: Snapshot) -> Section | None:
    read = {name for name, own in stations_read(snapshot).items() if "ground_temperature" in own}
    if not read:
        return None
    table = rows_where(build_table(snapshot, "ground_temperature"), "station", read.__contains__)
    listing = Listing("", table, most_rows=500)
    return Section("Ground temperature", counted(len(read), "hole"), [listing])


def springs_section(snapshot: Snapshot) -> Section | None:
    table = build_table(snapshot, "springs")
    if not (rows := list(table.rows)):
        return None
    blocks = [
        Listing("Geothermometers", Table(table.columns, rows), _THERMOMETERS),
        Listing("Chemistry", table, _CHEMISTRY),
    ]
    return Section("Springs", counted(len(rows), "sample"), blocks)


SECTIONS = [Part(64, "ground_temperature", ground_section), Part(66, "springs", springs_section)]
