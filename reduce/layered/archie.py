"""Porosity from the resistivity of a rock and of the water in it."""


def archie_porosity(
    rock_ohm_m: float,
    water_ohm_m: float,
    tortuosity: float = 1.0,
    cementation: float = 2.0,
    temperature_c: float = 23.0,
) -> float:
    """The fraction φ in ρ = a ρw φ^−m (Archie, 1942), for saturated rock without clay.

    `water_ohm_m` is at 23 °C. In the ground it is that over 1 + 0.023 (T − 23).
    A result above 1 means that something besides the water conducts.

    >>> round(archie_porosity(500, 20), 3), round(archie_porosity(500, 20, temperature_c=63), 3)
    (0.2, 0.144)
    """
    warmed = 1 + 0.023 * (temperature_c - 23)
    if min(rock_ohm_m, water_ohm_m, tortuosity, cementation, warmed) <= 0:
        raise ValueError("Archie's law needs values above zero, and water that is not frozen")
    return float((tortuosity * water_ohm_m / warmed / rock_ohm_m) ** (1 / cementation))
