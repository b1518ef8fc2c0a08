import numpy as np
import pytest
from grids import CRS, mountain_m, place
from hypothesis import given, settings
from hypothesis import strategies as st
from prisms import ground_mgal

from tieback.drivers.files.grids.grid import DEGREES, Grid
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M, bouguer_cap_mgal, overburden_mgal
from tieback.reduce.terrain.near import ring_mgal
from tieback.reduce.terrain.relief import Relief
from tieback.reduce.terrain.rings import Reach, Site, grid_terrain

SPOT = place(0, 0)


def relief(heights_m, cell_m):
    rows, columns = heights_m.shape
    grid = Grid(
        heights_m, ((cell_m, 0, -columns * cell_m / 2), (0, -cell_m, rows * cell_m / 2)), CRS
    )
    return Relief(heights_m, grid.locate)


def total_mgal(result):
    return 2670 * sum(map(sum, result.bands_mgal.values()))


@settings(max_examples=15)
@given(st.floats(-900, 900), st.floats(-900, 900), st.sampled_from([0, 0, 400]))
def test_steep_relief_against_every_prism(x, y, depth_m):
    heights_m, x, y = mountain_m(81), x + 0.123, y + 0.123
    surface_m = heights_m[int(40.5 - y / 30), int(40.5 + x / 30)]
    site = Site(*place(x, y), surface_m - depth_m, depth_m)
    found = grid_terrain({"a": relief(heights_m, 30)}, site, Reach(0, 4000, True))
    expected = -ground_mgal(heights_m, 30, x, y, site.elevation_m, surface_m, 2670)
    assert total_mgal(found) == pytest.approx(expected, rel=0.005, abs=0.03)


def test_a_block_keeps_the_variance_of_its_heights():
    ridges_m = np.resize([300.0, -300.0], (801, 801))  # every block's mean is the station's level
    found = grid_terrain({"a": relief(ridges_m, 10)}, Site(*SPOT, 0), Reach(1000, 4000, True))
    assert total_mgal(found) == pytest.approx(2670 * ring_mgal(1000, 4000, [300]), rel=1e-3)


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (-70, 179.9), (45, -100)])
def test_with_curvature_a_needle_on_a_plain_gives_back_the_spherical_cap(latitude, longitude):
    grid = Grid(
        np.zeros((40, 120)), ((0.1, 0, longitude % 360 - 6), (0, -0.1, latitude + 2)), DEGREES
    )
    reliefs = {"plain": Relief(grid.heights_m, grid.locate)}
    found = grid_terrain(reliefs, Site(latitude, longitude, 2000), Reach(0, CAP_RADIUS_M, False))
    assert total_mgal(found) == pytest.approx(bouguer_cap_mgal(2000), abs=0.01)
    assert (found.cover_percent, found.edge_m, found.void_m, found.ground_m) == (100, None, None, 0)


def test_the_cap_overhead_is_the_sum_of_its_rings():
    found = grid_terrain(
        {"a": relief(np.full((9, 9), 800.0), 40_000)}, Site(*SPOT, 0), Reach(0, CAP_RADIUS_M, False)
    )
    assert total_mgal(found) == pytest.approx(overburden_mgal(800, 2670, cap=True), abs=0.02)


def test_the_finest_grid_wins_and_a_coarser_one_fills_its_voids():
    fine_m = np.full((101, 101), 50.0)
    fine_m[10:30, 20:70] = np.nan
    fine, coarse = relief(fine_m, 10), relief(np.full((41, 41), 50.0), 100)
    site, reach = Site(*SPOT, 0), Reach(100, 2000, True)
    both = grid_terrain({"coarse": coarse, "fine": fine}, site, reach)
    assert total_mgal(both) == pytest.approx(2670 * ring_mgal(100, 2000, [50]))
    assert (both.void_m, both.edge_m, both.cover_percent) == (None, None, 100)

    alone = grid_terrain({"fine": fine}, site, reach)
    assert alone.bands_mgal["fine"] == both.bands_mgal["fine"]
    assert (alone.void_m, alone.edge_m) == pytest.approx((205, 505), rel=0.06)
    assert alone.cover_percent == pytest.approx(7.1, abs=0.2)  # 0.889 of 12.53 km²


def test_a_station_on_no_grid_gets_nothing():
    reliefs = {"a": relief(np.zeros((9, 9)), 30)}
    for position in (place(200, 0), (-18, -77.4), (0, 12.6)):
        assert grid_terrain(reliefs, Site(*position, 0), Reach(None, 5000, False)) is None
