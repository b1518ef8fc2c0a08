"""Where the electrodes of a named array stand, given its spacing and level, or their distances."""

import math
from itertools import accumulate
from statistics import fmean

from tieback.drivers.errors import InputError

Place = list[float] | None  # x, y and z in metres; None is remote


def array_places(array: str, a_m: float, n: float, x_m: float, centred: bool) -> list[Place]:
    """A, B, M and N. `x_m` is the leftmost, or if `centred`, midway between the outer two.

    >>> [one and one[0] for one in array_places("pole-dipole", 5.0, 2, 0.0, centred=False)]
    [0.0, None, 10.0, 15.0]
    """
    # The electrodes from left to right, in the order that makes K positive, and their gaps.
    layouts: dict[str, tuple[str, list[float]]] = {
        "wenner": ("amnb", [1, 1, 1]),
        "wenner-beta": ("bamn", [1, 1, 1]),
        "wenner-gamma": ("ambn", [1, 1, 1]),
        "wenner-schlumberger": ("amnb", [n, 1, n]),
        "dipole-dipole": ("bamn", [1, n, 1]),
        "pole-dipole": ("amn", [n, 1]) if n > 0 else ("nma", [1, -n]),
        "pole-pole": ("am", [1]),
    }
    order, gaps = layouts[array]
    along = accumulate((gap * a_m for gap in gaps), initial=x_m - centred * a_m * sum(gaps) / 2)
    at = {name: [round(x, 4), 0.0, 0.0] for name, x in zip(order, along, strict=True)}
    return [at.get(name) for name in "abmn"]


def places_apart(
    am_m: float, an_m: float | None, bm_m: float | None, bn_m: float | None, centre_m: float = 0.0
) -> list[Place]:
    """A, B, M and N at these distances, in line if they can be. None is to a remote electrode.

    Four distances leave MN open, but K and the reading over layers depend on them alone.

    >>> [x for x, _, _ in places_apart(9, 11, 11, 9)]
    [-10.0, 10.0, -1.0, 1.0]
    """
    if (bn_m is None) != (an_m is None or bm_m is None):
        raise InputError("a remote B leaves both BM and BN empty, and a remote N both AN and BN")
    points: dict[str, tuple[float, float]]
    if an_m is None:
        points = {"a": (-am_m, 0), "m": (0, 0)} | ({"b": (bm_m, 0)} if bm_m else {})
    else:
        pairs = {"a": (am_m, an_m)} | ({"b": (bm_m, bn_m)} if bm_m and bn_m else {})
        mn_m = max(abs(to_m - to_n) for to_m, to_n in pairs.values())  # the least that is possible
        if not 0 < mn_m <= min(map(sum, pairs.values())) + 1e-9:
            raise InputError("no layout that gives a voltage has these distances; correct them")
        points = {"m": (-mn_m / 2, 0), "n": (mn_m / 2, 0)}
        for name, (to_m, to_n) in pairs.items():
            x = (to_m**2 - to_n**2) / (2 * mn_m)
            y_squared = to_m**2 - (x + mn_m / 2) ** 2
            points[name] = x, math.sqrt(y_squared) if y_squared > 1e-10 * to_m**2 else 0
    # A pole-dipole sounding expands about M and N, and any other about the middle of them all.
    about = "mn" if points.keys() == set("amn") else points
    x0, y0 = (fmean(points[name][axis] for name in about) for axis in (0, 1))
    at = {
        name: [round(x - x0 + centre_m, 6), round(y - y0, 6), 0.0]
        for name, (x, y) in points.items()
    }
    return [at.get(name) for name in "abmn"]


def place_details(electrodes: list[Place]) -> dict[str, list[float]]:
    """As a reading keeps them, without the remote ones."""
    keys = ("a_m", "b_m", "m_m", "n_m")
    return {key: one for key, one in zip(keys, electrodes, strict=False) if one is not None}
