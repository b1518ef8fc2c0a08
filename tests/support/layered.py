"""Soundings over known layers, from formulas that share nothing with reduce/."""

import cmath
import csv
import math

import numpy as np

MU_0 = 4e-7 * math.pi
SCHLUMBERGER = [
    (ab2_m, mn2_m)
    for mn2_m, spacings_m in {
        0.5: (1.5, 2, 3, 4.5, 7, 10),
        2: (10, 15, 20, 30, 45),
        10: (45, 60, 90, 150, 225, 350),
    }.items()
    for ab2_m in spacings_m
]


def image_series_ohm_m(top_ohm_m, bottom_ohm_m, thickness_m, layout):
    """Two layers, by the method of images."""
    order = np.arange(1, 4000)
    strengths = ((bottom_ohm_m - top_ohm_m) / (bottom_ohm_m + top_ohm_m)) ** order
    (a, b, m, n), layered, uniform = layout, 0.0, 0.0
    for source, probe, sign in ((a, m, 1), (b, m, -1), (a, n, -1), (b, n, 1)):
        if source and probe:
            r = math.dist(source, probe)
            layered += sign * (1 / r + 2 * np.sum(strengths / np.hypot(r, 2 * order * thickness_m)))
            uniform += sign / r
    return top_ohm_m * layered / uniform


def half_space_transient(ohm_m, radius_m, time_s):
    """Ward and Hohmann's closed form."""
    x = radius_m * math.sqrt(MU_0 / (4 * ohm_m * time_s))
    tail = 2 / math.sqrt(math.pi) * x * (3 + 2 * x * x) * math.exp(-x * x)
    return ohm_m / radius_m**3 * (3 * math.erf(x) - tail)


def impedance(resistivities, thicknesses, hertz):
    """In mV/km/nT, by reflection coefficients."""
    induction = 2j * math.pi * hertz * MU_0
    below = cmath.sqrt(induction * resistivities[-1])
    for ohm_m, thickness_m in reversed(list(zip(resistivities, thicknesses, strict=False))):
        own = cmath.sqrt(induction * ohm_m)
        echo = (own - below) / (own + below) * cmath.exp(-2 * thickness_m * own / ohm_m)
        below = own * (1 - echo) / (1 + echo)
    return below / (4e-4 * math.pi)


def edi_text(name, frequencies_hz, tensors, head=""):
    """`tensors` are rows of xx, xy, yx and yy."""
    blocks = {"FREQ": frequencies_hz}
    for component, values in zip(("XX", "XY", "YX", "YY"), np.transpose(tensors), strict=True):
        blocks |= {f"Z{component}R": values.real, f"Z{component}I": values.imag}
    body = "".join(
        f">{title} //{len(values)}\n{' '.join(f'{value:.7E}' for value in values)}\n"
        for title, values in blocks.items()
    )
    return f'>HEAD\n DATAID="{name}"\n{head}\n>=MTSECT\n{body}>END\n'


def read_rows(path, **only):
    with path.open(encoding="utf-8-sig") as file:
        return [row for row in csv.DictReader(file) if only.items() <= row.items()]


def column(rows, name):
    return np.array([float(row[name]) for row in rows if row[name]])


def read_models(path, key="model"):
    """Each model's resistivities and thicknesses."""
    names = dict.fromkeys(row[key] for row in read_rows(path))
    own = {name: read_rows(path, **{key: name}) for name in names}
    return {
        name: (column(rows, "resistivity_ohm_m"), column(rows, "thickness_m"))
        for name, rows in own.items()
    }
