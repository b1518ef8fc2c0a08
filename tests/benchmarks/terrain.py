"""Terrain from a rugged grid, beside harmonica's sum over every prism.

Run it where both tieback and harmonica are installed. Times are CPU time. Ours include building
the coarse blocks; harmonica's leave out its compilation. `--quick` gives harmonica 5 of the 200
stations.
"""

import sys
import time

import numpy as np

from tieback.drivers.coordinates import unproject
from tieback.drivers.files.grids.grid import Grid
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
from tieback.reduce.terrain.relief import Relief
from tieback.reduce.terrain.rings import Reach, Site, grid_terrain

SIDE, CELL_M, STATIONS, DENSITY = 2001, 30.0, 200, 2670.0
HALF_M = SIDE * CELL_M / 2
CRS = "+proj=tmerc +lat_0=46 +lon_0=8 +k=1 +ellps=WGS84"


def rugged_heights_m(random):
    """Fractal mountains with 3,000 m of relief."""
    wavenumber = np.hypot(np.fft.fftfreq(SIDE)[:, None], np.fft.rfftfreq(SIDE))
    spectrum = np.fft.rfft2(random.normal(size=(SIDE, SIDE))) / (wavenumber + 2e-3) ** 2
    shape = np.fft.irfft2(spectrum, (SIDE, SIDE))
    return (500 + 3000 * (shape - shape.min()) / np.ptp(shape)).astype(np.float32)


def ours(heights_m, points):
    sites = [Site(*unproject(x, y, CRS), z) for x, y, z in points]
    start_s = time.process_time()
    grid = Grid(heights_m, ((CELL_M, 0, -HALF_M), (0, -CELL_M, HALF_M)), CRS)
    reliefs = {"grid": Relief(grid.heights_m, grid.locate)}
    found = [grid_terrain(reliefs, site, Reach(None, CAP_RADIUS_M, True)) for site in sites]
    each_s = (time.process_time() - start_s) / len(sites)
    return np.array([DENSITY * sum(one.bands_mgal["grid"]) for one in found]), each_s


def theirs(heights_m, points):
    from harmonica import prism_gravity

    west, north = np.meshgrid(np.arange(SIDE) * CELL_M - HALF_M, HALF_M - np.arange(SIDE) * CELL_M)
    west, north, top = west.ravel(), north.ravel(), heights_m.ravel().astype(float)
    found, spent_s = [], []
    for x, y, z in [points[0], *points]:
        sides = [west, west + CELL_M, north - CELL_M, north, np.minimum(top, z), np.maximum(top, z)]
        prisms, densities = np.column_stack(sides), np.where(top > z, -DENSITY, DENSITY)
        start_s = time.process_time()
        pull = prism_gravity(
            (x, y, z), prisms, densities, "g_z", parallel=False, disable_checks=True
        )
        spent_s.append(time.process_time() - start_s)
        found.append(float(pull))
    return np.array(found[1:]), np.mean(spent_s[1:])


def main():
    random = np.random.default_rng(5)
    heights_m = rugged_heights_m(random)
    points = [
        ((column + 0.5) * CELL_M - HALF_M, HALF_M - (row + 0.5) * CELL_M, heights_m[row, column])
        for row, column in random.integers(100, SIDE - 100, (STATIONS, 2))
    ]
    points = np.array(points, float).tolist()
    slope = np.degrees(np.arctan(np.hypot(*np.gradient(heights_m, CELL_M))))
    print(f"{SIDE} x {SIDE} cells of {CELL_M:g} m, with a mean slope of {slope.mean():.0f} degrees")
    our_mgal, our_s = ours(heights_m, points)
    print(f"tieback: {our_s * 1000:.2f} ms a station, over {STATIONS}")
    their_mgal, their_s = theirs(heights_m, points[:5] if "--quick" in sys.argv else points)
    print(f"harmonica: {their_s:.2f} s a station, over {len(their_mgal)}")
    print(f"{their_s / our_s:.0f} times faster (goal: 200)")
    off_mgal = np.abs(our_mgal[: len(their_mgal)] - their_mgal)
    within = np.sum(off_mgal <= np.maximum(0.03, 0.01 * their_mgal))
    print(
        f"corrections of {their_mgal.min():.1f} to {their_mgal.max():.1f} mGal differ by at most "
        f"{off_mgal.max():.3f} mGal and {100 * (off_mgal / their_mgal).max():.2f} %; "
        f"{within} of {len(their_mgal)} are within 0.03 mGal or 1 %"
    )


if __name__ == "__main__":
    main()
