"""A traverse is reduced in sections, each of which starts from a known height."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tieback.reduce.arrays import Floats


@dataclass(frozen=True)
class Section:
    """Heights above the first stop. An open section has no misclosure and no limit."""

    heights_m: Floats
    sds_m: Floats  # without the uncertainty of the known heights
    misclosure_m: float | None = None  # measured minus known
    limit_m: float | None = None


def split_at_ties(is_known: Sequence[bool]) -> Iterator[range]:
    """The stops of each section. Those before the first known height are taken backwards.

    >>> [list(stops) for stops in split_at_ties([False, True, False, True, False])]
    [[1, 0], [1, 2, 3], [3, 4]]
    """
    ties = [index for index, known in enumerate(is_known) if known]
    if not ties:
        raise ValueError("a traverse needs one station of known height")
    if ties[0] > 0:
        yield range(ties[0], -1, -1)
    for start, end in pairwise(ties):
        yield range(start, end + 1)
    if ties[-1] < len(is_known) - 1:
        yield range(ties[-1], len(is_known))
