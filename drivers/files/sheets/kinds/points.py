"""A GNSS receiver's point list: heights with their error or their kind of solution.

docs/methods/heights.md says what each maker's headings were taken from.
"""

import math
import re
from dataclasses import replace
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.kinds import stations
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.gnss import FIX_KINDS, LONGEST_POLE_M, ListedPoint, solution_quality

_ERROR = Field("", "", units.LENGTH, (0, 1000), zero_is_none=True)
_POLE = Field("", "", units.LENGTH, (0, LONGEST_POLE_M))
_OWN_FIELDS = (
    replace(
        _ERROR,
        name="height_rms",
        aliases="elevationrms verticalrms vrms verticalprecision vertprec cq1d sdorthoheight",
    ),
    replace(_ERROR, name="rms_3d"),
    replace(_ERROR, name="rms_2d"),
    Field("solution", "solutionstatus solutiontype satquality"),
    replace(_POLE, name="antenna_height", aliases="antheight poleheight"),
    Field("antenna_height_units"),
    replace(_POLE, name="antenna_already_off"),
    replace(_POLE, name="antenna_to_take_off"),
)
FIELDS = (
    replace(places.STATION, aliases=f"{places.STATION.aliases} pointid pointname"),
    places.NOTE,
    replace(places.ELEVATION, aliases=f"orthoheight {places.ELEVATION.aliases} gnssheigh"),
    stations.ELLIPSOIDAL_HEIGHT,
    *_OWN_FIELDS,
    *(
        replace(one, aliases=f"{one.aliases} wgs84{one.name}")
        if one.name in ("latitude", "longitude")
        else one
        for one in places.FIELDS
    ),
)
# Of these, only a list from Emlid Flow has all. Its heights are those of the ground.
_EMLID_HEADINGS = {"ellipsoidalheight", "elevationrms", "antennaheightunits"}
_OF_STATION_LISTS = ("gravity", "vertical_gradient", "surface_elevation")
# What a receiver writes beside its points, and has no bearing on them.
_BOOKKEEPING = re.compile(
    r"(feature)?code|[pghv]dop|(easting|northing|lateral)rms|sd(easting|northing)m?|cq[23]dm?|"
    r"tiltangle|averaging(start|end)|samples|base\w+|\w+satellites|sat(epochs|count)|antoffset\w*|"
    r"utcdatetime|csname|mountpoint|deviceserialnumber|horzprec"
)
_SAME_HEIGHT_M = 0.002


def fits(sheet: Sheet) -> bool:
    if not (sheet.has("station") and sheet.has("elevation", "ellipsoidal_height")):
        return False
    # Reference values would be lost here, so a list that has any stays a station list.
    given = [one for one in stations.FIELDS if one.name in _OF_STATION_LISTS]
    if any(one.rank(heading) is not None for one in given for heading in sheet.headings):
        return False
    solutions = (text for at in sheet.found.get("solution", ()) for text in sheet.sample(at))
    return sheet.has("height_rms", "rms_3d") or any(map(solution_quality, solutions))


def read(sheet: Sheet) -> list[Contents]:
    spoken = [units.plain(one.text) for one in sheet.headings]
    idle = [at for at, text in enumerate(spoken) if _BOOKKEEPING.fullmatch(text)]
    sheet.declined = [*sheet.declined, *filter(sheet.is_free, idle)]
    names, positions, heights = places.Names(sheet), places.Positions(sheet), _Heights(sheet)
    found: dict[str, dict[str, Any]] = {}

    def read_row(line: int, cells: Cells) -> None:
        values: dict[str, Any] = {}
        latitude, longitude = positions.at(cells)
        if latitude is not None:
            values |= {"latitude": latitude, "longitude": longitude}
        if point := heights.at(line, cells):
            values["gnss"] = point
        if not values:
            return sheet.skip(line, "no values")
        if (name := names.own(cells)) is None:
            raise InputError("the point has no name")
        if name in found:
            _ask_if_apart(sheet, line, name, found[name].get("gnss"), point)
        found[name] = min(values, found.get(name, values), key=_doubt_m)
        return None

    sheet.read_all(read_row)
    return [Contents(stations=found)]


def _doubt_m(values: dict[str, Any]) -> float:
    return _sd_m(values["gnss"]) if "gnss" in values else math.inf


def _sd_m(point: ListedPoint) -> float:
    kind = FIX_KINDS.get(point.get("quality", 0))
    return kind.sd_m(point.get("sd_m")) if kind else point.get("sd_m", math.inf)


