"""Hankel transforms at many distances from one set of wavenumbers.

The filters are those of Guptasarma and Singh (1997), "New digital linear filters for Hankel J0
and J1 transforms", Geophysical Prospecting 45, 745-762, from libdlf (CC BY 4.0).
"""

import math
from typing import Literal

import numpy as np

from tieback.reduce.arrays import Floats

_NODES = np.arange(40)  # so many, because a contrast of 10,000 needs eight figures
_DIVISORS = np.array([math.prod(int(j - k) for k in _NODES if k != j) for j in _NODES], float)


def hankel_weights(order: Literal[0, 1], distances_m: Floats) -> tuple[Floats, Floats]:
    """Wavenumbers k in 1/m, and W such that W @ f(k) = ∫ f(k) J(kr) dk at each distance r.

    A filter's wavenumbers are evenly spaced in ln k, so distances with that same spacing can share
    them. The transform at any other distance is a Lagrange interpolation between those.
    """
    import libdlf

    base, weights = (libdlf.hankel.gupt_140_1997 if order else libdlf.hankel.gupt_120_1997)()
    step = math.log(base[-1] / base[0]) / (len(base) - 1)
    lag = np.log(distances_m.max() / distances_m) / step
    first = lag.astype(int)
    margin = len(_NODES) // 2 - 1
    offsets = (lag - first + margin)[:, None] - _NODES
    others = np.ones_like(offsets)  # the product of all offsets but a node's own
    others[:, 1:] = offsets[:, :-1].cumprod(axis=1)
    others[:, :-1] *= offsets[:, :0:-1].cumprod(axis=1)[:, ::-1]
    matrix = np.zeros((len(lag), first.max() + len(_NODES) + len(base) - 1))
    for row, start, shares in zip(matrix, first, others / _DIVISORS, strict=True):
        spread = np.convolve(shares, weights)
        row[start : start + len(spread)] = spread
    wavenumbers = base[0] / distances_m.max() * np.exp(step * (np.arange(matrix.shape[1]) - margin))
    return wavenumbers, matrix / distances_m[:, None]
