"""Checks that the exported reductions share. Each error names the argument."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats


def columns(**given: ArrayLike) -> list[NDArray[Any]]:
    """Arrays as long as the first. A single value of any other stands for every row."""
    arrays = {name: np.asarray(values) for name, values in given.items()}
    first_name, first = next(iter(arrays.items()))
    if first.ndim != 1 or not first.size:
        raise ValueError(f"{first_name} must be a list or a one-dimensional array, and not empty")
    for name, values in arrays.items():
        if values.ndim and values.shape != first.shape:
            raise ValueError(
                f"{name} has the shape {values.shape}, but {first_name} has {first.size} values"
            )
    return [np.broadcast_to(values, first.shape) for values in arrays.values()]


def finite(name: str, values: ArrayLike) -> Floats:
    found = floats(values)
    if len(missing := np.flatnonzero(~np.isfinite(found))):
        raise ValueError(f"{name} has no value at index {missing[0]}; give one, or drop that row")
    return found


def positive(name: str, values: ArrayLike) -> Floats:
    found = finite(name, values)
    if np.any(found <= 0):
        raise ValueError(f"{name} must be above zero, and {found.min():g} is not")
    return found


def within(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    """Catches a wrong unit. NaN passes."""
    found = floats(values)
    if np.any(outside := (found < low) | (found > high)):
        raise ValueError(
            f"{name} runs from {low:g} to {high:g}, and {found[outside][0]:g} is outside that; "
            "check its unit"
        )
    return found


def rock_density(density_kg_m3: ArrayLike) -> Floats:
    density = within("density_kg_m3", density_kg_m3, 0, 25_000)
    if np.any((density > 0) & (density < 10)):
        raise ValueError("density_kg_m3 looks like g/cm³; give it in kg/m³, such as 2670")
    return density
