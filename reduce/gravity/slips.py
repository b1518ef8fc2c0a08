"""What a dial may really have shown, if it was misread or miscopied."""

from itertools import combinations
from typing import NamedTuple


class Slip(NamedTuple):
    dial: float
    how: str
    chance: float  # among all slips of the dial; a judgement, not a count


def dial_slips(dial: float) -> list[Slip]:
    """The likeliest first.

    >>> [slip.how for slip in dial_slips(2061.096) if slip.dial in (2016.096, 2051.096)]
    ['misread by 10', 'two digits swapped']
    """
    slips = [
        Slip(round(dial + sign * size, 6), f"misread by {size}", chance)
        for size, chance in ((1, 0.15), (10, 0.08), (100, 0.06), (1000, 0.01))
        for sign in (1, -1)
    ]
    slips += [
        Slip(round(dial * 10.0**places, 6), "decimal point misplaced", 0.01)
        for places in (-3, -2, -1, 1)
    ]
    decimals = max(3, len(f"{dial:.6f}".rstrip("0").partition(".")[2]))
    # With a leading zero, since 102 miscopied as 012 is kept as 12.
    digits = f"0{round(abs(dial) * 10**decimals)}"
    for left, right in combinations(range(len(digits)), 2):
        is_adjacent = right == left + 1
        if digits[left] != digits[right] and (left or is_adjacent):
            swapped = list(digits)
            swapped[left], swapped[right] = digits[right], digits[left]
            value = int("".join(swapped)) / 10**decimals * (-1 if dial < 0 else 1)
            slips.append(Slip(value, "two digits swapped", 0.05 if is_adjacent else 0.002))
    return sorted(slips, key=lambda slip: -slip.chance)
