"""The array types that the reductions return."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def latitude_radians(latitude: ArrayLike) -> Floats:
    degrees = floats(latitude)
    if np.any(np.abs(degrees) > 90):
        raise ValueError("a latitude lies between -90 and 90 degrees")
    return floats(np.radians(degrees))
