"""Units as they are written in headings and cells. Each table turns them into our own."""

import re
import unicodedata
from collections.abc import Mapping

# A factor, or a factor and then an offset.
Units = Mapping[str, float | tuple[float, float]]

_LETTERS = str.maketrans({"ρ": "rho", "ω": "ohm", "μ": "u", "δ": "d", "γ": "gamma", "σ": "sigma"})


def _named(*rows: tuple[str, float | tuple[float, float]]) -> Units:
    return {name: size for names, size in rows for name in names.split()}


LENGTH = _named(
    ("m meter meters metre metres metros masl mamsl amsl msnm mdpl", 1),
    ("cm", 0.01),
    ("mm", 0.001),
    ("km", 1000),
    ("ft feet foot pies", 0.3048),
    ("usft ftus", 1200 / 3937),
    ("in inch inches", 0.0254),
    ("yd yards", 0.9144),
)
TEMPERATURE = _named(
    ("c oc degc celsius", 1),
    ("f of degf fahrenheit", (5 / 9, -160 / 9)),
    ("k kelvin", (1, -273.15)),
)
PRESSURE = _named(
    ("hpa mb mbar millibar millibars", 1),
    ("pa", 0.01),
    ("kpa", 10),
    ("bar", 1000),
    ("mmhg torr", 1.33322387),
    ("inhg", 33.8638866),
    ("psi psia", 68.9475729),
)
GRAVITY = _named(
    ("mgal mgals milligal", 1),
    ("ugal microgal", 0.001),
    ("gu ums2", 0.1),
    ("nms2", 1e-4),
    ("gal", 1000),
    ("ms2", 1e5),
)
DIAL = _named(("div divisions cu su units counterunits", 1))
FIELD = _named(("nt gamma gammas nanotesla", 1), ("ut", 1000), ("pt", 0.001), ("gauss", 1e5))
VOLTAGE = _named(("v volt volts", 1), ("kv", 1e3), ("mv", 1e-3), ("uv", 1e-6))
CURRENT = _named(("a amp amps ampere", 1), ("ma", 1e-3), ("ua", 1e-6))
RESISTANCE = _named(
    ("ohm ohms", 1),
    ("mohm mohms milliohm", 1e-3),
    ("uohm", 1e-6),
    ("kohm", 1e3),
    ("megohm", 1e6),
)
RESISTIVITY = _named(
    ("ohmm ohmsm ohmmeter ohmmetre ohmmeters ohmxm wm ohm", 1),  # W is an omega that lost its font
    ("ohmft ohmfeet", 0.3048),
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
