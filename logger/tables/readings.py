"""Every value recorded, as amended."""

from operator import itemgetter

from tieback.drivers.readings import UNITS
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.store.readings import Saved, every_reading
from tieback.logger.times import utc

COLUMNS = (
    Column("id"),
    Column("instrument"),
    Column("time"),
    Column("station"),
    Column("quantity"),
    Column("value"),
    Column("unit"),
    Column("air_temperature_c", 1, "air °C"),
    Column("flags"),
    Column("voided"),
    Column("pressure_hpa", 2, ""),
    Column("latitude", 6, ""),
    Column("longitude", 6, ""),
    Column("gps_height_m", 1, ""),
    Column("instrument_time", None, ""),
    Column("details", None, ""),
    Column("evidence_id", None, ""),
    Column("line", None, ""),
)


def table(snapshot: Snapshot) -> Table:
    names = (*Saved._fields, "time", "unit")
    cells = itemgetter(*(names.index(column.name) for column in COLUMNS))
    readings = (one for one in every_reading(snapshot.store) if snapshot.covers(one.time_s))
    return Table(COLUMNS, (cells((*one, utc(one.time_s), UNITS[one.quantity])) for one in readings))
