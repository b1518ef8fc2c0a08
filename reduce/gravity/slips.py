"""What a number may have been before a slip of the pen. Chances are judgements, not counts."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple


class Slip(NamedTuple):
    value: float  # as it should have been written
    how: str
    chance: float  # among all slips of that number


def dial_slips(dial: float) -> list[Slip]:
    """The likeliest first. A dial is often misread by one turn of a wheel.

    >>> [slip.how for slip in dial_slips(2061.096) if slip.value in (2016.096, 2051.096)]
    ['misread by 10', 'two digits swapped']
    """
    misread = [
        Slip(round(dial + sign * size, 6), f"misread by {size}", chance)
        for size, chance in ((1, 0.15), (10, 0.08), (100, 0.06), (1000, 0.01))
        for sign in (1, -1)
    ]
    # Some change of a decimal fits any small error, so to name one would say nothing.
    return _ranked([*misread, *_miswritten(dial, 3, 0)])


def pen_slips(value: float, decimals: int, places: int) -> list[Slip]:
    """The likeliest first, for a number written with at least `decimals`.

    A changed or dropped digit is sought down to `places` after the point.

    >>> {slip.value: slip.how for slip in pen_slips(107.0, 0, 0)}[170]
    'two digits swapped'
    """
    return _ranked([Slip(-value, "sign lost", 0.01), *_miswritten(value, decimals, places)])


def _miswritten(value: float, decimals: int, places: int) -> Iterator[Slip]:
    decimals = max(decimals, len(f"{value:.6f}".rstrip("0").partition(".")[2]))
    # With a leading zero, since 102 miscopied as 012 is kept as 12.
    digits = f"0{round(abs(value) * 10**decimals):0{decimals + 1}}"

    def number(text: str, shift: int = 0) -> float:
        return int(text) / 10.0 ** (decimals + shift) * (-1 if value < 0 else 1)

    for shift in (3, 2, 1, -1):
        yield Slip(number(digits, shift), "decimal point misplaced", 0.01)
    for left, right in combinations(range(len(digits)), 2):
        is_adjacent = right == left + 1
        if digits[left] != digits[right] and (left or is_adjacent):
            swapped = list(digits)
            swapped[left], swapped[right] = digits[right], digits[left]
            chance = 0.05 if is_adjacent else 0.002
            yield Slip(number("".join(swapped)), "two digits swapped", chance)
    point = len(digits) - decimals
    for new in "0123456789":
        for at in range(1, min(point + places, len(digits))):
            if new != digits[at]:
                yield Slip(number(digits[:at] + new + digits[at + 1 :]), "one digit wrong", 0.004)
        for at in range(1, min(point + places, len(digits)) + 1):
            text = digits[:at] + new + digits[at:]
            if at <= point:
                yield Slip(number(text), "a digit dropped", 0.001)
            if point <= at < point + places:
                yield Slip(number(text, 1), "a digit dropped", 0.001)


def _ranked(slips: list[Slip]) -> list[Slip]:
    """Each value once, under its likeliest name."""
    by_value: dict[float, Slip] = {}
    for slip in sorted(slips, key=lambda slip: -slip.chance):
        by_value.setdefault(round(slip.value, 8), slip)
    return list(by_value.values())
