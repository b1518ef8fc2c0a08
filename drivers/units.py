"""The units that instruments print and people type, and what each quantity can plausibly be."""

import re
from functools import lru_cache
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.readings import UNITS

FOOT_M = 0.3048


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


PLAUSIBLE = {
    "pressure": (300.0, 1200.0),
    "air_temperature": (-90.0, 70.0),
    "total_field": (15_000.0, 120_000.0),
    "altimeter": (-1500.0, 9500.0),
    "feedback": (-10_000.0, 10_000.0),
    "resistance": (-1e9, 1e9),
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


def typed_value(text: str, quantity: str, unit: str | None = None) -> float:
    """A typed number in the stored unit. It is in `unit` unless another is typed after it.

    >>> typed_value("50 F", "air_temperature"), typed_value("1000", "altimeter", "ft")
    (10.0, 304.8)
    """
    what = _spoken(quantity)
    if suffixed := re.fullmatch(r"(.*?[\d.])\s*((?![eE][\d+-])[°'a-zA-Zµμº].*)", text.strip()):
        text, unit = suffixed.groups()
    return parse_unit(unit or UNITS[quantity], what, quantity).convert(typed.number(text, what))


def _spoken(quantity: str) -> str:
    return quantity.replace("_", " ")
