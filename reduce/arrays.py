"""The array types that the reductions return, and the grouping of what they are given."""

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Item = TypeVar("Item")
Key = TypeVar("Key")


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def latitude_radians(latitude: ArrayLike) -> Floats:
    degrees = floats(latitude)
    if np.any(np.abs(degrees) > 90):
        raise ValueError("a latitude lies between -90 and 90 degrees")
    return floats(np.radians(degrees))


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Groups, and the items in each, keep their order."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
