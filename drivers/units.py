"""The units that instruments print and people write, and what each quantity can plausibly be."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.readings import UNITS

FOOT_M = 0.3048

# A factor, or a factor and then an offset.
Size = float | tuple[float, float]
Units = Mapping[str, Size]

_LETTERS = str.maketrans(
    {"ρ": "rho", "ω": "ohm", "μ": "u", "δ": "d", "γ": "gamma", "σ": "sigma"}
    | dict(zip("авкмо", "avkmo", strict=True))  # the Cyrillic of mV, mA and ohm
)


class Unit(NamedTuple):
    name: str
    quantity: str
    factor: float  # to the quantity's stored unit
    zero: float = 0.0  # what it shows at the stored unit's zero

    def convert(self, value: float) -> float:
        """In the stored unit. A value that cannot be is refused: its unit is likely wrong."""
        stored = (value - self.zero) * self.factor
        low, high = PLAUSIBLE[self.quantity]
        if not low <= stored <= high:
            raise InputError(
                f"{_spoken(self.quantity)}: {value:.10g} {self.name} is not between {low:g} and "
                f"{high:g} {UNITS[self.quantity]}; check the unit"
            )
        return stored


# The one table of what each quantity can be, in its stored unit: from a cable, a file or the keys.
PLAUSIBLE = {
    "air_temperature": (-90.0, 70.0),
    "altimeter": (-1500.0, 9500.0),
    "current": (1e-9, 1e3),
    "dial": (0.0, 10_000.0),
    "elevation": (-5000.0, 9000.0),
    "feedback": (-10_000.0, 10_000.0),  # some meters send their whole range down the cable
    "feedback_by_eye": (-200.0, 200.0),
    "gravity": (-1e6, 1e6),
    "ground_temperature": (-50.0, 150.0),
    "instrument_height": (-3.0, 3.0),
    "length": (-1e7, 1e7),
    "pressure": (300.0, 1200.0),
    "resistance": (-1e9, 1e9),
    "sight_distance": (0.0, 2000.0),
    "spacing": (0.001, 100_000.0),
    "staff": (-10.0, 10.0),  # below zero when it is held upside down, against a roof
    "total_field": (15_000.0, 120_000.0),  # a GSM-19's range; iron ore can reach its ends
    "voltage": (-1e6, 1e6),
}

# Mercury and water columns are the conventional ones, at standard gravity.
KNOWN_UNITS = (
    Unit("hPa", "pressure", 1.0),
    Unit("mbar", "pressure", 1.0),
    Unit("Pa", "pressure", 0.01),
    Unit("kPa", "pressure", 10.0),
    Unit("MPa", "pressure", 10_000.0),
    Unit("bar", "pressure", 1000.0),
    Unit("psi", "pressure", 68.94757293),
    Unit("inHg", "pressure", 33.8638864),
    Unit("mmHg", "pressure", 1.33322387),
    Unit("torr", "pressure", 1013.25 / 760),
    Unit("mH2O", "pressure", 98.0665),
    Unit("C", "air_temperature", 1.0),
    Unit("F", "air_temperature", 5 / 9, 32.0),
    Unit("K", "air_temperature", 1.0, 273.15),
    Unit("nT", "total_field", 1.0),
    Unit("gamma", "total_field", 1.0),
    Unit("pT", "total_field", 0.001),
    Unit("uT", "total_field", 1000.0),
    Unit("m", "altimeter", 1.0),
    Unit("ft", "altimeter", FOOT_M),
    Unit("mGal", "feedback", 1.0),
    Unit("uGal", "feedback", 0.001),
    Unit("ohm", "resistance", 1.0),
    Unit("milliohm", "resistance", 0.001),
    Unit("kohm", "resistance", 1000.0),
)
_SPELLINGS = {"mb": "mbar", "psia": "psi", "feet": "ft", "foot": "ft"}
_SPELLINGS |= dict.fromkeys(("metre", "metres", "meter", "meters"), "m")
_BY_SPELLING = {unit.name.lower(): unit for unit in KNOWN_UNITS}

# What an instrument of each kind measures.
QUANTITY_OF_KIND = {
    "gravimeter": "feedback",
    "magnetometer": "total_field",
    "altimeter": "altimeter",
    "barometer": "pressure",
    "thermometer": "air_temperature",
    "gps": "gps_fix",
    "resistivity": "resistance",
}


def unit_names(quantity: str | None = None) -> str:
    return ", ".join(unit.name for unit in KNOWN_UNITS if quantity in (None, unit.quantity))


@lru_cache(maxsize=256)  # asked for every line of a stream
def find_unit(text: str, quantity: str | None = None) -> Unit | None:
    """
    >>> [find_unit(text).name for text in ("IN HG", "°f", "degC", "µT")]
    ['inHg', 'F', 'C', 'uT']
    """
    spelling = re.sub(r"[\s°º']|^deg", "", re.sub("[µμ]", "u", text).lower())
    unit = _BY_SPELLING.get(_SPELLINGS.get(spelling, spelling))
    return unit if unit and quantity in (None, unit.quantity) else None


def parse_unit(text: str, what: str, quantity: str | None = None) -> Unit:
    if unit := find_unit(text, quantity):
        return unit
    raise InputError(f"{what}: {text!r} is not one of {unit_names(quantity)}")


def require_unit_of_kind(unit: str, kind: str) -> None:
    quantity = QUANTITY_OF_KIND[kind]
    if not find_unit(unit, quantity):
        choices = unit_names(quantity) or "deg"
        raise InputError(f"option unit: a {kind} does not read in {unit}, but in {choices}")


def _spoken(quantity: str) -> str:
    return quantity.replace("_", " ")


def _named(*rows: tuple[str, float]) -> Units:
    return {name: size for names, size in rows for name in names.split()}


def _of(quantity: str, **spellings: str) -> Units:
    """The units that instruments print, with the other spellings that sheets have for each."""
    return {
        name: (unit.factor, -unit.zero * unit.factor) if unit.zero else unit.factor
        for unit in KNOWN_UNITS
        if unit.quantity == quantity
        for name in (unit.name.lower(), *spellings.get(unit.name, "").split())
    }


LENGTH = {
    **_of(
        "altimeter",
        m="meter meters metre metres metro metros metern mts masl mamsl amsl msnm mdpl",
        ft="feet foot pies pes pieds pi fuss kaki",
    ),
    **_named(("cm centimetres centimeters centimetros zentimeter sentimeter", 0.01)),
    **_named(("mm millimetres millimeters milimetros millimeter milimeter", 0.001)),
    **_named(("km", 1000), ("usft ftus ussurveyfeet", 1200 / 3937)),
    **_named(
        ("in inch inches pulgadas polegadas pouces zoll inci", FOOT_M / 12),
        ("yd yards", 3 * FOOT_M),
    ),
}
TEMPERATURE = _of("air_temperature", C="oc degc celsius", F="of degf fahrenheit", K="kelvin")
PRESSURE = _of("pressure", mbar="mb millibar millibars", psi="psia")
GRAVITY = {
    **_of("feedback", mGal="mgals milligal milligals miligal", uGal="microgal microgals"),
    **_named(("gu ums2", 0.1), ("nms2", 1e-4), ("gal", 1000), ("ms2", 1e5)),
}
DIAL = _named(("div divisions divisiones skt cu su units counterunits", 1))
FIELD = {**_of("total_field", nT="nanotesla nanoteslas", gamma="gammas"), "gauss": 1e5}
VOLTAGE = _named(("v volt volts voltios", 1), ("kv", 1e3), ("mv", 1e-3), ("uv", 1e-6))
CURRENT = _named(("a amp amps ampere amperes amperios", 1), ("ma", 1e-3), ("ua", 1e-6))
RESISTANCE = {
    **_of("resistance", ohm="ohms om", milliohm="mohm mohms"),
    **_named(("uohm", 1e-6), ("megohm", 1e6)),
}
RESISTIVITY = _named(
    ("ohmm ohmsm ohmmeter ohmmetre ohmmeters ohmxm omm wm ohm", 1),  # W: an omega without its font
    ("ohmft ohmfeet", FOOT_M),
    ("ohmcm", 0.01),
    ("kohmm", 1e3),
)
CONCENTRATION = _named(("mgl mgl1 mgkg mgdm3 ppm", 1), ("ugl ugkg ppb", 1e-3), ("gl gkg", 1e3))
_MEASURES = (LENGTH, TEMPERATURE, PRESSURE, GRAVITY, DIAL, FIELD, VOLTAGE, CURRENT)
UNIT_SPELLINGS = {
    name for units in (*_MEASURES, RESISTANCE, RESISTIVITY, CONCENTRATION) for name in units
}
UNIT_SPELLINGS |= {
    "mmoll",
    "mmolkg",
    "meql",
    "meqkg",
    "epm",
    "permil",
}  # sized by the water's own fields


def plain_words(text: str) -> list[str]:
    """Lower case, without accents or punctuation.

    >>> plain_words("Élévation_(m)"), plain_words("ρa Ω·m"), plain_words("MΩ")
    (['elevation', 'm'], ['rhoa', 'ohm', 'm'], ['megohm'])
    """
    text = re.sub(r"\bM(Ω|[Oo]hm)", "megohm", unicodedata.normalize("NFKD", text))
    bare = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", bare.casefold().translate(_LETTERS))


def plain(text: str) -> str:
    return "".join(plain_words(text))


_LENGTHS = ("altimeter", "elevation", "instrument_height", "length", "sight_distance", "spacing")
_UNITS_OF: dict[str, Units] = {
    **dict.fromkeys((*_LENGTHS, "staff"), LENGTH),
    **dict.fromkeys(("air_temperature", "ground_temperature"), TEMPERATURE),
    **dict.fromkeys(("feedback", "feedback_by_eye", "gravity"), GRAVITY),
    "current": CURRENT,
    "dial": DIAL,
    "pressure": PRESSURE,
    "resistance": RESISTANCE,
    "total_field": FIELD,
    "voltage": VOLTAGE,
}
_WITH_UNIT = re.compile(r"([-+−–\d.,'’ ]*\d\.?(?:[eE][+-]?\d+)?) ?((?![eE][\d+-])[^\d.,].*)")


def split_unit(text: str, units: Units) -> tuple[str, str]:
    """A value's figures, and the one of these units that is written after them, if any."""
    text = re.sub(r"(?<=\d)['′’]$", " ft", text.strip()) if "ft" in units else text.strip()
    own = _WITH_UNIT.fullmatch(text)
    return (own[1], plain(own[2])) if own and plain(own[2]) in units else (text, "")


