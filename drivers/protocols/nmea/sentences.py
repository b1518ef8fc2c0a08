"""The syntax of a sentence: `$`, a talker and type, fields, `*` and a checksum."""

import re
from functools import reduce
from operator import xor
from typing import NamedTuple

from tieback.drivers.typed import is_number

_SENTENCE = re.compile(r"[$!]([A-Z0-9]{3,8},[^*]*)(?:\*([0-9A-Fa-f]{2}))?")
_CHECKED = re.compile(rb"[$!]([A-Z0-9]{3,8},[ -#%-)+-~]*)\*([0-9A-Fa-f]{2})")
_ANGLE = re.compile(r"(\d{2,3})([0-5]\d(?:\.\d+)?)")


class Sentence(NamedTuple):
    type: str  # without the talker; a maker's own, such as PGRMZ, in full
    fields: list[str]
    checked: bool
    talker: str


def checksum(body: str) -> int:
    return reduce(xor, body.encode(), 0)


def read_sentence(line: bytes) -> Sentence:
    sentence = _SENTENCE.fullmatch(line.decode("ascii").strip())
    if not sentence:
        raise ValueError("not an NMEA sentence")
    body, stated = sentence.groups()
    if stated and int(stated, 16) != checksum(body):
        raise ValueError("bad checksum")
    address, *fields = body.split(",")
    talker = "" if address[0] == "P" else address[:2]
    return Sentence(address.removeprefix(talker), fields, bool(stated), talker)


def has_checked_sentence(data: bytes) -> bool:
    """A right checksum anywhere in these bytes shows that the baud rate is right."""
    return any(
        int(stated, 16) == checksum(body.decode()) for body, stated in _CHECKED.findall(data)
    )


def optional_number(text: str) -> float | None:
    """An empty field is missing, not zero."""
    if text and not is_number(text):
        raise ValueError(f"{text!r} is not a number")
    return float(text) if text else None


def position(fields: list[str]) -> tuple[float, float]:
    """
    >>> position(["4530.00", "S", "16715.00", "E"])
    (-45.5, 167.25)
    """
    return _degrees(fields[0], fields[1], "NS", 90), _degrees(fields[2], fields[3], "EW", 180)


def _degrees(text: str, side: str, sides: str, most: float) -> float:
    angle = _ANGLE.fullmatch(text)
    if not angle or side not in tuple(sides):
        raise ValueError("not a position")
    degrees = int(angle[1]) + float(angle[2]) / 60
    if degrees > most:
        raise ValueError("not a position")
    return degrees if side == sides[0] else -degrees
