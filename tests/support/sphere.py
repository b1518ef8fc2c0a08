"""A buried sphere's gravity in closed form, and under a Gaussian filter by its Hankel integral."""

import numpy as np
from scipy.special import j0

DEPTH_M, PEAK_MGAL = 600.0, 2.0


def gravity_mgal(r_m, depth_m=DEPTH_M):
    return PEAK_MGAL * DEPTH_M**2 * depth_m / (r_m**2 + depth_m**2) ** 1.5


def second_derivative_mgal_m2(r_m):
    shape = 3 * DEPTH_M * (2 * DEPTH_M**2 - 3 * r_m**2) / (r_m**2 + DEPTH_M**2) ** 3.5
    return PEAK_MGAL * DEPTH_M**2 * shape


def smoothed_mgal(r_m, wavelength_m):
    k = np.linspace(0, 25 / DEPTH_M, 1500)
    spectrum = np.exp(-k * DEPTH_M - np.log(2) * (k * wavelength_m / (2 * np.pi)) ** 2) * k
    radii_m = np.linspace(0, np.max(r_m), 300)
    profile = np.trapezoid(spectrum * j0(np.outer(radii_m, k)), k)
    return PEAK_MGAL * DEPTH_M**2 * np.interp(r_m, radii_m, profile)
