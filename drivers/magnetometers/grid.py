"""Places on a taped grid, as crews write them in the names of their pegs."""

import re

_PART = r"[LS]?([-+]?\d+(?:\.\d+)?) ?([NSEW]?)"
_NAME = re.compile(rf"{_PART}(?:(?:[/ ,_]+|(?<=[NSEW])-?){_PART})?", re.ASCII | re.IGNORECASE)


def peg_place(name: str) -> tuple[float, float] | None:
    """The x and y that a name spells. Without compass letters, x comes first.

    >>> [peg_place(name) for name in ("100N/12.5W", "3 40", "L20E 5S", "25", "BASE", "S01")]
    [(-12.5, 100.0), (3.0, 40.0), (20.0, -5.0), (25.0, 0.0), None, None]
    """
    match = _NAME.fullmatch(name.upper())
    if match is None or (match[3] is None and name[0].isalpha()):
        return None
    first, first_side, second, second_side = match.groups("")
    one, other = (
        float(figure or 0) * (-1 if side in ("S", "W") else 1)
        for figure, side in ((first, first_side), (second, second_side))
    )
    is_turned = first_side in ("N", "S") or second_side in ("E", "W")
    return (other, one) if is_turned else (one, other)
