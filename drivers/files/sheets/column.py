"""One column of a sheet: its cells as text, or as numbers in our unit."""

import re
from collections.abc import Callable, Iterable, Sequence

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.headings import Field, is_remark
from tieback.drivers.files.sheets.units import KNOWN, plain

Cells = Sequence[str]

_MISSING = re.compile(r"[-–—.*?]*|#?n/?a|n\.a\.|nan|nd|null|none|nil|#[a-z/0]+[!?]", re.IGNORECASE)
_DUMMY = re.compile(r"-9{3,}([.,]9*0*)?|-99[.,]9+0*|99999([.,]9*0*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a fraction, or thousands
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DECIMAL = re.compile(r"[+-]?[\d.,' ]*?\d*([.,])\d+([eE][+-]?\d+)?")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_WITH_UNIT = re.compile(r"(.*\d\.?) ?([^\d.,]+)")


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that these cells prove to be the decimal one, if they agree."""
    marks = set()
    for text in texts:
        if (found := _DECIMAL.fullmatch(text)) and not _EITHER_WAY.fullmatch(text):
            if text.count(found[1]) == 1:
                marks.add(found[1])
            elif _GROUPED.fullmatch(text):
                marks.add("." if found[1] == "," else ",")
    return marks.pop() if len(marks) == 1 else None


class Column:
    """One that the sheet lacks is false, and has no text and no number in any row."""

    def __init__(
        self,
        field: Field,
        index: int | None = None,
        heading: str = "",
        unit: str = "",
        *,
        unit_index: int | None = None,
        decimal: str | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.field, self.index, self.heading, self.unit = field, index, heading, unit
        self._unit_index, self._decimal, self._warn = unit_index, decimal, warn
        self.has_unit = unit in field.units or unit_index is not None
        self._low, self._high = field.limits
        self._factor, self._offset = self._size(unit)
        self._is_plain = unit_index is None and (self._factor, self._offset) == (1, 0)
        self._other_mark = "." if decimal == "," else ","

    def __bool__(self) -> bool:
        return self.index is not None

    def text(self, cells: Cells) -> str:
        return "" if self.index is None else cells[self.index]

    def label(self, cells: Cells) -> str:
        """A name or a code. A spreadsheet's 12.0 is 12."""
        text = self.text(cells)
        whole = text[-1:] == "0" and _WHOLE.fullmatch(text)
        return whole[1] if whole else text

    def number(self, cells: Cells) -> float | None:
        if self.index is None:
            return None
        text = cells[self.index]
        if self._is_plain and self._other_mark not in text and "_" not in text and text[:2] != "99":
            try:  # the quick way, for long records
                value = float(text.replace(",", "."))
                if value >= 0 and self._low <= value < self._high:
                    return value
            except ValueError:
                pass
        unit = self.unit if self._unit_index is None else plain(cells[self._unit_index])
        return self.parse(text, unit or self.unit)

    def required(self, cells: Cells) -> float:
        value = self.number(cells)
        if value is None:
            raise InputError(f"{self.heading or self.field.name} is empty")
        return value

    def parse(self, text: str, unit: str) -> float | None:
        figures = text.lstrip("'").replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
        if is_missing(text):
            return None
        if (own := _WITH_UNIT.fullmatch(figures)) and plain(own[2]) in self.field.units:
            figures, unit = own[1], plain(own[2])
        figures = self._ungrouped(figures.rstrip("°"))
        if not typed.is_number(figures):
            raise InputError(f"{self.heading}: {text!r} is not a number")
        factor, offset = self._size(unit)
        value = float(f"{float(figures) * factor + offset:.15g}")
        fits = self._low <= value <= self._high
        if _DUMMY.fullmatch(figures) and (value <= -999 or value >= 99_999 or not fits):
            return None
        if value == 0 and self.field.zero_is_none:
            return None
        if not fits:
            raise InputError(
                f"{self.heading}: {text} is not between {self._low:.10g} and {self._high:.10g}; "
                "mend it, or put its unit in the heading"
            )
        return value

    def _ungrouped(self, text: str) -> str:
        if either := _EITHER_WAY.fullmatch(text):
            fraction, whole = text.replace(",", "."), text.replace(either[1], "")
            if either[1] == (self._decimal or "."):
                return fraction
            possible = [
                one
                for one in (fraction, whole)
                if self._low <= float(one) * self._factor + self._offset <= self._high
            ]
            if len(possible) == 1:
                return possible[0]
            if self._decimal is None:
                raise InputError(
                    f"{self.heading}: {text} may be {fraction} or {whole}; write it as one of those"
                )
            self._warn(f"in {self.heading}, {either[1]!r} is taken to mark thousands")
            return whole
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        return text.replace(",", ".")

    def _size(self, unit: str) -> tuple[float, float]:
        units = self.field.units
        if units and unit and unit not in units and not (is_remark(unit) and unit not in KNOWN):
            if unit in KNOWN or self._unit_index is not None:
                raise InputError(
                    f"{self.heading}: {unit!r} is no unit of {self.field.name}; mend it, or say "
                    "what the column holds with --column"
                )
            usual = self.field.usual_unit or next(iter(units))
            self._warn(f"the unit of {self.heading} is not known, and is taken as {usual}")
        size = units.get(unit, units.get(self.field.usual_unit, 1))
        return size if isinstance(size, tuple) else (size, 0)
