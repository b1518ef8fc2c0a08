"""Values as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from tieback.drivers.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LONGEST_NAME = 80
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a fraction, or thousands
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DECIMAL = re.compile(r"[+-]?[\d.,' ]*?\d*([.,])\d+([eE][+-]?\d+)?")


def is_number(text: str) -> bool:
    """Stricter than `float`, which also takes `nan`, `inf` and `1_000`."""
    return _NUMBER.fullmatch(text) is not None and math.isfinite(float(text))


def number(text: str, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within limits, as a person writes it."""
    figures = ungrouped(text, what, lambda value: low <= value <= high)
    return printed_number(figures if is_number(figures) else text, what, low, high)


def printed_number(text: str, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A number as an instrument prints it: a comma is a decimal mark, and never thousands."""
    figures = text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not is_number(figures):
        raise InputError(f"{what}: {text!r} is not a number")
    return within(float(figures), what, low, high)


def within(value: float, what: str, low: float, high: float) -> float:
    if not (math.isfinite(value) and low <= value <= high):
        raise InputError(f"{what}: {value:.10g} is not between {low:.10g} and {high:.10g}")
    return value


def ungrouped(
    text: str,
    what: str,
    is_possible: Callable[[float], bool],
    decimal: str | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> str:
    """The figures, with a decimal point and no marks between thousands.

    1,240 is taken in the one way that is possible, or else by the `decimal` mark if that is known.

    >>> [ungrouped(text, "R", lambda value: value < 10) for text in ("1,240", "1.234,5", "0,5")]
    ['1.240', '1234.5', '0.5']
    """
    text = text.strip().lstrip("'").replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if either := _EITHER_WAY.fullmatch(text):
        fraction, whole = text.replace(",", "."), text.replace(either[1], "")
        if either[1] == (decimal or "."):
            return fraction
        possible = [one for one in (fraction, whole) if is_possible(float(one))]
        if len(possible) == 1:
            return possible[0]
        if decimal is None:
            raise InputError(
                f"{what}: {text} may be {fraction} or {whole}; write it as one of those"
            )
        warn(f"in {what}, {either[1]!r} is taken to mark thousands")
        return whole
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return text.replace(",", ".")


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


def choice(text: str, what: str, *allowed: str) -> str:
    """One of `allowed`, in any letter case."""
    for word in allowed:
        if word.lower() == text.strip().lower():
            return word
    raise InputError(f"{what}: {text!r} is not one of {', '.join(allowed)}")


def name(text: str, what: str) -> str:
    """The name of a station or an instrument: any text, without the blanks around it."""
    trimmed = unicodedata.normalize("NFC", text.strip())  # macOS writes accents apart
    if not 0 < len(trimmed) <= _LONGEST_NAME:
        raise InputError(f"{what} needs a name of 1 to {_LONGEST_NAME} characters")
    return trimmed


def same_name(one: str, other: str) -> bool:
    """Whether two spellings mean one instrument, as G-191 and g191 do."""
    return re.sub(r"[\s_-]", "", one.casefold()) == re.sub(r"[\s_-]", "", other.casefold())


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
