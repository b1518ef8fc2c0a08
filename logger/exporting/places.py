"""Any table whose rows have a place, as GeoJSON or Geosoft XYZ."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from tieback.drivers import typed
from tieback.drivers.coordinates import transformer
from tieback.drivers.errors import InputError
from tieback.logger.exporting.request import Request
from tieback.logger.formats import printable, records
from tieback.logger.results.positions import Position, positions

_DUMMY = "*"


def write_geojson(request: Request, output: TextIO) -> None:
    """A row without a position keeps its values, and has no geometry."""
    output.write('{"type": "FeatureCollection", "features": [')
    for index, (place, record) in enumerate(_placed(request)):
        point = place and {"type": "Point", "coordinates": [place.longitude, place.latitude]}
        feature = {"type": "Feature", "geometry": point, "properties": record}
        output.write(f"{',' if index else ''}\n {json.dumps(feature, allow_nan=False)}")
    settings = request.snapshot.settings
    members = {
        "name": request.table_name,
        "description": "\n".join(request.about()),
        "units": request.units,
        "settings": vars(settings),
    }
    output.write(f"\n], {json.dumps(members)[1:]}\n")


def write_xyz(request: Request, output: TextIO) -> None:
    """Comments begin with a slash, and the last of them names the columns."""
    crs = request.snapshot.settings.crs
    names = [column.name for column in request.table.columns if column.name != "details"]
    axes = f"easting and northing in {crs}" if crs else "longitude and latitude in degrees, WGS 84"
    request.notes.append(f"X and Y are {axes}. {_DUMMY} is a missing value.")
    output.writelines(f"/ {line}\n" for line in request.about())
    output.write(f"/\n/ X Y {' '.join(names)}\nLine 0\n")
    for place, record in _placed(request):
        cells = [*(_x_y(place, crs) if place else (None, None)), *map(record.get, names)]
        output.write(" ".join(map(_xyz_cell, cells)) + "\n")


def _placed(request: Request) -> Iterator[tuple[Position | None, dict[str, Any]]]:
    """Each row with its own position, or else that of its station."""
    known = positions(request.snapshot)
    placed = unplaced = 0
    for record in records(request.table):
        place = known.get(record.get("station") or record.get("sounding") or "")
        if record.get("latitude") is not None and record.get("longitude") is not None:
            place = Position(record["latitude"], record["longitude"])
        placed, unplaced = placed + bool(place), unplaced + (not place)
        yield place, record
    if not placed:
        raise InputError(
            f"no row of {request.table_name} has a position; "
            "import a station list, or export it as CSV"
        )
    if unplaced:
        request.warnings.append(f"{typed.counted(unplaced, 'row')} without a position")


def _x_y(place: Position, crs: str | None) -> tuple[float, float]:
    if crs is None:
        return place.longitude, place.latitude
    x, y = transformer(crs).transform(place.longitude, place.latitude, direction="INVERSE")
    return round(x, 3), round(y, 3)


def _xyz_cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, list):
        value = " ".join(map(str, value))
    # Blanks and commas would split the cell.
    return re.sub(r"[\s,]", "_", printable(str(value))) if value not in (None, "") else _DUMMY
