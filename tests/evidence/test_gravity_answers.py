"""Gravity against other programs. README.md here gives the origin of every figure."""

import numpy as np
import pytest
from matplotlib.cbook import get_sample_data

from tieback import reduce


@pytest.mark.parametrize(
    ("time", "latitude", "longitude", "height_m", "expected_mgal"),
    [
        ("1977-02-15T00:00Z", 1.424, 3.92, 2259, 0.09085),
        ("1978-04-14T03:00Z", -44.482, -85.567, 2251, -0.04372),
        ("1993-01-13T01:00Z", -69.061, 10.292, 1378, -0.07235),
        ("1996-07-08T02:00Z", -33.466, -122.165, 2909, 0.06316),
        ("2016-04-13T04:00Z", -70.866, 91.265, 1614, -0.05357),
        ("2016-12-07T01:00Z", 1.773, 162.167, 432, -0.02495),
    ],
)
def test_the_tide_meets_eterna(time, latitude, longitude, height_m, expected_mgal):
    found = reduce.tide_mgal(time, latitude, longitude, height_m)
    assert found == pytest.approx(expected_mgal, abs=0.0004)


def test_ocean_loading_meets_hardisps_own_test():
    """That test is of the rise of the ground at Onsala. The sum is the same in any unit."""
    amplitudes_mm = [3.52, 1.23, 0.80, 0.32, 1.87, 1.12, 0.63, 0.03, 0.82, 0.44, 0.37]
    lags_deg = [-64.7, -52.0, -96.2, -55.2, -58.8, -151.4, -65.6, -138.1, 8.4, 5.2, 2.1]
    times = np.datetime64("2009-06-25T00") + np.arange(0, 24, 3)
    expected_mm = [3.513, 0.498, -1.369, 4.177, 6.519, -1.543, -8.606, -4.090]
    found = reduce.ocean_loading_mgal(times, amplitudes_mm, lags_deg)
    assert found == pytest.approx(expected_mm, abs=0.2)


def test_the_adjustment_meets_gsolve():
    """Three made-up loops on three days, with a visit every half hour."""
    readings_mgal = [
        *(3000.001, 3005.492, 3005.549, 3000.300, 3005.527, 3000.032),
        *(3000.060, 3000.334, 2996.219, 2992.030, 3005.583, 3000.049),
        *(3000.131, 2992.108, 3005.631, 2996.286, 3005.697, 3000.152),
    ]
    times_s = [86400 * day + 1800 * visit for day in range(3) for visit in range(6)]
    done = reduce.adjust_network(list("ABCDBAADEFCAAFBECA"), times_s, readings_mgal, {"A": 979000})
    assert done.gravity_mgal - 979000 == pytest.approx(
        [0, 5.492881, 5.539135, 0.276923, -3.847509, -8.024437], abs=1e-6
    )
    assert done.residual_mgal[:3] == pytest.approx([0.003985, -0.005702, -0.002762], abs=1e-6)


def test_the_adjustment_meets_pygrav():
    """Part of Benin's first loop. The times are printed only to a hundredth of a day."""
    days = np.array([0.27, 0.37, 0.39, 0.41])
    readings_mgal = [2639.3223, 2641.6600, 2641.3667, 2639.3233]
    done = reduce.adjust_network([1, 20, 21, 1], days * 86400, readings_mgal, {1: -0.0003})
    assert done.gravity_mgal[1:] == pytest.approx([2.3376, 2.0435], abs=0.002)


@pytest.mark.parametrize(
    ("facts", "free_air_mgal", "free_air_has_atmosphere", "bouguer_mgal", "within_mgal"),
    [
        ((979968.078, -38.512209234, 297.958), 22.02495, False, -10.89738, 2e-5),
        ((979402.684, -31.890046, 231.247), -0.517, True, -26.729, 0.001),
    ],
    ids=["gsolve", "Geoscience Australia"],
)
def test_the_anomalies(facts, free_air_mgal, free_air_has_atmosphere, bouguer_mgal, within_mgal):
    found = (
        reduce.bouguer_anomaly_mgal(*facts, 0, atmosphere=free_air_has_atmosphere),
        reduce.bouguer_anomaly_mgal(*facts, cap=True, atmosphere=True),
    )
    assert found == pytest.approx((free_air_mgal, bouguer_mgal), abs=within_mgal)


def test_terrain_meets_harmonica():
    heights_m = get_sample_data("jacksboro_fault_dem.npz")["elevation"]
    rows, columns = ((np.arange(count) + 0.5) / 1200 for count in heights_m.shape)
    done = reduce.terrain_correction(
        [36.5475, 36.5725, 36.6316667, 36.61],
        [-84.2333333, -84.205, -84.2666667, -84.2075],
        [909, 373, 621, 324],
        heights_m,
        -84.41375 + columns,
        36.44625 + rows[::-1],
        crs="EPSG:4326",
        inner_m=390.1,
        outer_m=10_000,
        flat_earth=True,
    )
    assert done.terrain_mgal == pytest.approx([5.1382, 1.1137, 3.0293, 1.0084], abs=0.007)
    assert done.grid_elevation_m.tolist() == [909, 373, 621, 324]
