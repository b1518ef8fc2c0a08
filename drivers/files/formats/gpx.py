"""GPX 1.0 and 1.1 waypoints, as receivers, QGIS and phone apps write them.

The schema is at topografix.com/GPX/1/1. Positions are WGS 84 degrees, and heights are metres.
"""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.text import at_line, decode, is_unicode, tidy
from tieback.drivers.units import PLAUSIBLE

PLANNED_SOURCE = "planned"  # the <src> of a waypoint that tieback wrote from a plan

_POINTS = ("wpt", "rtept", "trkpt")
_START = re.compile(r"\s*(<[?!].*?>\s*)?<(\w+:)?gpx[\s>]", re.DOTALL)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
# QGIS writes a layer's own fields as extensions, unless one of them is called name.
_NAME_TAGS = ("name", "station", "station_id", "stn", "site", "point", "label", "id")


@dataclass
class _Point:
    tag: str
    line: int
    attributes: dict[str, str]
    texts: dict[str, str] = field(default_factory=dict)  # by the tag of each child or extension


class _Parser:
    """It takes no document type, and so expands no entity and opens no other file."""

    def __init__(self) -> None:
        self.points: list[_Point] = []
        self.counts: Counter[str] = Counter()
        self._open: list[str] = []
        self._text: list[str] = []
        self._point: _Point | None = None
        self._expat = expat.ParserCreate()
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text.append

    def parse(self, text: str) -> None:
        body = text.lstrip()
        self._blank_lines = text.count("\n", 0, len(text) - len(body))
        try:
            self._expat.Parse(body.rstrip("\x00\x1a \n"), True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno + self._blank_lines}: the GPX is damaged or cut short "
                f"({expat.ErrorString(error.code)}); export it again"
            ) from error

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError("it has a DOCTYPE, which is no part of GPX; remove that, or export again")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        if tag in _POINTS and "extensions" not in self._open:
            self.counts[tag] += 1
            if tag != "trkpt":
                line = self._expat.CurrentLineNumber + self._blank_lines
                self._point = _Point(tag, line, attributes)
                self.points.append(self._point)
        self._open.append(tag)
        self._text.clear()

    def _end(self, name: str) -> None:
        tag, text = self._open.pop(), " ".join(tidy("".join(self._text)).split())
        self._text.clear()
        if self._point and tag == self._point.tag:
            self._point = None
        elif self._point and text and self._open[-1] in (self._point.tag, "extensions"):
            self._point.texts.setdefault(tag, text)


def read(data: bytes, hints: Hints) -> list[Contents]:
    """A plan, unless the user says that the positions were measured."""
    parser, found = _Parser(), Contents()
    parser.parse(_decoded(data))
    used = "wpt" if parser.counts["wpt"] else "rtept"
    for tag, noun in (("rtept", "route point"), ("trkpt", "track point")):
        if tag != used and parser.counts[tag]:
            found.left_out.append(typed.counted(parser.counts[tag], noun))
    points = [one for one in parser.points if one.tag == used]
    if not points:
        raise InputError(
            "it has no waypoint or route" + ", only a track" * bool(parser.counts["trkpt"]) + "; "
            "export the stations as waypoints"
        )
    _name_the_unnamed(points, hints.name, found)
    for point in points:
        with at_line(point.line):
            _take(point, found, hints.planned is False)
    if hints.planned is False:
        _as_measured(found)
    return [found]


def _decoded(data: bytes) -> str:
    if not is_unicode(data) and (declared := _DECLARED.match(data)):
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    return decode(data)


def _name_the_unnamed(points: list[_Point], file_name: str, found: Contents) -> None:
    """After the file, so that two files without names do not replace each other's stations."""
    made = []
    for number, point in enumerate(points, 1):
        name = next((point.texts[tag] for tag in _NAME_TAGS if tag in point.texts), None)
        if name is None:
            made.append(name := f"{file_name[:12]}-{number:03}")
        point.texts["name"] = name
    if made:
        found.warnings.append(
            f"{typed.counted(len(made), 'waypoint')} had no name; the first is now {made[0]}"
        )


def _take(point: _Point, found: Contents, is_measured: bool) -> None:
    name = typed.name(point.texts["name"], "a waypoint")
    latitude, longitude = (
        typed.printed_number(point.attributes.get(key, ""), f"{key} of {name}", -most, most)
        for key, most in (("lat", 90), ("lon", 180))
    )
    if latitude == longitude == 0:
        found.left_out.append(f"{name}, at 0, 0, which means no position")
        return
    if is_measured and point.texts.get("src") == PLANNED_SOURCE:
        found.left_out.append(f"{name}, whose position came from a plan")
        return
    elevation_m = None
    if "ele" in point.texts:
        try:
            elevation_m = typed.printed_number(point.texts["ele"], "ele", *PLAUSIBLE["elevation"])
        except InputError:
            found.left_out.append(f"the height of {name}, {point.texts['ele']}")
    first = found.planned.setdefault(name, (latitude, longitude, elevation_m))
    if first[:2] != (latitude, longitude):
        raise InputError(f"an earlier waypoint, at another place, is also {name}; rename one")


def _as_measured(found: Contents) -> None:
    """A given height would go before a levelled one, and a hand-held's is metres out."""
    for name, (latitude, longitude, _) in found.planned.items():
        found.stations[name] = {"latitude": latitude, "longitude": longitude}
    if any(place[2] is not None for place in found.planned.values()):
        found.left_out.append("the heights, since GPX does not say how good they are")
    found.planned = {}


FORMAT = Format("gpx", "GPX waypoints", lambda head: bool(_START.match(head)), read)
