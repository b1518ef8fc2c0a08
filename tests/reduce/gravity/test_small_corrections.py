"""Ocean loading, air pressure and the vertical gradient, against published and exact answers."""

import numpy as np
import pytest

from tieback.reduce import longman_tide_mgal
from tieback.reduce.gravity.gradient import Series, fit_gradient
from tieback.reduce.gravity.loading import ocean_loading_mgal
from tieback.reduce.gravity.pressure import pressure_correction_mgal, standard_pressure_hpa

# Doodson's coefficients of M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa, and his constant as gravity.
DOODSON = (0.908, 0.423, 0.174, 0.115, 0.531, 0.377, 0.176, 0.072, 0.156, 0.083, 0.073)
DOODSON_MGAL = 0.0825


@pytest.mark.parametrize("year", [1988, 1997, 2006, 2011, 2034])  # round the cycle of the node
@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (45, 100), (-30, -70), (90, 0)])
def test_a_load_shaped_like_the_body_tide_gives_the_body_tide(year, latitude, longitude):
    north, cycles = np.radians(latitude), np.repeat([2, 1, 0], [4, 4, 3])
    shapes = np.array([0.5 - 1.5 * np.sin(north) ** 2, np.sin(2 * north), np.cos(north) ** 2])
    time_s = (year - 1970) * 31_557_600 + np.arange(0, 30 * 86400, 5000)
    found = ocean_loading_mgal(time_s, DOODSON_MGAL * shapes[cycles] * DOODSON, -cycles * longitude)
    error = found - longman_tide_mgal(time_s, latitude, longitude, factor=1)
    assert error.std() < 0.002  # of up to 0.06; degree 3 and the smallest lines are left out


def test_loading_keeps_the_shape_of_its_times():
    site = np.full(11, 0.001), np.arange(11) * 30
    grid = ocean_loading_mgal([[0, 1e9], [2e9, 4e9]], *site)
    assert grid[0, 1] == pytest.approx(ocean_loading_mgal(1e9, *site), abs=1e-12)
    assert ocean_loading_mgal([], *site).shape == (0,)


def test_the_standard_atmosphere_is_that_of_the_published_table():
    found = standard_pressure_hpa([-500, 0, 1000, 3000, 5000])
    assert found == pytest.approx([1074.78, 1013.25, 898.75, 701.09, 540.20], abs=0.02)


def test_high_pressure_lowers_a_reading_so_its_correction_is_positive():
    found = pressure_correction_mgal([1023.25, 878.75], [0, 1000])
    assert found == pytest.approx([0.003, -0.006], abs=1e-5)


def series(heights_m, gradient=0.27, drift_mgal_per_hour=0.0, offset_mgal=3000.0, noise=0.0):
    time_s, height_m = 1.7e9 + 300.0 * np.arange(len(heights_m)), np.array(heights_m, float)
    drift_mgal = drift_mgal_per_hour * (time_s - time_s[0]) / 3600
    return Series(time_s, height_m, offset_mgal - gradient * height_m + drift_mgal + noise)


def test_each_series_has_its_own_offset_and_drift():
    fit = fit_gradient([series([0, 1, 0], 0.27, 0.1), series([1, 1, 0.5, 0, 1], 0.27, -0.2, 50)])
    assert (fit.mgal_per_m, fit.has_drift) == (pytest.approx(0.27, abs=1e-9), True)


def test_two_readings_give_their_difference_and_no_drift():
    fit = fit_gradient([series([0.25, 0.75])])
    assert fit == (pytest.approx(0.27), pytest.approx(0.005 * 2**0.5 / 0.5), False)


def test_once_up_a_ladder_cannot_tell_drift_and_gives_way_to_a_series_that_can():
    ladder = series([0.2, 0.6, 1.01, 1.4], drift_mgal_per_hour=0.2)
    assert not fit_gradient([ladder]).has_drift
    assert fit_gradient([ladder, series([0, 1, 0])]).mgal_per_m == pytest.approx(0.27)


def test_the_stated_error_is_the_real_one():
    random = np.random.default_rng(1)
    fits = [
        fit_gradient([series([0.2, 1.2] * 6, 0.27, 0.05, noise=random.normal(0, 0.005, 12))])
        for _ in range(300)
    ]
    scores = [(fit.mgal_per_m - 0.27) / fit.sd_mgal_per_m for fit in fits]
    assert np.std(scores) == pytest.approx(1.05, abs=0.15)
