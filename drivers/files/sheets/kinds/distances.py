"""A resistivity sheet that gives the distances AM, AN, BM and BN."""

from typing import Any

from tieback.drivers import units
from tieback.drivers.files.arrays import place_details, places_apart
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.kinds import sounding
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.files.sheets.spreads import centre_column, is_remote

_DISTANCES = {
    "am": "ma c1p1 p1c1",
    "an": "na c1p2 p2c1",
    "bm": "mb c2p1 p1c2",
    "bn": "nb c2p2 p2c2",
}
FIELDS = (
    *(
        Field(name, f"{aliases} r{name} d{name}", units.LENGTH, (1e-3, 1e7))
        for name, aliases in _DISTANCES.items()
    ),
    sounding.CENTRE,
    *sounding.MEASURED_FIELDS,
)


class _Distances:
    """An empty one is to a remote electrode. With no centre, the spreads expand about one point."""

    def __init__(self, sheet: Sheet) -> None:
        self._columns = [sheet[name] for name in _DISTANCES]
        self._centre = centre_column(sheet)

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        first, *others = self._columns
        an, bm, bn = (None if is_remote(one.text(cells)) else one.number(cells) for one in others)
        centre_m = self._centre.required(cells) if self._centre else 0.0
        return place_details(places_apart(first.required(cells), an, bm, bn, centre_m)), ""


def fits(sheet: Sheet) -> bool:
    return all(map(sheet.has, _DISTANCES)) and sounding.has_values(sheet)


def read(sheet: Sheet) -> list[Contents]:
    return sounding.read_spreads(sheet, _Distances(sheet))


KIND = Kind("electrode distances", FIELDS, fits, read, order=6)
