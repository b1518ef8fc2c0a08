"""Water analyses, one sample to a row. Each is kept as `water:` values of a station."""

import re
from collections import Counter
from typing import Any

from tieback.drivers import typed, units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet

_UNDETECTED = re.compile(r"<? ?(b\.?d\.?l?\.?|dl|mdl|lo[dq]|bql|tr\.?|trace)", re.IGNORECASE)
_SIO2_OVER_SI = 60.084 / 28.085


def _solute(name: str, aliases: str, g_mol: float, charge: int, **others: float) -> Field:
    sizes = {**units.CONCENTRATION, **dict.fromkeys(("mmoll", "mmolkg", "mm"), g_mol), **others}
    if charge:
        sizes |= dict.fromkeys(("meql", "meqkg", "epm"), g_mol / charge)
    return Field(name, f"{name}{charge} {aliases}", sizes, (0, 400_000))


_SOLUTES = (
    _solute("na", "sodium sodio", 22.990, 1),
    _solute("k", "potassium potasio", 39.098, 1),
    _solute("li", "lithium", 6.94, 1),
    _solute("ca", "calcium calcio", 40.078, 2),
    _solute("mg", "magnesium magnesio", 24.305, 2),
    _solute("cl", "chloride cloruro", 35.453, 1),
    _solute("f", "fluoride", 18.998, 1),
    _solute("no3", "nitrate", 62.004, 1),
    _solute("hco3", "bicarbonate bicarbonato", 61.017, 1, mglascaco3=1.2193, mglcaco3=1.2193),
    _solute("co3", "carbonate", 60.009, 2),
    _solute("so4", "sulfate sulphate sulfato", 96.06, 2),
    _solute("b", "boron boro", 10.811, 0),
    _solute("sio2", "silica silice", 60.084, 0),
    _solute("si", "silicon", 28.085, 0),
)
_PERMIL = dict.fromkeys(("permil", "smow", "vsmow", "permilvsmow", "000"), 1)
_OTHERS = {
    "temperature_c": Field(
        "temperature",
        "watertemperature watertemp temp temperatura suhu t",
        units.TEMPERATURE,
        (-5, 400),
    ),
    "ph": Field("ph", "fieldph phfield labph phlab", limits=(-2, 14)),
    "d18o_permil": Field("d18o", "delta18o 18o o18 do18 oxygen18", _PERMIL, (-70, 40)),
    "dd_permil": Field("dd", "deltad d2h delta2h 2h deuterium", _PERMIL, (-500, 200)),
}
_SAMPLE = "sampleid sampleno samplename samplenumber muestra spring springname well station"
FIELDS = (
    Field("sample", f"{_SAMPLE} {places.STATION.aliases} source no"),
    *_SOLUTES,
    *_OTHERS.values(),
    places.NOTE,
    *timeline.FIELDS[:2],
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    """Cations alone, unless they are per litre, may be those of a soil."""
    found = [field.name for field in _SOLUTES if sheet.has(field.name)]
    return sheet.has("sample") and (
        (len(found) >= 3 and sheet.has("cl", "hco3", "so4", "sio2"))
        or any(
            sheet.unit(name) in ("mgl", "meql", "mmoll") or name in sheet.chosen for name in found
        )
        or (sheet.has("d18o") and sheet.has("dd"))
    )


def read(sheet: Sheet) -> list[Contents]:
    names, positions = places.Names(sheet, "sample"), places.Positions(sheet)
    columns = {f"{field.name}_mg_l": sheet[field.name] for field in _SOLUTES}
    columns |= {key: sheet[field.name] for key, field in _OTHERS.items()}
    spare = [sheet.column(Field("value"), index) for index in sheet.spare_figures()]
    at = sheet.found["sample"][0]
    visits, day = Counter(cells[at] for _, cells in sheet.all_rows()), sheet["date"]
    samples: dict[str, dict[str, Any]] = {}

    def read_row(line: int, cells: Cells) -> None:
        values: dict[str, Any] = {key: _amount(column, cells) for key, column in columns.items()}
        if values["sio2_mg_l"] is None and isinstance(values["si_mg_l"], float):
            values["sio2_mg_l"] = values["si_mg_l"] * _SIO2_OVER_SI
        for column in spare:
            try:
                values.setdefault(column.heading, _amount(column, cells))
            except InputError:
                sheet.skip(line, f"{column.heading} is not a number")
        if all(value is None for value in values.values()):
            return sheet.skip(line, "no values")
        if (name := names.own(cells)) is None:
            raise InputError("the sample has no name")
        if visits[cells[at]] > 1:
            name = typed.name(f"{name} {day.text(cells)}", "a sample")
        if name in samples:
            raise InputError(f"sample {name} is listed before; give each its own name or date")
        # Its position stays with it, because a hole or a gravity station may have the same number.
        latitude, longitude = positions.at(cells)
        values["position"] = None if latitude is None else [latitude, longitude]
        samples[name] = {f"water:{key}": one for key, one in values.items() if one is not None}
        return None

    sheet.read_all(read_row)
    return [Contents(stations=samples)]


def _amount(column: Column, cells: Cells) -> float | str | None:
    """What is below detection is text: `<1`, or `<` where the limit is not given."""
    text = column.text(cells)
    if _UNDETECTED.fullmatch(text):
        return "<"
    if text.startswith(("<", "≤")):
        limit = column.parse(text[1:].lstrip("= "), column.unit)
        return "<" if limit is None else f"<{limit:g}"
    return column.number(cells)


KIND = Kind("water analyses", FIELDS, fits, read, order=22)
