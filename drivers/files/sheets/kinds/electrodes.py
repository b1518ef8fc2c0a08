"""A resistivity sheet that gives the position of each of the four electrodes."""

from collections.abc import Iterator
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place, place_details
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.kinds import sounding
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.files.sheets.spreads import is_remote

_LETTERS = {"c1": "a", "c2": "b", "p1": "m", "p2": "n"}
# How each axis ends our name for its column, and the words by which a heading may name it.
_AXES = {
    "": "x east easting este est ost timur pos position",
    "_y": "y north northing norte nord utara",
    "_z": "z elev elevation height altitude cota",
}
_INITIALS = {"e": "", "n": "_y"}
_NO_ELECTRODE = ("0", "-1")  # in tables of electrode numbers, such as pyGIMLi's


def _fields() -> Iterator[Field]:
    for name, letter in _LETTERS.items():
        for axis, words in _AXES.items():
            aliases = [letter] * (not axis) + [
                alias
                for word in words.split()
                for own in (letter, name)
                for alias in (own + word, word + own)
            ]
            yield Field(name + axis, " ".join(aliases), units.LENGTH, (-1e7, 1e7))


class _FourPositions:
    """Each has a distance along the line, x y z in one cell, or a column for each axis."""

    def __init__(self, sheet: Sheet) -> None:
        _part_axes(sheet)
        self._sheet = sheet
        self._columns = {name: [sheet[name + axis] for axis in _AXES] for name in _LETTERS}
        self._is_along_x = not any(y or z for _, y, z in self._columns.values())
        for axis in _AXES:
            lacking = [name + axis for name in _LETTERS if not sheet.has(name + axis)]
            if 0 < len(lacking) < len(_LETTERS):
                raise InputError(
                    f"only some electrodes have a column for {axis[1:]}; name the others, as in "
                    f"--column {lacking[0]}=HEADING"
                )
        self._are_numbers = self._is_along_x and self._may_be_numbers()
        has_unit = any(x.has_unit for x, _, _ in self._columns.values())
        if self._are_numbers and not has_unit:
            sheet.ask(
                "guessed-unit",
                "the electrodes' figures may be their numbers, but are taken as metres",
                f"if they are metres, give --column 'c1={sheet['c1'].heading} (m)'; "
                "if not, multiply them by the electrode spacing",
            )
        elif self._is_along_x and not has_unit:
            sheet.warn("the electrodes' figures are taken as metres, not as their numbers")
        self._marked = [name for name in ("c2", "p2") if self._is_marked_remote(name)]

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        a, b, m, n = found = [self._place(name, cells) for name in _LETTERS]
        if a is None or m is None:
            raise InputError("C1 and P1 each need a position in every row")
        if b is None or n is None:
            self._sheet.warn("a C2 or P2 without a position is taken as remote")
        placed = {tuple(one) for one in found if one}
        if len({one[:2] for one in placed}) < len(placed):
            self._sheet.ask(
                "buried-electrodes",
                "some electrodes stand one above another, but K is that for the surface",
                "for boreholes, give the apparent resistivity and leave out R, V and I",
            )
        return place_details(found), ""

    def _place(self, name: str, cells: Cells) -> Place:
        x, y, z = self._columns[name]
        text = x.text(cells)
        if is_remote(text) or (name in self._marked and x.label(cells) in _NO_ELECTRODE):
            return None
        if self._is_along_x and len(axes := text.split()) == 3:
            return [x.parse(axis, x.unit) or 0.0 for axis in axes]
        return [column.required(cells) if column else 0.0 for column in (x, y, z)]

    def _labels(self, column: Column) -> set[str]:
        return {column.label(cells) for cells in self._sheet.sample_rows}

    def _may_be_numbers(self) -> bool:
        """They are whole, and some are neighbours."""
        columns = [x for x, _, _ in self._columns.values()]
        labels = {one for x in columns for one in self._labels(x) if not is_remote(one)} - {"-1"}
        if not all(map(str.isdecimal, labels)):
            return False
        return any(str(int(one[:9]) + 1) in labels for one in labels)

    def _is_marked_remote(self, name: str) -> bool:
        """One that stays at 0 while its partner moves may be no electrode at all."""
        own, partner = (self._columns[one][0] for one in (name, f"{name[0]}1"))
        other = self._columns["p2" if name == "c2" else "c2"][0]
        stays = self._labels(own) in [{mark} for mark in _NO_ELECTRODE]
        is_odd = len(self._labels(partner)) > 1 or self._labels(other) == self._labels(own)
        if not (stays and is_odd and self._is_along_x) or name in self._sheet.chosen:
            return False
        (mark,) = self._labels(own)
        taken = "remote" if self._are_numbers else f"standing at {mark} m"
        self._sheet.ask(
            "guessed-array",
            f"{own.heading} is {mark} throughout, which may mark a remote electrode; "
            f"it is taken as {taken}",
            f"if it is remote, empty that column; if not, give --column '{name}={own.heading}'",
        )
        return self._are_numbers


def _part_axes(sheet: Sheet) -> None:
    """Headings such as A (y) and A_N read as the electrode's name, with its axis left over."""
    axes = _INITIALS | {word: axis for axis, words in _AXES.items() for word in words.split()}
    for name in _LETTERS.keys() - sheet.chosen.keys():
        for index in list(sheet.found[name]):
            if (axis := axes.get(sheet.headings[index].readings[-1][1])) is None:
                continue
            sheet.stated_units.setdefault(name + axis, "m" if "feet" not in sheet.facts else "ft")
            if axis and len(sheet.found[name]) > 1:
                sheet.found[name].remove(index)
                sheet.found.setdefault(name + axis, []).append(index)


def fits(sheet: Sheet) -> bool:
    return all(map(sheet.has, _LETTERS)) and sounding.has_values(sheet)


def read(sheet: Sheet) -> list[Contents]:
    return sounding.read_spreads(sheet, _FourPositions(sheet))


KIND = Kind("electrode positions", (*_fields(), *sounding.MEASURED_FIELDS), fits, read, order=4)
