"""Positions, as given, into latitude and longitude."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING

from tieback.drivers import typed
from tieback.drivers.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

BAND_S_M = (3.5e6, 4.45e6)  # the northings of UTM's band S, at 32 to 40 degrees north
_SIDES = {"latitude": ("N", "S"), "longitude": ("E", "WO")}
# In English, Spanish, Portuguese, French, German and Indonesian. O alone is west or east.
_SIDE_WORDS = {
    word: side
    for side, words in {
        "N": "n north northern norte nord nordl nordlich nordliche boreal septentrional lu utara",
        "S": "s south southern sur sul sud sued sudl sudlich sudliche austral meridional "
        "ls selatan",
        "E": "e east eastern este leste est ost ostl ostlich ostliche oriental bt timur",
        "W": "w west western oeste ouest westl westlich westliche occidental bb barat",
    }.items()
    for word in words.split()
}
_FIGURES = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"([NSEWO]?) ?([-+]?) ?{_FIGURES}(?:(?: ?[°º˚D:] ?|[ -]){_FIGURES}"
    rf"(?:(?: ?['′’M:] ?|[ -]){_FIGURES})?)?[ °º˚'′’\"″”]*([NSEWO]?)"
)
_MARGIN_DEGREES = 4  # surveys do run over the edge of a zone
_BETWEEN = (
    r"(?<=[\d'′\"″°][NSns])[ ,;]*(?=\d)|(?<= [NSns])[ ,;]+(?=\d)",
    r"[ ,;]+(?=[EWew] ?\d)",
    r";|/|, ",
    r" +",
    ",",
)
_ZONE_FIRST = re.compile(r"(?:(\d\d? ?[C-Xc-x]) +(?=\d{5}))?(.*)", re.DOTALL)
_PLANE = re.compile(r"([-+]?\d+(?:[.,]\d*)?) ?m? ?[EN]?", re.IGNORECASE)
_LARGEST_ANGLE = 360


@cache
def transformer(crs: str) -> "Transformer":
    """From a system's easting and northing to WGS 84 longitude and latitude."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(f"{crs!r} is not a known coordinate system; try EPSG:32648") from error


def unproject(easting: float, northing: float, crs: str | None) -> tuple[float, float]:
    """Latitude and longitude in degrees."""
    if crs is None:
        raise InputError("eastings and northings need a coordinate system: set crs=EPSG:n")
    longitude, latitude = transformer(crs).transform(easting, northing)
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        raise InputError(f"{easting:.10g}, {northing:.10g} lies outside {crs}")
    return latitude, longitude


def side_of(word: str) -> str | None:
    """N, S, E or W, for a word that names one."""
    return _SIDE_WORDS.get(word.lower().replace("ü", "u").replace("ö", "o"))


def parse_angle(text: str, what: str, packed: bool = False) -> float:
    """A `latitude` or `longitude` in degrees. If `packed`, 1803.5 is 18° 3.5'.

    >>> [parse_angle(text, "latitude") for text in ("-0 30", "S 0°30.0'", "0:30:00S", "-0,5")]
    [-0.5, -0.5, -0.5, -0.5]
    """
    plain = " ".join(text.upper().replace("\N{MINUS SIGN}", "-").split()).lstrip("'")
    plain = re.sub(r"[^\W\dº_]{2,}", lambda word: side_of(word[0]) or word[0], plain)
    plain = plain.replace("DEG", "D")
    if typed.is_number(plain) and "E" in plain:
        plain = f"{float(plain):.15f}"
    match = _ANGLE.fullmatch(plain)
    if not match:
        raise InputError(f"{what}: {text!r} is not an angle; write 18.0583 or 18 03 30 N")
    parts = [float(part.replace(",", ".")) for part in match.groups()[2:5] if part]
    side, (positive, negative) = match[1] + match[6], _SIDES[what]
    if packed and len(parts) == 1:
        parts = list(divmod(parts[0], 100))
    if side and (side not in [positive, *negative] or (side == positive and match[2] == "-")):
        raise InputError(f"{what}: {text!r} has a letter that does not fit")
    # Programs round 59.996 seconds up to 60.00, or carry them to the minutes but no further.
    is_over = any(part >= 60 for part in parts[1:2]) or any(part > 60 for part in parts[2:])
    is_over &= parts[1:] != [60, 0]
    if side == "O" or any(part % 1 for part in parts[:-1]) or is_over:
        cause = "O may be east or west" if side == "O" else "minutes and seconds must be below 60"
        raise InputError(f"{what}: {text!r} is not an angle; {cause}")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    if degrees > (limit := 90 if what == "latitude" else 360):
        raise InputError(
            f"{what}: {text} is too large: it lies between -{limit} and {limit}. Are the two "
            "swapped? If a sheet runs degrees and minutes together, put (ddmm) in the heading"
        )
    return -degrees if match[2] == "-" or (side and side in negative) else degrees


