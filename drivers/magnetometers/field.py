"""What makes a total-field reading believable."""

from tieback.drivers.units import PLAUSIBLE

NO_FIELD = "the field is outside {:g} to {:g} nT; is there a signal?".format(
    *PLAUSIBLE["total_field"]
)
# A base named so is an observatory, and serves only where the survey's own base has nothing.
OBSERVATORY_PREFIX = "IAGA-"
_GOOD_GRADE = "7"


def is_field(field_nt: float) -> bool:
    low_nt, high_nt = PLAUSIBLE["total_field"]
    return low_nt <= field_nt <= high_nt


def checked_field_nt(field_nt: float) -> float:
    if not is_field(field_nt):
        raise ValueError(NO_FIELD)
    return field_nt


def quality_flags(quality: str) -> str:
    """GEM's two digits grade the signal's length and its strength, each from 0 to 9.

    >>> [quality_flags(quality) for quality in ("99", "79", "59", "90", "a")]
    ['', '', 'poor-signal', 'no-signal', '']
    """
    if not quality.isdigit():
        return ""
    grades = quality.zfill(2)[-2:]  # a spreadsheet drops the leading zero
    if "0" in grades:
        return "no-signal"
    return "poor-signal" if min(grades) < _GOOD_GRADE else ""
