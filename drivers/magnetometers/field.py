"""What makes a total-field reading believable."""

# What a GSM-19 can read. Over an iron ore the field is far from the Earth's usual one.
FIELD_RANGE_NT = (15_000.0, 120_000.0)
NO_FIELD = "the field is outside 15000 to 120000 nT; is there a signal?"
# A base named so is an observatory, and serves only where the survey's own base has nothing.
OBSERVATORY_PREFIX = "IAGA-"
_GOOD_GRADE = "7"


def checked_field_nt(field_nt: float) -> float:
    if not FIELD_RANGE_NT[0] <= field_nt <= FIELD_RANGE_NT[1]:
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
