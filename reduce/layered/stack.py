"""The recursion up through the layers, which DC, MT and TEM share.

It is that of Wait (1954) for an impedance, and of Koefoed (1979) for the resistivity transform.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats

MU_0 = 4e-7 * np.pi

Numbers: TypeAlias = NDArray[Any]  # real or complex
# From resistivities [model, layer] and thicknesses, to logarithms of the data [model, datum] and
# their derivatives [model, parameter, datum] by the logarithms of those, resistivities first.
Response: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Floats]]


def surface_value(own: Numbers, thickness: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Z at the surface, and its derivatives by the logarithm of each argument.

    Going up from the half-space, Z ← z (Z + z t) / (z + Z t) with t = tanh(kh). `own` is z and
    `thickness` is kh. Their axes are model, layer, and wavenumber or frequency.
    """
    # Some C libraries overflow in the complex tanh of a thick layer, long after it has reached 1.
    is_complex = np.iscomplexobj(thickness)
    tanh = np.tanh(np.where(thickness.real > 20, 20, thickness) if is_complex else thickness)
    upper = own[:, :-1]
    tops = np.empty((*own.shape[:2], tanh.shape[2]), tanh.dtype)
    tops[:, -1] = own[:, -1]
    added, divided = upper * tanh, tanh / upper
    for layer in reversed(range(tanh.shape[1])):
        below = tops[:, layer + 1]
        tops[:, layer] = (below + added[:, layer]) / (1 + below * divided[:, layer])
    below = tops[:, 1:]
    by_below = (1 - tanh * tanh) / (1 + below * divided) ** 2
    by_thickness = by_below * thickness * (upper - below * below / upper)
    by_own = tops.copy()
    by_own[:, :-1] -= below * by_below
    reach = by_below[:, :1].copy()  # how much of a change in a layer reaches the surface
    for layer in range(1, own.shape[1]):
        by_own[:, layer, None] *= reach
        if layer < tanh.shape[1]:
            by_thickness[:, layer, None] *= reach
            reach *= by_below[:, layer, None]
    return tops[:, 0], by_own, by_thickness


def logarithms(
    response: Response, resistivities_ohm_m: ArrayLike, thicknesses_m: ArrayLike
) -> Floats:
    """One model's response."""
    resistivities, thicknesses = floats(resistivities_ohm_m), floats(thicknesses_m)
    if resistivities.ndim != 1 or thicknesses.shape != (len(resistivities) - 1,):
        raise ValueError("every layer but the last needs a thickness")
    if not all(0 < value < np.inf for value in (*resistivities, *thicknesses)):
        raise ValueError("resistivities and thicknesses must be above zero")
    return floats(response(resistivities[None], thicknesses[None])[0][0])
