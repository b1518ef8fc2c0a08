"""Units as they are written in headings and cells. Each table turns them into our own."""

import re
import unicodedata
from collections.abc import Mapping

from tieback.drivers.units import FOOT_M, KNOWN_UNITS

# A factor, or a factor and then an offset.
Units = Mapping[str, float | tuple[float, float]]

_LETTERS = str.maketrans(
    {"ρ": "rho", "ω": "ohm", "μ": "u", "δ": "d", "γ": "gamma", "σ": "sigma"}
    | dict(zip("авкмо", "avkmo", strict=True))  # the Cyrillic of mV, mA and ohm
)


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
        m="meter meters metre metres metros masl mamsl amsl msnm mdpl",
        ft="feet foot pies",
    ),
    **_named(("cm", 0.01), ("mm", 0.001), ("km", 1000), ("usft ftus", 1200 / 3937)),
    **_named(("in inch inches", FOOT_M / 12), ("yd yards", 3 * FOOT_M)),
}
TEMPERATURE = _of("air_temperature", C="oc degc celsius", F="of degf fahrenheit", K="kelvin")
PRESSURE = _of("pressure", mbar="mb millibar millibars", psi="psia")
GRAVITY = {
    **_of("feedback", mGal="mgals milligal", uGal="microgal"),
    **_named(("gu ums2", 0.1), ("nms2", 1e-4), ("gal", 1000), ("ms2", 1e5)),
}
DIAL = _named(("div divisions cu su units counterunits", 1))
FIELD = {**_of("total_field", nT="nanotesla", gamma="gammas"), "gauss": 1e5}
VOLTAGE = _named(("v volt volts", 1), ("kv", 1e3), ("mv", 1e-3), ("uv", 1e-6))
CURRENT = _named(("a amp amps ampere", 1), ("ma", 1e-3), ("ua", 1e-6))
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
KNOWN = {name for units in (*_MEASURES, RESISTANCE, RESISTIVITY, CONCENTRATION) for name in units}
KNOWN |= {"mmoll", "mmolkg", "meql", "meqkg", "epm", "permil"}  # sized by the water's own fields


def plain_words(text: str) -> list[str]:
    """Lower case, without accents or punctuation.

    >>> plain_words("Élévation_(m)"), plain_words("ρa Ω·m"), plain_words("MΩ")
    (['elevation', 'm'], ['rhoa', 'ohm', 'm'], ['megohm'])
    """
    text = re.sub(r"\bM(Ω|[Oo]hm)", "megohm", unicodedata.normalize("NFKD", text))
    bare = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", bare.lower().translate(_LETTERS))


def plain(text: str) -> str:
    return "".join(plain_words(text))
