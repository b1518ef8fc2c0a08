"""Trimble Penmap's user-defined CSV, exported with its format string as the header line.

The parameters are those of Trimble's help page "User defined CSV export formats". Once they are
plain headings, it is a point list like any other.
"""

import re

from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.sheets import reader
from tieback.drivers.files.text import decode

_PARAMETER = re.compile(r"\[(\w+)(?::([a-z]\w*))?(?::\d+)?\]", re.IGNORECASE)
_UNITS = {"meter": "m", "degree": "degrees"}


def recognises(head: str) -> bool:
    names = {name.lower() for name, _ in _PARAMETER.findall(head)}
    return "pointid" in names and bool(names & {"elevation", "ellipsoidheight"})


def read(data: bytes, hints: Hints) -> list[Contents]:
    text = _PARAMETER.sub(_heading, decode(data))
    return list(reader.read(text.encode(), hints))


def _heading(parameter: re.Match[str]) -> str:
    name, unit = parameter.groups()
    return f"{name} ({_UNITS.get(unit.lower(), unit)})" if unit else name


FORMAT = Format("penmap", "Trimble Penmap point list", recognises, read)
