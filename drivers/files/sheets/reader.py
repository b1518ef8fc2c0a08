"""Any typed sheet."""

from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.gravity_sheet import read_gravity_sheet


def read(data: bytes, hints: Hints) -> list[Contents]:
    readings = read_gravity_sheet(data, hints.zone or hints.survey_zone, hints.day, hints.crs)
    return [Contents(readings, kind="gravimeter")]


FORMAT = Format("sheet", "a typed sheet", lambda head: True, read)
