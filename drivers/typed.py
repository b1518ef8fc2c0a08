"""Values as people type them."""

import math
import re
import unicodedata

from tieback.drivers.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LONGEST_NAME = 80


def is_number(text: str) -> bool:
    """Stricter than `float`, which also takes `nan`, `inf` and `1_000`."""
    return _NUMBER.fullmatch(text) is not None and math.isfinite(float(text))


def number(text: str, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number within limits, with a decimal point or a decimal comma."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not is_number(plain):
        raise InputError(f"{what}: {text!r} is not a number")
    value = float(plain)
    if not low <= value <= high:
        raise InputError(f"{what}: {plain} is not between {low:.10g} and {high:.10g}")
    return value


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
