import numpy as np
import pytest
from prisms import prisms_mgal

from tieback.reduce.sections.basement import basement_relief_m, relief_mgal

SHEET = 2 * np.pi * 6.6743e-6 * 400  # mGal for each metre, at 400 kg/m³


def test_a_wave_comes_back_with_the_high_cuts_share_of_its_height():
    x, k = np.linspace(0, 20_000, 81), 2 * np.pi / 4000
    anomaly = 7 + SHEET * 30 * np.exp(-k * 500) * np.sin(k * x)
    even, relief = basement_relief_m(x, anomaly, 500, 400, 2000)
    assert relief == pytest.approx(30 * 0.5**0.25 * np.sin(k * even), abs=0.5)


def test_a_ridge_of_prisms_is_found_from_uneven_stations_and_gives_its_anomaly_back():
    def ridge_m(x):
        return 100 * np.exp(-(((x - 9000) / 2500) ** 2))

    west = np.arange(0, 20_000, 20.0)
    x = np.linspace(0, 20_000, 41) + np.random.default_rng(2).uniform(-150, 150, 41)
    tops = ridge_m(west + 10) - 600
    anomaly = np.array(
        [prisms_mgal(west - at, west + 20 - at, -1e6, 1e6, 0 * west - 600, tops, 400) for at in x]
    )
    even, relief = basement_relief_m(x, anomaly, 578, 400, 1200)
    assert relief == pytest.approx(ridge_m(even) - ridge_m(even).mean(), abs=3)
    pull = relief_mgal(np.column_stack([x, 0 * x, 0 * x]), even, ridge_m(even), -600)
    assert 400 * pull == pytest.approx(anomaly, abs=0.001)


def test_two_stations_side_by_side_make_no_wave():
    x = [0, 1000, 2000, 2001, 3000, 3000, 4000]
    _, relief = basement_relief_m(x, [0, 0, 0.05, -0.05, 0, 0, 0], 500, 400, 2000)
    assert np.abs(relief).max() < 0.01
