"""Stations as GPX 1.1 waypoints, for a hand-held receiver or a phone."""

import re
from collections.abc import Iterator
from typing import TextIO
from xml.sax.saxutils import escape

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.exchange.export import Request, Writer
from tieback.logger.methods.stations.roster import Elevation, Station, checked_roster, elevations
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import printable, records
from tieback.logger.survey.places import Position

# Garmin's names. Other receivers show their usual mark.
_SYMBOLS = {"read": "Flag, Green", "again": "Flag, Red", "base": "Pin, Red"}
_UNREAD_SYMBOL = "Flag, Blue"
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def write_gpx(request: Request, output: TextIO) -> None:
    """One waypoint for each station that the table names. `stations` takes in the planned too."""
    known, heights = checked_roster(request.snapshot), elevations(request.snapshot)
    names = list(known)
    if request.table_name != "stations":
        named = (row.get("station") or row.get("sounding") for row in records(request.table))
        names = [name for name in dict.fromkeys(named) if name in known]
    unplaced = tuple(name for name in names if known[name].position is None)
    if len(unplaced) == len(names):
        raise InputError(
            f"no station of {request.table_name} has a position; import a plan or a station list"
        )
    if unplaced:
        count = counted(len(unplaced), "station")
        request.warnings.append(f"{count} without a position left out: {listed(unplaced)}")
    output.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="tieback" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<metadata>{_element('desc', request.about()[0])}</metadata>\n"
    )
    for name in names:
        if position := known[name].position:
            output.writelines(_waypoint(known[name], position, heights.get(name)))
    output.write("</gpx>\n")


def _waypoint(station: Station, position: Position, height: Elevation | None) -> Iterator[str]:
    """The schema fixes the order of the elements, and wants a longitude under 180."""
    longitude = (round(position.longitude, 7) + 180) % 360 - 180
    yield f'<wpt lat="{position.latitude:.7f}" lon="{longitude:.7f}">'
    if height:
        yield _element("ele", f"{height.metres:.2f}")
    yield _element("name", station.name)
    yield _element("cmt", f"{station.state}: {station.reason}" if station.reason else station.state)
    yield _element("src", station.position_source)
    yield _element("sym", _SYMBOLS.get(station.state, _UNREAD_SYMBOL))
    yield _element("type", station.state)
    yield "</wpt>\n"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(_NOT_XML.sub('?', printable(text)))}</{tag}>"


WRITERS = {"gpx": Writer(write_gpx, (".gpx",), has_comments=True)}
