"""One column of a sheet: its cells as text, or as numbers in our unit."""

import re
from collections.abc import Callable, Sequence

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.units import UNIT_SPELLINGS, Size, plain, read_value

Cells = Sequence[str]

_MISSING = re.compile(r"[-–—.*?]*|#?n/?a|n\.a\.|nan|nd|null|none|nil|#[a-z/0]+[!?]", re.IGNORECASE)
_DUMMY = re.compile(r"-9{3,}([.,]9*0*)?|-99[.,]9+0*|99999([.,]9*0*)?")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def has_thousands(labels: Sequence[str]) -> bool:
    """Whether 1.000 may be a thousand among these, and so another station than 1.

    >>> has_thousands(["1", "500", "1.000"]), has_thousands(["1.000", "2.000"])
    (True, False)
    """
    return any(map(str.isdecimal, labels)) and any(one[-4:] in (".000", ",000") for one in labels)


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
        is_noted: bool = False,
        decimal: str | None = None,
        warn: Callable[[str], None] = lambda message: None,
        has_thousands: bool = False,
    ) -> None:
        """It `is_noted` if its unit comes from a title or a footnote."""
        self.field, self.index, self.heading, self.unit = field, index, heading, unit
        self._unit_index, self._decimal, self._warn = unit_index, decimal, warn
        self.has_unit = unit in field.units or unit_index is not None
        self.has_own_unit = self.has_unit and not is_noted
        self.unit_used = unit if unit in field.units else field.default_unit
        self._low, self._high = field.limits
        self._has_thousands = has_thousands
        self._is_plain = self._size(unit) == 1 and unit_index is None
        self._other_mark = "." if decimal == "," else ","

    def __bool__(self) -> bool:
        return self.index is not None

    def text(self, cells: Cells) -> str:
        return "" if self.index is None else cells[self.index]

    def label(self, cells: Cells) -> str:
        """A name or a code. A spreadsheet's 12.0 is 12."""
        text = self.text(cells)
        whole = text[-1:] == "0" and not self._has_thousands and _WHOLE.fullmatch(text)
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
        if is_missing(text):
            return None
        field = self.field
        value, figures = read_value(
            text,
            self.heading,
            field.units,
            self._size(unit),
            field.limits,
            self._decimal,
            self._warn,
        )
        fits = self._low <= value <= self._high
        if _DUMMY.fullmatch(figures) and (value <= -999 or value >= 99_999 or not fits):
            return None
        if value == 0 and self.field.zero_is_none:
            return None
        if not fits:
            raise InputError(
                f"{self.heading}: {text} is not between {self._low:.10g} and {self._high:.10g}; "
                "correct it, or put its unit in the heading"
            )
        return value

    def _size(self, unit: str) -> Size:
        units = self.field.units
        may_be_unit = unit in UNIT_SPELLINGS or self._unit_index is not None
        if units and unit and unit not in units and may_be_unit:
            raise InputError(
                f"{self.heading}: {unit!r} is no unit of {self.field.name}; correct it, or say "
                "what the column holds with --column"
            )
        return units.get(unit, units.get(self.field.usual_unit, 1))
