"""A gravity field book typed as CSV."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tieback.drivers import typed
from tieback.drivers.coordinates import unproject
from tieback.drivers.errors import InputError
from tieback.drivers.files.text import read_rows
from tieback.drivers.readings import Reading


def read_gravity_sheet(
    data: bytes, zone: ZoneInfo, day: date | None, crs: str | None
) -> list[Reading]:
    rows = read_rows(data)
    if len(rows) < 2:
        raise InputError("it holds no readings")
    header = [cell.lower() for cell in rows[0][1]]
    if missing := [column for column in ("station", "time", "reading") if column not in header]:
        raise InputError(f"it has no column {', '.join(missing)}")
    readings: list[Reading] = []
    for line, cells in rows[1:]:
        row = {column: cell for column, cell in zip(header, cells, strict=False) if cell}
        try:
            moment = _moment(row, day, zone)
            # A book without dates runs on past midnight.
            while (
                "date" not in row and readings and moment.timestamp() < readings[-1].time_s - 43200
            ):
                moment += timedelta(days=1)
            readings += _row_readings(row, moment.timestamp(), crs, line)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from error
    return readings


def _moment(row: Mapping[str, str], day: date | None, zone: ZoneInfo) -> datetime:
    try:
        day = date.fromisoformat(row["date"]) if "date" in row else day
        clock = time(*map(int, row.get("time", "").split(":")))  # type: ignore[arg-type]
    except (ValueError, TypeError) as error:
        raise InputError("write the date as YYYY-MM-DD and the time as HH:MM") from error
    if day is None:
        raise InputError("the sheet has no date; give it with --date YYYY-MM-DD")
    return datetime.combine(day, clock, zone)


def _row_readings(
    row: Mapping[str, str], time_s: float, crs: str | None, line: int
) -> list[Reading]:
    def optional(column: str) -> float | None:
        return typed.number(row[column], column) if column in row else None

    latitude, longitude = optional("latitude"), optional("longitude")
    easting, northing = optional("easting"), optional("northing")
    if easting is not None and northing is not None:
        latitude, longitude = unproject(easting, northing, crs)
    details = {"instrument_height_m": optional("instrument_height_m"), "loop": row.get("loop")}
    dial = Reading(
        "dial",
        typed.number(row.get("reading", ""), "reading"),
        time_s,
        typed.name(row.get("station", ""), "a station"),
        air_temperature_c=optional("air_temperature_c"),
        latitude=latitude,
        longitude=longitude,
        details={key: value for key, value in details.items() if value is not None},
        line=line,
    )
    heights = {"altimeter": optional("altimeter_m"), "elevation": optional("elevation_m")}
    return [dial] + [
        dial._replace(quantity=quantity, value=value, details=None)
        for quantity, value in heights.items()
        if value is not None
    ]
