"""What the user says about a file, and how it adds to what was said before."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from typing import Any, Self

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import UNUSED, VALUE, Hints
from tieback.drivers.times import parse_zone
from tieback.logger.survey.times import parse_date

_LISTS = (UNUSED, VALUE)  # each use of --column with these adds to a list


@dataclass(frozen=True)
class Options:
    """`Hints` explains each."""

    instrument: str | None = None
    role: str | None = None
    day: date | None = None
    day_first: bool | None = None
    zone: tzinfo | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    remark_lines: tuple[int, ...] = ()
    planned: bool | None = None

    @classmethod
    def parse(cls, texts: Mapping[str, str | None], columns: Mapping[str, str]) -> Self:
        """From the command's flags, or a form's fields of the same names."""
        role, day, order, zone = map(texts.get, ("role", "date", "date_order", "timezone"))
        positions = texts.get("positions")
        return cls(
            texts.get("instrument") or None,
            typed.choice(role, "role", "base", "rover") if role else None,
            parse_date(day) if day else None,
            typed.choice(order, "date order", "dmy", "mdy") == "dmy" if order else None,
            parse_zone(zone) if zone else None,
            columns,
            _line_numbers(texts.get("remarks") or ""),
            typed.choice(positions, "positions", "planned", "measured") == "planned"
            if positions
            else None,
        )

    def given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value not in (None, {}, ())}

    def added_to(self, earlier: Hints) -> Hints:
        """Questions are answered one at a time, so the earlier answers stay."""
        columns = _columns_after(earlier.columns, self.columns)
        lines = tuple(sorted({*earlier.remark_lines, *self.remark_lines}))
        return replace(replace(earlier, **self.given()), columns=columns, remark_lines=lines)


def column_pairs(texts: Iterable[str]) -> dict[str, str]:
    """
    >>> column_pairs(["Dial=A", " station = Name", "unused=Rise", "unused=Fall", ""])
    {'dial': 'A', 'station': 'Name', 'unused': 'Rise+Fall'}
    """
    found: dict[str, str] = {}
    for text in filter(str.strip, texts):
        ours, equals, theirs = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"write the column {text.strip()!r} as OURS=THEIRS, such as dial=A")
        ours = ours.lower()
        found[ours] = _joined(found.get(ours, ""), theirs) if ours in _LISTS else theirs
    return found


def _columns_after(earlier: Mapping[str, str], now: Mapping[str, str]) -> dict[str, str]:
    """A column cannot be both used and unused, so there the later word holds.

    >>> _columns_after({"tide": "5", "unused": "6+7"}, {"unused": "5", "note": "7"})
    {'note': '7', 'unused': '6+5'}
    """
    named = {name for theirs in now.values() for name in theirs.split("+")}
    listed = {name for ours in _LISTS for name in now.get(ours, "").split("+") if name}
    columns = {ours: theirs for ours, theirs in earlier.items() if theirs not in listed} | dict(now)
    for ours in _LISTS:
        columns.pop(ours, None)
        still = [name for name in earlier.get(ours, "").split("+") if name not in named]
        if joined := _joined(*still, now.get(ours, "")):
            columns[ours] = joined
    return columns


def _joined(*lists: str) -> str:
    return "+".join(dict.fromkeys(name for names in lists for name in names.split("+") if name))


def _line_numbers(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise InputError(f"--remarks takes line numbers, such as 1,14, not {text!r}")
    return tuple(sorted({*map(int, words)}))
