"""A buried sphere's gravity in closed form, and under a Gaussian filter by its Hankel integral."""

import numpy as np
from pyproj import Transformer
from scipy.special import j0

from tieback.reduce.gravity.anomaly import normal_gravity_mgal

DEPTH_M, PEAK_MGAL = 600.0, 2.0
EAST_M, NORTH_M = 500_000, 2_000_000  # of its centre, in EPSG:32648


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


def write_stations(path, x_m, y_m, anomalies_mgal):
    """A station list at sea level, at these offsets from the sphere and with these anomalies."""
    east, north = EAST_M + np.round(x_m, 2), NORTH_M + np.round(y_m, 2)
    _, latitudes = Transformer.from_crs(32648, 4326, always_xy=True).transform(east, north)
    gravity = anomalies_mgal + normal_gravity_mgal(latitudes, "grs80")
    rows = zip(east, north, gravity, strict=True)
    lines = [f"S{n},{e:.2f},{m:.2f},0,{g:.6f}\n" for n, (e, m, g) in enumerate(rows)]
    path.write_text("station,easting,northing,elevation,gravity\n" + "".join(lines))


def read_surfer(path):
    """Each node's offsets from the sphere, and its value."""
    tag, columns, rows, *figures = path.read_text().split()
    west, east, south, north, low, high, *values = map(float, figures)
    grid = np.reshape(values, (int(rows), int(columns)))
    grid[grid >= 1.70141e38] = np.nan
    assert (tag, low, high) == ("DSAA", np.nanmin(grid), np.nanmax(grid))
    x, y = np.meshgrid(np.linspace(west, east, int(columns)), np.linspace(south, north, int(rows)))
    return x - EAST_M, y - NORTH_M, grid
