"""The stations and their states, as tables."""

from collections.abc import Iterable

from tieback.logger.methods.stations.roster import Station, checked_roster, elevations
from tieback.logger.methods.stations.wayfinding import way
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.places import Position
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_COLUMNS = (
    Column("station"),
    Column("state"),
    Column("latitude", 6),
    Column("longitude", 6),
    Column("position_source", None, "from"),
    Column("elevation_m", 1, "elev m"),
    Column("height_source", None, "from"),
    Column("off_plan_m", 0, ""),
    Column("last_read", None, ""),
    Column("reason"),
)
_NOTE = "A position or height that is planned is only for finding the station. No result uses it."


def off_plan_m(station: Station) -> float | None:
    if station.planned and station.position and station.position_source != "planned":
        return way(Position(*station.planned[:2]), station.position).metres
    return None


def _table(snapshot: Snapshot, stations: Iterable[Station]) -> Table:
    known = elevations(snapshot)
    rows = [
        (
            one.name,
            one.state,
            *(one.position or (None, None)),
            one.position_source or None,
            *known.get(one.name, (None, None)),
            off_plan_m(one),
            None if one.last_read_s is None else utc(one.last_read_s),
            one.reason or None,
        )
        for one in stations
    ]
    return Table(_COLUMNS, rows, [_NOTE])


def plan_table(snapshot: Snapshot) -> Table:
    return _table(snapshot, checked_roster(snapshot).values())


def to_read_table(snapshot: Snapshot) -> Table:
    """The bases too, since every loop needs one."""
    stations = checked_roster(snapshot).values()
    return _table(snapshot, (one for one in stations if one.is_due or one.state == "base"))


TABLES = {"plan": plan_table, "to-read": to_read_table}
