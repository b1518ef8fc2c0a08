"""Hammer zones: the mean height of each sector above or below its station.

A row holds one sector (zone, sector, height), one zone (zone, 1, 2, ...) or one station (B1, ...).
"""

import re

from tieback.drivers import typed, units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet

# Hammer (1939), Geophysics 4, 184-194.
_SECTORS = dict(zip("BCDEFGHIJKLM", (4, 6, 6, 8, 8, 12, 12, 12, 16, 16, 16, 16), strict=True))
_OUTERMOST = "E"
_HEIGHT = Field(
    "height_difference",
    "heightdiff elevationdifference elevdiff dh dz height heights h",
    units.LENGTH,
    (-9000, 9000),
)
FIELDS = (
    places.STATION,
    Field("zone", "hammerzone ring zona"),
    Field("sector", "compartment segment"),
    _HEIGHT,
)


def fits(sheet: Sheet) -> bool:
    if not sheet.has("station"):
        return False
    if sheet.has("zone"):
        zones = [text.upper() for text in sheet.sample(sheet.found["zone"][0])]
        lettered = sum(zone in _SECTORS for zone in zones) > len(zones) / 2
        return lettered and (sheet.has("height_difference") or len(_numbered(sheet)) > 3)
    zones = [zone for zone, _ in _numbered(sheet).values()]
    return any(zones.count(zone) == count for zone, count in _SECTORS.items())


def _numbered(sheet: Sheet) -> dict[int, tuple[str, int]]:
    """The letters and number of each heading such as C3, h3 or 3."""
    return {
        index: (match[1].upper(), int(match[2]))
        for index, heading in enumerate(sheet.headings)
        if (match := re.fullmatch(r"(?:zone)?([a-z]*)(\d\d?)", heading.readings[-1][0]))
    }


def read(sheet: Sheet) -> list[Contents]:
    names, zone_column, sector_column = places.Names(sheet), sheet["zone"], sheet["sector"]
    numbered = {key: sheet.column(_HEIGHT, index) for index, key in _numbered(sheet).items()}
    single = None if numbered else sheet["height_difference"]
    zones: dict[tuple[str, str], dict[int, float]] = {}
    lines: dict[tuple[str, str], int] = {}
    zone = ""

    def put(line: int, station: str, zone: str, sector: int | None, height_m: float | None) -> None:
        if height_m is None:
            return
        key = (station, typed.choice(zone, "zone", *_SECTORS))
        if key[1] > _OUTERMOST:
            sheet.skip(line, f"zones past {_OUTERMOST}, which an elevation grid gives")
            return
        heights, lines[key] = zones.setdefault(key, {}), line
        sector = len(heights) + 1 if sector is None else sector
        if sector in heights:
            raise InputError(f"sector {sector} of zone {zone} at {station} is given twice")
        heights[sector] = height_m

    def read_row(line: int, cells: Cells) -> None:
        nonlocal zone
        station, zone = names.carried(cells), zone_column.text(cells) or zone
        for (letters, sector), column in numbered.items():
            put(line, station, zone if zone_column else letters, sector, column.number(cells))
        if single and sector_column:
            put(line, station, zone, int(sector_column.required(cells)), single.number(cells))
        elif single:
            for text in re.split(r"[;\s]+|, ", single.text(cells)):
                put(line, station, zone, None, single.parse(text, single.unit))

    sheet.read_all(read_row)
    stations: dict[str, dict[str, dict[str, list[float]]]] = {}
    for (station, letter), heights in zones.items():
        if len(heights) != _SECTORS[letter]:
            raise InputError(
                f"line {lines[station, letter]}: zone {letter} has {_SECTORS[letter]} sectors, but "
                f"{station} has {len(heights)} heights for it; write 0 for level ground"
            )
        given = stations.setdefault(station, {"hammer": {}})
        given["hammer"][letter] = [heights[sector] for sector in sorted(heights)]
    return [Contents(stations=stations)]


KIND = Kind("Hammer zones", FIELDS, fits, read, order=15)