def parse_position(text: str, crs: str | None = None) -> tuple[float, float]:
    """Latitude and longitude, from those, or from an easting and a northing with any UTM zone.

    >>> [parse_position(text) for text in ("16 45 N 120 30 E", "N16°45' E120°30'", "16,75 120,5")]
    [(16.75, 120.5), (16.75, 120.5), (16.75, 120.5)]
    """
    zone, rest = _ZONE_FIRST.fullmatch(text.strip()).groups()  # type: ignore[union-attr]
    words = rest.split()
    halves = [" ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])]
    splits = (re.split(between, rest) for between in _BETWEEN)
    first, second = next((one for one in splits if len(one) == 2), halves)
    if not first or len(words) % 2 and [first, second] == halves:
        raise InputError(
            f"{text!r} is not a latitude and a longitude, or an easting and a northing"
        )
    plane = [_PLANE.fullmatch(half.strip(" ,")) for half in (first, second)]
    if plane[0] and plane[1]:
        x, y = (typed.printed_number(one[1], "position") for one in (plane[0], plane[1]))
        if max(abs(x), abs(y)) > _LARGEST_ANGLE:
            return unproject_near(x, y, utm_system(zone, crs, y) if zone else crs)
    return parse_angle(first.strip(" ,"), "latitude"), parse_angle(second, "longitude")


def unproject_near(easting: float, northing: float, crs: str | None) -> tuple[float, float]:
    """Like `unproject`, but it refuses a place far outside the system's own area."""
    position = unproject(easting, northing, crs)
    if crs and not lies_near(crs, *position):
        raise InputError(
            f"{easting:.10g}, {northing:.10g} falls far outside {crs}; are easting and northing "
            "swapped, or is the survey's crs wrong?"
        )
    return position


def utm_system(zone: str, crs: str | None, northing: float) -> str:
    """The system of a zone such as 48N or 48Q: the survey's own, if it is in that zone."""
    match = re.fullmatch(r"0?([1-5]?\d|60) ?([C-X]?)(?:O[RU]TH)?", zone.upper())
    own = crs and transformer(crs).source_crs
    if crs and own and match and (own.utm_zone or "")[:-1] == match[1]:
        is_either = not match[2] or (match[2] == "S" and BAND_S_M[0] < northing < BAND_S_M[1])
        if is_either or (own.utm_zone or "").endswith("S") == (match[2] < "N" or match[2] == "S"):
            return crs
    if not match or not match[2]:
        raise InputError(
            f"{zone!r} is not a UTM zone; write it as 48N or 48S, or set the crs to it"
        )
    # S is taken as south, though it is also a band of the north: set the crs for that band.
    return f"EPSG:{(32700 if match[2] < 'N' or match[2] == 'S' else 32600) + int(match[1])}"


def system_name(crs: str) -> str:
    system = transformer(crs).source_crs
    return system.name if system else crs


@cache
def unit_m(crs: str) -> float:
    system = transformer(crs).source_crs
    return system.axis_info[0].unit_conversion_factor if system and system.is_projected else 1.0


def lies_near(crs: str, latitude: float, longitude: float) -> bool:
    """Whether a place is in or beside the area that a system is meant for."""
    west, south, east, north = _bounds(crs)
    width = (east - west) % 360 or 360
    return (
        south - _MARGIN_DEGREES <= latitude <= north + _MARGIN_DEGREES
        and (longitude - west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
    )


@cache
def _bounds(crs: str) -> tuple[float, float, float, float]:
    from pyproj import CRS

    area = CRS(crs).area_of_use
    return area.bounds if area else (-180, -90, 180, 90)
