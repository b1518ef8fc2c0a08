"""Where the electrodes of a named array stand, given its spacing a and its level n."""

from itertools import accumulate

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


def place_details(electrodes: list[Place]) -> dict[str, list[float]]:
    """As a reading keeps them, without the remote ones."""
    keys = ("a_m", "b_m", "m_m", "n_m")
    return {key: one for key, one in zip(keys, electrodes, strict=False) if one is not None}