def _ask_if_apart(
    sheet: Sheet, line: int, name: str, first: ListedPoint | None, again: ListedPoint | None
) -> None:
    sheet.warn("a point that is listed more than once takes its surest row, or else its last")
    if first and again:
        apart_m = abs(first["height_m"] - again["height_m"])
        if apart_m > max(0.1, 3 * math.hypot(_sd_m(first), _sd_m(again))):
            message = f"{name} is listed again with a height {apart_m:.2f} m from the first"
            sheet.ask("point-repeat", message, "remove or rename the wrong row", line)


class _Heights:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._is_emlid = {units.plain(one.text) for one in sheet.headings} >= _EMLID_HEADINGS
        self._level, self._ellipsoidal = map(self._length, ("elevation", "ellipsoidal_height"))
        self._rms = [self._length(name) for name in ("height_rms", "rms_3d", "rms_2d")]
        self._to_take_off = sheet["antenna_to_take_off"]
        self._off = sheet["antenna_already_off"] or sheet["antenna_height"]
        self._solution = sheet["solution"]
        self._datum = places.height_datum(sheet, self._level)
        self._ask_of_antenna()

    def _length(self, name: str) -> Column:
        """Emlid gives the project's unit only beside the antenna height."""
        sheet = self._sheet
        if self._is_emlid and sheet.has(name) and not sheet.unit(name):
            columns = sheet.found.get("antenna_height_units", ())
            stated = {units.plain(text) for at in columns for text in sheet.sample(at)}
            if len(stated) == 1 and stated <= units.LENGTH.keys():
                sheet.stated_units[name] = stated.pop()
        return sheet[name]

    def _ask_of_antenna(self) -> None:
        sheet, height = self._sheet, self._level or self._ellipsoidal
        if self._is_emlid or sheet.has("antenna_already_off", "antenna_to_take_off"):
            return
        if self._off:
            number = sheet.layout.number(self._off.index or 0)
            answer = (
                f"if so, give --column antenna_already_off={number}; if they are the antenna's, "
                f"give --column antenna_to_take_off={number}"
            )
        elif sheet.is_settled(height):
            return
        else:
            answer = (
                f"if so, give {sheet.option(height)}; if they are the antenna's, add a column "
                "headed antenna_to_take_off"
            )
        message = (
            "it does not say whether the antenna height is off; its heights are taken as the marks'"
        )
        sheet.ask("guessed-antenna", message, answer)

    def at(self, line: int, cells: Cells) -> ListedPoint | None:
        level_m, ellipsoidal_m = self._level.number(cells), self._ellipsoidal.number(cells)
        height_m = ellipsoidal_m if level_m is None else level_m
        if height_m is None:
            return None
        pole_m = self._to_take_off.required(cells) if self._to_take_off else 0.0
        point = ListedPoint(height_m=round(height_m - pole_m, 4))
        if ellipsoidal_m is not None:
            # A project with no geoid repeats the ellipsoidal height as its elevation.
            is_same = abs(height_m - ellipsoidal_m) < _SAME_HEIGHT_M
            point["datum"] = "ellipsoid" if is_same else "MSL"
            point["ellipsoidal_m"] = round((height_m if is_same else ellipsoidal_m) - pole_m, 4)
        elif self._datum:
            point["datum"] = self._datum
            if self._datum == "ellipsoid":
                point["ellipsoidal_m"] = point["height_m"]
        if antenna_m := pole_m or self._off.number(cells):
            point["antenna_m"] = round(antenna_m, 4)
        if sd_m := self._sd_m(cells):
            point["sd_m"] = round(sd_m, 4)
        if quality := self._quality(line, cells):
            point["quality"] = quality
        return point

    def _sd_m(self, cells: Cells) -> float | None:
        up_m, whole_m, across_m = (column.number(cells) for column in self._rms)
        if up_m or not whole_m:
            return up_m
        return math.sqrt(whole_m**2 - across_m**2) if across_m and across_m < whole_m else whole_m

    def _quality(self, line: int, cells: Cells) -> int | None:
        text = self._solution.text(cells)
        quality = solution_quality(text)
        if quality is None and not is_missing(text):
            self._sheet.ask(
                "guessed-solution",
                f"the solution {text!r} is not understood, so only its RMS ranks that height",
                "write it as fixed, float, DGPS or single",
                line,
            )
        return quality


KIND = Kind("GNSS point list", FIELDS, fits, read, order=89)
