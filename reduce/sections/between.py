"""The ground between two layered soundings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats


class Layers(NamedTuple):
    tops_m: ArrayLike  # depths, from 0
    resistivities_ohm_m: ArrayLike


def between_ohm_m(one: Layers, other: Layers, share: float, depths_m: Floats) -> Floats:
    """Resistivity at depths, a share of the way from one sounding to the other.

    If both rise and fall in the same order, they are taken for the same layers, whose boundaries
    run straight. Otherwise nothing says which layer is which, and each depth is blended.

    >>> thin, thick, depths = Layers([0, 2], [10, 90]), Layers([0, 8], [10, 90]), floats([4, 6])
    >>> between_ohm_m(thin, thick, 0.5, depths).round()
    array([10., 90.])
    >>> between_ohm_m(thin, Layers([0], [10]), 0.5, depths).round()
    array([30., 30.])
    """
    tops = [floats(one.tops_m), floats(other.tops_m)]
    logarithms = [np.log(one.resistivities_ohm_m), np.log(other.resistivities_ohm_m)]
    if np.array_equal(np.diff(logarithms[0]) > 0, np.diff(logarithms[1]) > 0):
        tops = [(1 - share) * tops[0] + share * tops[1]] * 2
    first, second = (
        own[np.searchsorted(own_tops, depths_m, "right") - 1]
        for own, own_tops in zip(logarithms, tops, strict=True)
    )
    return floats(np.exp((1 - share) * first + share * second))
