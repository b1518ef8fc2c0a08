"""Every value recorded, as amended."""

from tieback.drivers.readings import UNITS
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.store.readings import read_readings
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
    start_s, end_s = snapshot.span_s
    readings = read_readings(
        snapshot.store, streams=None, start_s=start_s, end_s=end_s, with_voided=True
    )
    cells = (
        {**one._asdict(), "time": utc(one.time_s), "unit": UNITS[one.quantity]} for one in readings
    )
    return Table(COLUMNS, ([cell[column.name] for column in COLUMNS] for cell in cells))
