"""Every comparison takes in the whole grid, edges and corners too."""

import numpy as np
import pytest
import sphere

from tieback.reduce.maps.spectral import filtered, high_cut

X, Y = np.meshgrid(np.arange(0, 8001, 50.0), np.arange(0, 6001, 50.0))
R = np.hypot(X - 3000, Y - 2500)
REGIONAL = -40 + 0.002 * X - 0.003 * Y  # sixteen times the sphere, from corner to corner
FIELD = sphere.gravity_mgal(R) + REGIONAL


def test_high_cut_of_a_sphere_on_a_steep_regional():
    found = filtered(FIELD, 50, lambda k: high_cut(k, 2000))
    assert np.abs(found - REGIONAL - sphere.smoothed_mgal(R, 2000)).max() < 0.002 * sphere.PEAK_MGAL


def test_second_vertical_derivative_of_a_sphere():
    expected = sphere.second_derivative_mgal_m2(R)
    assert np.abs(filtered(FIELD, 50, np.square) - expected).max() < 0.003 * expected.max()


def test_upward_continuation_of_a_sphere():
    found = filtered(FIELD, 50, lambda k: np.exp(-200 * k)) - REGIONAL
    assert np.abs(found - sphere.gravity_mgal(R, 800)).max() < 0.002 * sphere.PEAK_MGAL


def test_a_wave_of_the_cut_off_length_is_halved():
    wave = np.sin(2 * np.pi * np.arange(401) / 20)
    assert filtered(wave, 5, lambda k: high_cut(k, 100)) == pytest.approx(wave / 2, abs=0.01)
