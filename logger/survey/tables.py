"""What the survey holds, as tables."""

from operator import itemgetter

from tieback.drivers.readings import UNITS
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.settings import MEANINGS
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import LIMITS, sketch_text
from tieback.logger.survey.store.amendments import read_amendments
from tieback.logger.survey.store.evidence import read_events
from tieback.logger.survey.store.readings import Saved, every_reading
from tieback.logger.survey.times import utc

_READING_COLUMNS = (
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

_EVENT_COLUMNS = (Column("time"), Column("instrument"), Column("event"), Column("detail"))

_AMENDMENT_COLUMNS = tuple(map(Column, ("id", "time", "kind", "reason", "summary", "readings")))

_INSTRUMENT_NAMES = "instrument kind driver port role table factor scale options sensor_offset_m"
_INSTRUMENT_COLUMNS = tuple(map(Column, _INSTRUMENT_NAMES.split()))

_STATION_KEYS = (*LIMITS, "height_datum", "hammer")


def readings_table(snapshot: Snapshot) -> Table:
    names = (*Saved._fields, "time", "unit")
    cells = itemgetter(*(names.index(column.name) for column in _READING_COLUMNS))
    readings = (one for one in every_reading(snapshot.store) if snapshot.covers(one.time_s))
    return Table(
        _READING_COLUMNS, (cells((*one, utc(one.time_s), UNITS[one.quantity])) for one in readings)
    )


def events_table(snapshot: Snapshot) -> Table:
    events = read_events(snapshot.store, *snapshot.span_s)
    return Table(_EVENT_COLUMNS, [(utc(one.time_s), *one[1:4]) for one in events])


def amendments_table(snapshot: Snapshot) -> Table:
    amendments = read_amendments(snapshot.store)
    return Table(_AMENDMENT_COLUMNS, [(one.id, utc(one.time_s), *one[2:]) for one in amendments])


def instruments_table(snapshot: Snapshot) -> Table:
    rows = []
    for one in snapshot.instruments.values():
        span = f"{one.table[0][0]:g} to {one.table[-1][0]:g}" if one.table else None
        described = (one.name, one.kind, one.driver, one.port, one.role)
        calibration = (span, one.factor, one.scale)
        rows.append((*described, *calibration, dict(one.options), one.sensor_offset_m or None))
    return Table(_INSTRUMENT_COLUMNS, rows)


def settings_table(snapshot: Snapshot) -> Table:
    rows = [(key, snapshot.settings.text(key), meaning) for key, meaning in MEANINGS.items()]
    return Table((Column("key"), Column("value"), Column("meaning")), rows)


def stations_table(snapshot: Snapshot) -> Table:
    rows = [
        (name, *map(given.get, _STATION_KEYS), sketch_text(given.get("sketch", ())) or None)
        for name, given in snapshot.stations.items()
    ]
    return Table([Column(key) for key in ("station", *_STATION_KEYS, "sketch")], rows)


TABLES = {
    "readings": readings_table,
    "events": events_table,
    "amendments": amendments_table,
    "instruments": instruments_table,
    "settings": settings_table,
    "stations": stations_table,
}
