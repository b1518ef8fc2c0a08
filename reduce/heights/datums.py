"""What a height is above, from the name that was given to its datum."""

import re
from typing import Literal

DatumKind = Literal["sea level", "ellipsoid", "assumed", "unsure", "unstated"]

GPS_DATUM, UNSURE_DATUM = "GPS sea level", "GPS sea level or ellipsoid"
ELLIPSOID_DATUM = "ellipsoid"
ASSUMED_AT = "assumed at "
# The farthest that sea level lies from the ellipsoid, south of India.
MOST_GEOID_M = 107.0

_SEA_LEVEL = re.compile(
    r"\b(a?msl|m?asl|m?snm|nmm|m?dpl)\b|sea.?level|orth?om[eé]t|geoid|\begm|\b(mar|mer|laut)\b"
)
# A frame of reference with no geoid named beside it gives heights above its ellipsoid.
_ELLIPSOID = re.compile(r"ell?ips|\b(ell|hae)\b|wgs.?84|grs.?80|itrf|etrs|sirgas|nad.?83")
_NATIONAL = re.compile(r"navd|ngvd|cgvd|evr[fs]")


def datum_kind(datum: str | None) -> DatumKind:
    """Any name that is not an ellipsoid's is taken for a country's own sea level.

    >>> [datum_kind(one) for one in ("WGS84", "WGS84 + EGM96", "AHD", None)]
    ['ellipsoid', 'sea level', 'sea level', 'unstated']
    """
    if not datum:
        return "unstated"
    if datum == UNSURE_DATUM:
        return "unsure"
    if datum.startswith(ASSUMED_AT):
        return "assumed"
    words = datum.casefold()
    has_geoid = _SEA_LEVEL.search(words) or _NATIONAL.search(words)
    return "ellipsoid" if _ELLIPSOID.search(words) and not has_geoid else "sea level"


def datum_identity(datum: str | None) -> str:
    """Alike for two spellings of one datum, and empty for one that says no more than sea level.

    >>> [datum_identity(one) for one in ("NAVD 88", "navd-88", "m a.s.l.", "MSL")]
    ['navd88', 'navd88', '', '']
    """
    words = (datum or "").casefold().replace(".", "")
    return "" if _SEA_LEVEL.search(words) else re.sub(r"[\W_]", "", words)
