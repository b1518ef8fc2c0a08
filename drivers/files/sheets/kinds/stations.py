"""A station list: positions, heights, reference gravity and any other figures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline, words
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet

_GRADIENT = {"mgalm": 1, "mgalperm": 1, "ugalm": 1e-3, "ugalperm": 1e-3, "ugalcm": 0.1}
_GRADIENT |= {"nms2m": 1e-4, "eotvos": 1e-4}
ELLIPSOIDAL_HEIGHT = replace(
    places.ELEVATION,
    name="ellipsoidal_height",
    aliases="heightellipsoidal ellipsoidheight ellipheight ellheight hae alturaelipsoidal "
    "altitudegeometrica alturageometrica "
    "altitudeelipsoidal hauteurellipsoidale ellipsoidischehohe tinggielipsoid",
    wordy="",
)
FIELDS = (
    replace(places.STATION, aliases=f"{places.STATION.aliases} {places.BASE_NAMES}"),
    places.LINE,
    places.NOTE,
    places.ELEVATION,
    ELLIPSOIDAL_HEIGHT,
    Field("elevation_sd", "elevsd heightsd sdelevation", units.LENGTH, (0, 1000)),
    replace(places.ELEVATION, name="surface_elevation", aliases="", wordy=""),
    Field("height_datum", "verticaldatum", carried=True),
    Field(
        "gravity",
        "referencegravity absolutegravity knowngravity observedgravity gravityvalue absg gabs gobs "
        "obsg grav gravedad gravidade gravite pesanteur schwere gayaberat g",
        units.GRAVITY,
        (-1e6, 1e6),
    ),
    Field("gravity_sd", "sdgravity gsd gravityerror gravityuncertainty", units.GRAVITY, (0, 100)),
    Field(
        "vertical_gradient",
        "gravitygradient vgg vg dgdz dgdh gradientmgalperm gradientmgalm gradient",
        _GRADIENT,
        (-0.6, 0.6),
        zero_is_none=True,
    ),
    Field(
        "gradient_sd", "sdgradient verticalgradientsd vggsd gradientsdmgalperm", _GRADIENT, (0, 0.3)
    ),
    Field("gravity_height", "referenceheight refheight transferheight", units.LENGTH, (-3, 3)),
    *timeline.FIELDS[:2],
    *places.FIELDS,
)
_KEYS = {
    "elevation": "elevation_m",
    "elevation_sd": "elevation_sd_m",
    "surface_elevation": "surface_elevation_m",
    "gravity": "gravity_mgal",
    "gravity_sd": "gravity_sd_mgal",
    "vertical_gradient": "gradient_mgal_per_m",
    "gradient_sd": "gradient_sd_mgal_per_m",
    "gravity_height": "gravity_height_m",
}
_AS_READINGS = "dial=HEADING, or total_field=, altimeter= or pressure="
_OTHER = Field("value")
_GRAVS2 = re.compile(r"\d+ \S+ -?\d\d?\.\d{4,} -?\d+\.\d{4,}( -?[\d.]+){4}")


def fits(sheet: Sheet) -> bool:
    if not sheet.has("station"):
        return False
    if sheet.has("vertical_gradient") and "vertical_gradient" not in sheet.chosen:
        name, unit = sheet.headings[sheet.found["vertical_gradient"][0]].readings[0]
        if unit not in _GRADIENT and (unit or name == "gradient"):
            del sheet.found["vertical_gradient"]  # it may be one of heat, or of the magnetic field
    is_timed = sheet.has("time")
    return _has_own_values(sheet) or (bool(sheet.spare_figures()) and not is_timed)


def _has_own_values(sheet: Sheet) -> bool:
    return sheet.has(*_KEYS, "ellipsoidal_height", "latitude", "longitude", "position", "easting")


def read(sheet: Sheet) -> list[Contents]:
    names, positions = places.Names(sheet, by_line=True), places.Positions(sheet)
    columns = {key: sheet[name] for name, key in _KEYS.items()}
    ellipsoidal = not sheet.has("elevation")
    if ellipsoidal:
        columns["elevation_m"] = sheet["ellipsoidal_height"]
    _claim_datum(sheet)
    datum = sheet["height_datum"]
    usual_datum = "ellipsoid" if ellipsoidal else places.height_datum(sheet, columns["elevation_m"])
    others = [sheet.column(_OTHER, index) for index in sheet.spare_figures()]
    unsure = [one for one in others if one.index not in sheet.kept]
    if unsure and sheet.has("time"):
        sheet.ask(
            "guessed-kind",
            f"it is taken as a station list, though it has times; {unsure[0].heading} is only kept",
            f"if it holds readings, name it: {_AS_READINGS}; if not, give --column "
            f"value={'+'.join(str(sheet.layout.number(one.index or 0)) for one in others)}",
        )
    elif unsure and not _has_own_values(sheet):
        sheet.warn(
            f"it is taken as a station list; if {unsure[0].heading} holds readings, undo this and "
            f"name it with --column {_AS_READINGS}"
        )
    _ask_of_gravity(sheet, columns["gravity_mgal"])
    stations: dict[str, dict[str, Any]] = {}

    def read_row(line: int, cells: Cells) -> None:
        values: dict[str, Any] = {key: column.number(cells) for key, column in columns.items()}
        values["latitude"], values["longitude"] = positions.at(cells)
        if values["elevation_m"] is not None:
            values["height_datum"] = datum.text(cells) or usual_datum
        if values["gradient_mgal_per_m"]:  # it is printed with either sign
            values["gradient_mgal_per_m"] = abs(values["gradient_mgal_per_m"])
        if values["gravity_mgal"] is None and values.pop("gravity_height_m") is not None:
            sheet.skip(line, "a reference height with no gravity")
        for column in others:
            try:
                values[f"value:{column.heading}"] = column.number(cells)
            except InputError:
                sheet.skip(line, f"{column.heading} is not a number")
        values = {key: value for key, value in values.items() if value is not None}
        if not values:
            return sheet.skip(line, "no values")
        if (name := names.own(cells)) is None:
            raise InputError("the station has no name")
        held = stations.setdefault(name, {})
        if clashes := [key for key in values if held.get(key, values[key]) != values[key]]:
            raise InputError(
                f"station {name} is listed before with another {clashes[0].removeprefix('value:')}"
                "; keep one row, or if these are readings, name them with "
                f"--column {_AS_READINGS}"
            )
        return held.update(values)

    sheet.read_all(read_row)
    return [Contents(stations=stations)]


def _claim_datum(sheet: Sheet) -> None:
    """A column of MSL or ellipsoid says what the heights are above, under any heading."""
    claimed = {index for name, found in sheet.found.items() if name != "note" for index in found}
    for index in filter(sheet.is_free, range(len(sheet.headings))):
        texts = set(sheet.sample(index))
        are_datums = texts and all(len(text) < 16 and words.height_datum(text) for text in texts)
        if are_datums and index not in claimed and not sheet.has("height_datum"):
            sheet.claim("height_datum", index)


def _ask_of_gravity(sheet: Sheet, gravity: Column) -> None:
    size_mgal = sheet.typical("gravity")
    if not 0 < size_mgal < 9e5 or sheet.is_settled(gravity):
        return
    unit = "Gal" if 976 < size_mgal < 984 else "m/s2" if 9.76 < size_mgal < 9.84 else ""
    sheet.ask(
        "guessed-unit",
        "its gravity is not absolute in mGal, yet becomes each station's reference value",
        f"if it is absolute, give {sheet.option(gravity, unit)}; "
        * bool(unit)
        + f"if it is on a local datum, give {sheet.option(gravity)}; if it is a result, give "
        f"--column unused={sheet.layout.number(gravity.index or 0)}",
    )


def _gravs2_headings(words: Cells) -> Sequence[str] | None:
    if not _GRAVS2.fullmatch(" ".join(words)):
        return None
    return "station", "description", "latitude", "longitude", "elevation"


KIND = Kind("station list", FIELDS, fits, read, order=90, headless=_gravs2_headings)
