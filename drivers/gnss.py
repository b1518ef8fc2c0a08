"""The kinds of GNSS fix, and how far the height of each can be trusted."""

import re
from typing import NamedTuple, Required, TypedDict

from tieback.drivers.typed import within
from tieback.drivers.units import typed_value

LONGEST_POLE_M = 10.0
# Worth 0.02 mGal in the Bouguer anomaly.
POOR_SD_M = 0.1


class FixKind(NamedTuple):
    name: str
    usual_sd_m: float  # of its height, where the receiver states none
    least_sd_m: float  # a receiver's own figure leaves out multipath and wrong ambiguities

    def sd_m(self, stated_m: float | None) -> float:
        return self.usual_sd_m if stated_m is None else max(stated_m, self.least_sd_m)


FIXED, FLOAT, DIFFERENTIAL, ALONE = 4, 5, 2, 1
RTK = (FIXED, FLOAT)
# By GGA's quality number.
FIX_KINDS = {
    FIXED: FixKind("RTK fixed", 0.03, 0.01),
    FLOAT: FixKind("RTK float", 0.7, 0.3),
    DIFFERENTIAL: FixKind("differential", 3.0, 1.0),
    9: FixKind("SBAS", 3.0, 1.0),
    3: FixKind("uncorrected", 8.0, 3.0),
    ALONE: FixKind("uncorrected", 8.0, 3.0),
}
# The first that a point list's words fit. "Not fixed" and "no fix" fit none.
_SOLUTION_WORDS = {
    FLOAT: r"float|\bflt\b",
    DIFFERENTIAL: r"dgps|dgnss|sbas|waas|egnos|differential|\bcode\b",
    ALONE: r"single|autonomous|navigat|uncorrected|standalone",
    FIXED: r"^(?!.*\b(no|not|gps)\b).*(\b|rtk)fix(ed)?\b",
}


def typed_antenna_m(text: str) -> float:
    what = "the antenna height"
    return within(typed_value(text, "length", what=what), what, 0, LONGEST_POLE_M)


def solution_quality(text: str) -> int | None:
    """
    >>> [solution_quality(one) for one in ("FIX", "RTK Float", "Phase Fixed", "No fix")]
    [4, 5, 4, None]
    """
    words = text.lower().replace("_", " ")
    return next((key for key, own in _SOLUTION_WORDS.items() if re.search(own, words)), None)


class ListedPoint(TypedDict, total=False):
    """A station's value `gnss`, from a receiver's point list. Its heights are those of the mark."""

    height_m: Required[float]
    datum: str  # of that height
    ellipsoidal_m: float
    sd_m: float
    quality: int  # a key of FIX_KINDS
    antenna_m: float  # taken off already
