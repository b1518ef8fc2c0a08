"""A sound Schlumberger sounding as a typed sheet, for the benchmark of slips."""

import math
import random

from slips import Book, Subject

from tieback.logger.methods.resistivity.soundings import soundings
from tieback.reduce.layered.dc import layered_apparent_ohm_m
from tieback.reduce.resistivity.geometry import lay_out

SPREADS = {
    0.5: (1.5, 2, 3, 4.5, 6, 8, 10),
    2: (8, 10, 15, 20, 30, 45),
    10: (30, 45, 60, 80, 100, 150, 200, 300),
}
NOISE, STEP = 0.015, 0.03
# Crews write down all their working, or only the meter's figure, or only the result.
STYLES = (("K (m)", "V (mV)", "I (mA)", "Rho (ohm m)"), ("R (ohm)",), ("Rho a (ohm m)",))


def book(seed):
    draw = random.Random(f"sounding {seed}")
    count = draw.randint(2, 4)
    resistivities = [10 ** draw.uniform(1, 3) for _ in range(count)]
    thicknesses = [draw.uniform(1, 5) * 3**layer for layer in range(count - 1)]
    style = STYLES[seed % len(STYLES)]
    rows = [["AB/2 (m)", "MN/2 (m)", *style]]
    for mn2_m, spacings_m in SPREADS.items():
        step = draw.gauss(0, STEP)
        layouts = [lay_out("schlumberger", ab2_m, mn2_m) for ab2_m in spacings_m]
        curve = layered_apparent_ohm_m(resistivities, thicknesses, layouts)
        for ab2_m, true_ohm_m in zip(spacings_m, curve, strict=True):
            ohm_m = true_ohm_m * math.exp(step + draw.gauss(0, NOISE))
            k_m, current_ma = math.pi * (ab2_m**2 - mn2_m**2) / (2 * mn2_m), draw.randint(80, 400)
            cells = {
                "K (m)": f"{k_m:.2f}",
                "V (mV)": f"{ohm_m / k_m * current_ma:.3f}",
                "I (mA)": str(current_ma),
                "R (ohm)": f"{ohm_m / k_m:.5f}",
            }
            measured = (cells.get(heading, f"{ohm_m:.1f}") for heading in style)
            rows.append([f"{ab2_m:g}", f"{mn2_m:g}", *measured])
    return Book({"ves.csv": rows})


def logarithms(snapshot):
    """Of each row's place on the curve."""
    return {
        (reading.line, axis): math.log(value) if value and value > 0 else None
        for sounding in soundings(snapshot).values()
        for point in sounding.points
        for reading in point.readings
        for axis, value in enumerate(
            (point.layout and point.layout.spacing_m, point.apparent_ohm_m)
        )
    }


SUBJECT = Subject(
    book,
    logarithms,
    math.log(1.2),
    "Schlumberger, 21 points in 3 MN segments over 2 to 4 layers of 10 to 1,000 ohm m, with 1.5 % "
    "noise and 3 % steps; a third of the sheets have K, V, I and rho, a third only R, and a third "
    "only rho; a slip matters if it moves a point's resistivity or AB/2 by over 20 %",
)
