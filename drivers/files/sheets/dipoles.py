"""Resistivity sheets that give each spread as a spacing a and a level n, or as four positions."""

import math
import re
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place, array_places, place_details
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.files.sheets.spreads import centre_column, stated_array

ELECTRODES = ("c1", "c2", "p1", "p2")
# Each array's name as people write it.
_ARRAYS = {
    "dipole-dipole": r"dipol\w*\W+dipol",
    "pole-dipole": r"\bpol\w*\W+dipol",
    "pole-pole": r"\bpol\w*\W+pol",
    "wenner-schlumberger": "schlum",
}


def _known(stated: str) -> str | None:
    return next((name for name, spelt in _ARRAYS.items() if re.search(spelt, stated)), None)


def has_levels(sheet: Sheet) -> bool:
    """Beside a Wenner's a, an n only counts the rows."""
    if not sheet.has("a") or sheet.has("ab2", "ab"):
        return False
    array = stated_array(sheet)
    if not sheet.has("n"):
        return _known(array) == "pole-pole"
    if array:
        return _known(array) is not None
    spacings, levels = (sheet.sample(sheet.found[name][0]) for name in "an")
    return len(set(spacings)) <= len(spacings) / 2 or len(set(levels)) < len(levels)


class Levels:
    """An empty a is that of the row above. With no centre, the spreads expand about one point."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._centre = sheet, centre_column(sheet)
        self._a, self._n = sheet["a"], sheet["n"]
        self._a_m: float | None = None
        self._named = sheet["array"]
        self._array = ""
        if not self._centre:
            sheet.warn("all spreads are taken to share one centre; if not, give --column centre=")

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        self._a_m = a_m = self._a.number(cells) or self._a_m or self._a.required(cells)
        n = self._n.required(cells) if self._n else 1.0
        if stated := self._named.text(cells) or self._sheet.facts.get("array"):
            self._array = _known(stated.lower()) or typed.choice(stated, "the array", *_ARRAYS)
        self._array = self._array or self._array_by_k()
        centre_m = self._centre.required(cells) if self._centre else 0.0
        if self._array == "pole-pole":
            a_m *= n
        elif self._array == "pole-dipole" and not self._centre:
            centre_m = -n * a_m / 2  # a sounding keeps M and N where they are
        return place_details(array_places(self._array, a_m, n, centre_m, centred=True)), ""

    def _array_by_k(self) -> str:
        sheet = self._sheet
        columns = [sheet[name] for name in ("a", "n", "k")]
        rows = [[one.number(cells) for one in columns] for cells in sheet.sample_rows]
        stated = [(a_m, n, abs(k_m)) for a_m, n, k_m in rows if a_m and n and k_m]

        def fits(array: str, a_m: float, n: float, k_m: float) -> bool:
            places = array_places(array, a_m * n if array == "pole-pole" else a_m, n, 0, False)
            return math.isclose(sheet.hints.k_m(places), k_m, rel_tol=0.02)

        fitting = [
            name for name in _ARRAYS if sum(fits(name, *row) for row in stated) > 0.7 * len(stated)
        ]
        if len(fitting) != 1:
            raise InputError(
                "a and n fit several arrays; put a row above the headings that names one of "
                f"{', '.join(_ARRAYS)} or wenner, as in Array: dipole-dipole"
            )
        sheet.warn(f"by its K, the array is {fitting[0]}")
        return fitting[0]


class FourPositions:
    """Each cell is a distance along the line, or x y z. An empty C2 or P2 is remote."""

    def __init__(self, sheet: Sheet) -> None:
        self._columns = [sheet[name] for name in ELECTRODES]
        if not any(column.has_unit for column in self._columns):
            sheet.warn("the electrodes' figures are taken as metres, not as their numbers")
        self._sheet = sheet

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        a, b, m, n = found = [_place(column, cells) for column in self._columns]
        if a is None or m is None:
            raise InputError("C1 and P1 each need a position in every row")
        if b is None or n is None:
            self._sheet.warn("a C2 or P2 without a position is taken as remote")
        return place_details(found), ""


def _place(column: Column, cells: Cells) -> Place:
    text = column.text(cells)
    if is_missing(text) or text.lower() in ("inf", "∞", "remote"):
        return None
    if len(axes := text.split()) == 3:
        return [column.parse(axis, column.unit) or 0.0 for axis in axes]
    return [column.required(cells), 0.0, 0.0]
