"""A resistivity sheet that gives the position of each of the four electrodes."""

from tieback.drivers import units
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.kinds import sounding
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.files.sheets.spreads import ELECTRODES, FourPositions

FIELDS = (
    *(
        Field(name, f"{letter} x{letter} {letter}x x{name} {name}x", units.LENGTH, (-1e7, 1e7))
        for name, letter in zip(ELECTRODES, "abmn", strict=True)
    ),
    *sounding.MEASURED_FIELDS,
)


def fits(sheet: Sheet) -> bool:
    return all(map(sheet.has, ELECTRODES)) and sounding.has_values(sheet)


def read(sheet: Sheet) -> list[Contents]:
    return sounding.read_spreads(sheet, FourPositions(sheet))


KIND = Kind("electrode positions", FIELDS, fits, read, order=4)
