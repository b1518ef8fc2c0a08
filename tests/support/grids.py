"""Small elevation grids around a known spot."""

import numpy as np

from tieback.drivers.coordinates import unproject

CRS = "+proj=tmerc +lat_0=18 +lon_0=102.6 +k=1 +ellps=WGS84"


def place(x, y):
    """Latitude and longitude of a point so many metres east and north of the spot."""
    return unproject(x, y, CRS)


def mountain_m(side=121, cell_m=30.0):
    """A ribbed peak 900 m high with flanks of up to 45 degrees, on a plain at 1000 m."""
    x, y = np.meshgrid(*[(np.arange(side) - side // 2) * cell_m] * 2)
    peak = np.exp(-((x - 90) ** 2 + 1.5 * y**2) / 750**2)
    return np.round(1000 + peak * (900 + 60 * np.sin(x / 70) * np.cos(y / 110)), 1)


def write_grid(path, heights_m, cell_m):
    rows, columns = np.shape(heights_m)
    header = f"ncols {columns}\nnrows {rows}\nxllcorner {-columns * cell_m / 2}\n"
    header += f"yllcorner {-rows * cell_m / 2}\ncellsize {cell_m}\nNODATA_value -9999"
    np.savetxt(path, heights_m, "%g", header=header, comments="")
    path.with_suffix(".prj").write_text(CRS)
    return path
