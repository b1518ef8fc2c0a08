"""A gravity model's TOML file: the line, the regional and the bodies."""

import math
import re
import tomllib
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.text import tidy

REGIONALS = ("none", "constant", "linear", "quadratic", "cubic")  # by their number of terms
_FARTHEST_M = 1e9
_MOST_CORNERS = 1000
_EITHER_BODY = ("name", "density_contrast")


@dataclass(frozen=True)
class Polygon:
    name: str
    contrast_kg_m3: float | None  # None is to be fitted
    corners_m: list[tuple[float, float]]  # distance and elevation
    strike_m: tuple[float, float] | None  # the offsets of its ends; None is endless


@dataclass(frozen=True)
class Sphere:
    name: str
    contrast_kg_m3: float | None
    centre_m: tuple[float, float, float]  # distance, offset and elevation
    radius_m: float


@dataclass(frozen=True)
class Model:
    start: str
    end: str
    within_m: float | None
    regional: str
    bodies: list[Polygon | Sphere]


def parse_model(text: str) -> Model:
    try:
        top = tomllib.loads(tidy(text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not TOML: {error}. Put words in straight quotes, write numbers as 1200.5, "
            "and begin each body with [[polygon]] or [[sphere]]"
        ) from error
    top = _keys(top, "the model", ("from", "to"), ("within_m", "regional", "polygon", "sphere"))
    bodies: list[Polygon | Sphere] = []
    for kind, parse in (("polygon", _polygon), ("sphere", _sphere)):
        given = top.get(kind, [])
        for count, body in enumerate(given if isinstance(given, list) else [given], 1):
            if not isinstance(body, dict):
                raise InputError(f"begin each {kind} with a line that says [[{kind}]]")
            bodies.append(parse(body, f"{kind} {count}"))
    if not bodies:
        raise InputError("there is no body; add a [[polygon]] or a [[sphere]]")
    return Model(
        _name(top["from"], "from"),
        _name(top["to"], "to"),
        _length_m(top["within_m"], "within_m", 0) if "within_m" in top else None,
        typed.choice(str(top.get("regional", "linear")), "regional", *REGIONALS),
        bodies,
    )


def parse_contrast(text: str, what: str) -> float:
    """In kg/m³. As with any density, a value under 10 is g/cm³."""
    value = typed.number(text, what, -20_000, 20_000)
    return round(value * 1000, 6) if abs(value) < 10 else value


def _polygon(given: dict[str, Any], where: str) -> Polygon:
    body = _keys(given, where, ("corners_m",), (*_EITHER_BODY, "strike_m"))
    listed = body["corners_m"]
    if not isinstance(listed, list) or not 3 <= len(listed) <= _MOST_CORNERS:
        raise InputError(
            f"{where}: corners_m needs 3 to {_MOST_CORNERS} corners, as [[0, 0], [90, 0], [0, -50]]"
        )
    corners = [
        _pair_m(corner, f"{where}, corner {count}", "[distance, elevation]")
        for count, corner in enumerate(listed, 1)
    ]
    spokes = [(x - corners[0][0], z - corners[0][1]) for x, z in corners]
    if all(
        math.isclose(x * other_z, z * other_x) for (x, z), (other_x, other_z) in pairwise(spokes)
    ):
        raise InputError(f"{where}: its corners lie on one line; give it a width and a thickness")
    return Polygon(*_identity(body, where), corners, _strike_m(body.get("strike_m"), where))


def _strike_m(given: Any, where: str) -> tuple[float, float] | None:
    what = f"{where}, strike_m"
    if given is None:
        return None
    if not isinstance(given, list):
        half_m = _length_m(given, what, 0.001) / 2
        return -half_m, half_m
    ends = _pair_m(given, what, "one length, or the offsets of its two ends")
    if ends[0] == ends[1]:
        raise InputError(f"{what}: its two ends are the same; to the right of the line is negative")
    return ends


def _sphere(given: dict[str, Any], where: str) -> Sphere:
    body = _keys(
        given, where, ("distance_m", "elevation_m", "radius_m"), (*_EITHER_BODY, "offset_m")
    )
    distance, offset, elevation = (
        _length_m(body.get(key, 0), f"{where}, {key}")
        for key in ("distance_m", "offset_m", "elevation_m")
    )
    radius_m = _length_m(body["radius_m"], f"{where}, radius_m", 0.001)
    return Sphere(*_identity(body, where), (distance, offset, elevation), radius_m)


def _identity(body: dict[str, Any], where: str) -> tuple[str, float | None]:
    name, text = _name(body.get("name", where), where), str(body.get("density_contrast", "fit"))
    if text.strip().lower() == "fit":
        return name, None
    return name, parse_contrast(_figures(text), f'{where}, density_contrast (a number or "fit")')


def _keys(
    given: dict[str, Any], where: str, needed: tuple[str, ...], optional: tuple[str, ...]
) -> dict[str, Any]:
    """A misspelt key is refused, since leaving it out would change the model unseen."""
    found, known = {key.strip().lower(): value for key, value in given.items()}, needed + optional
    if len(found) < len(given):
        raise InputError(f"{where}: a key is given twice, in different letter case; keep one")
    for key in found:
        if key not in known:
            near = get_close_matches(key, known, n=1)
            hint = f"did you mean {near[0]}?" if near else f"it may have {', '.join(known)}"
            if key in ("from", "to", "within_m", "regional"):
                hint = "move that above the first body"
            raise InputError(f"{where} cannot have {key!r}; {hint}")
    if missing := [key for key in needed if key not in found]:
        raise InputError(f"{where} needs {' and '.join(f'{key} = ...' for key in missing)}")
    return found


def _name(given: Any, what: str) -> str:
    if type(given) not in (str, int):
        raise InputError(f"{what}: put the name in quotes")
    return typed.name(str(given), what)


def _pair_m(given: Any, what: str, form: str) -> tuple[float, float]:
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f"{what}: give {form}, with no comma inside a number")
    return _length_m(given[0], what), _length_m(given[1], what)


def _length_m(given: Any, what: str, least: float = -_FARTHEST_M) -> float:
    return typed.number(_figures(str(given)), what, least, _FARTHEST_M)


def _figures(text: str) -> str:
    if re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", text):
        raise InputError(f"the comma in {text!r} may mark thousands or decimals; write it without")
    return text