def read_value(
    text: str,
    what: str,
    units: Units,
    size: Size,
    limits: tuple[float, float],
    decimal: str | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> tuple[float, str]:
    """The value in our unit, and its bare figures. A unit after the number overrides `size`."""
    figures, unit = split_unit(text, units)
    size = units[unit] if unit else size
    factor, offset = size if isinstance(size, tuple) else (size, 0)

    def is_possible(value: float) -> bool:
        return limits[0] <= value * factor + offset <= limits[1]

    figures = typed.ungrouped(figures.rstrip("°"), what, is_possible, decimal, warn)
    if not typed.is_number(figures):
        has_unit = units and (unit or _WITH_UNIT.fullmatch(text.strip()))
        hint = f", or its unit is not one of {', '.join([*units][:6])}..." if has_unit else ""
        raise InputError(f"{what}: {text!r} is not a number{hint}")
    return float(f"{float(figures) * factor + offset:.15g}"), figures


def typed_value(text: str, quantity: str, unit: str | None = None, what: str = "") -> float:
    """A plausible value in the stored unit. It is in `unit` unless another is typed after it.

    >>> typed_value("50 F", "air_temperature"), typed_value("1,000", "pressure", "mbar")
    (10.0, 1000.0)
    """
    what, units, (low, high) = what or _spoken(quantity), _UNITS_OF[quantity], PLAUSIBLE[quantity]
    if unit and plain(unit) not in units:
        raise InputError(
            f"{what}: {unit!r} is not one of {unit_names(quantity) or ', '.join(units)}"
        )
    value, _ = read_value(text, what, units, units[plain(unit)] if unit else 1, (low, high))
    if not low <= value <= high:
        stored = next(name for name, size in units.items() if size == 1)
        raise InputError(
            f"{what}: {text.strip()} is not between {low:g} and {high:g} "
            f"{UNITS.get(quantity, stored)}; check the unit"
        )
    return value
