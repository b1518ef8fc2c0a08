"""Bodies against closed forms, and the fit against its own promise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from prisms import prisms_mgal

from tieback.reduce.sections.bodies import crossing_sides, fit_profile, polygon_mgal, sphere_mgal

G = 6.6743e-6  # mGal m² / kg
BOX = [(-100, -50), (300, -50), (300, -250), (-100, -250)]
metres = st.floats(-1000, 1000)


def test_a_round_polygon_pulls_as_a_cylinder_outside_and_within():
    turn = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    corners = np.column_stack([100 * np.cos(turn), 100 * np.sin(turn) - 400])
    x, z = np.array([-900, 0, 250, 30, 0.0]), np.array([20, 0, 75, -350, -700.0])
    share = np.minimum(100**2 / (x**2 + (z + 400) ** 2), 1)
    found = polygon_mgal(np.column_stack([x, 0 * x, z]), corners)
    assert found == pytest.approx(2 * np.pi * G * (z + 400) * share, rel=1e-5)


@pytest.mark.parametrize("strike_m", [None, (-1e8, 1e8)])
@pytest.mark.parametrize(("elevation_m", "net_m"), [(500, 100), (0, 100), (-25, 50), (-300, -100)])
def test_a_wide_polygon_pulls_as_a_slab(strike_m, elevation_m, net_m):
    slab = [(-1e8, 0), (1e8, 0), (1e8, -100), (-1e8, -100)]
    found = polygon_mgal([(0, 0, elevation_m)], slab, strike_m)
    assert found == pytest.approx(2 * np.pi * G * net_m, rel=1e-4)


@pytest.mark.parametrize("dip", [20, 90, 135])
def test_a_station_on_the_corner_of_a_dipping_contact(dip):
    toe = (100 / np.tan(np.radians(dip)), -100)
    found = polygon_mgal([(0, 0, 0)], [(0, 0), (1e8, 0), (1e8, -100), toe])
    assert found == pytest.approx(2 * G * 100 * np.radians(dip), rel=1e-5)


@given(metres, metres, metres)
def test_finite_strike_pulls_as_a_prism(x, y, z):
    x, y, z = x + 0.123, y + 0.123, z + 0.123  # the reference has no value on an edge
    prism = prisms_mgal(-100 - x, 300 - x, -80 - y, 500 - y, -250 - z, -50 - z, 1)
    assert polygon_mgal([(x, y, z)], BOX, (500, -80)) == pytest.approx(prism, abs=1e-12)


def test_sloping_sides_of_finite_strike_pull_as_a_stack_of_prisms():
    edges = np.linspace(-300, 0, 3001)
    half = (edges[1:] + edges[:-1]) / 2 + 300
    stack = prisms_mgal(-half - 70, 2 * half - 70, -230, 120, edges[:-1] - 9, edges[1:] - 9, 1)
    found = polygon_mgal([(70, 30, 9)], [(0, -300), (600, 0), (-300, 0)], (-200, 150))
    assert found == pytest.approx(stack, rel=1e-6)


@given(metres, metres, st.sampled_from([None, (-50, 70)]))
def test_direction_and_repeated_corners_change_nothing(x, z, strike_m):
    station = [(x, 0, z)]
    again = polygon_mgal(station, [BOX[0], *BOX[::-1]], strike_m)
    assert again == pytest.approx(polygon_mgal(station, BOX, strike_m), abs=1e-12)


def test_a_sphere_pulls_as_a_point_outside_and_in_proportion_within():
    mass = 4 / 3 * np.pi * 100**3
    found = sphere_mgal([(200, 300, 100), (0, 0, -450), (0, 0, -500)], (0, 0, -500), 100)
    assert found == pytest.approx([G * mass * 600 / 700**3, G * mass / 100**2 / 2, 0])


def test_a_hollow_outline_does_not_cross_itself():
    assert crossing_sides([(0, 0), (4, 0), (4, 4), (2, 1), (0, 4), (0, 0)]) is None


def test_the_stated_deviation_is_that_of_repeated_surveys():
    x = np.linspace(0, 2000, 15)
    stations = np.column_stack([x, 0 * x, 0 * x])
    unit = np.column_stack([sphere_mgal(stations, (at, 0, -400), 200) for at in (700, 1500)])
    clean = unit @ [500, -200] + 3 - 0.001 * x
    exact = fit_profile(x, clean, unit, [None, -200], 2)
    assert exact.contrasts_kg_m3 == pytest.approx([500, -200])
    assert exact.regional_mgal(x) == pytest.approx(3 - 0.001 * x)
    noise = np.random.default_rng(1).normal(0, 0.05, (600, len(x)))
    fits = [fit_profile(x, clean + one, unit, [None, -200], 2) for one in noise]
    stated = np.sqrt(np.mean([fit.sds_kg_m3[0] ** 2 for fit in fits]))
    assert stated == pytest.approx(np.std([fit.contrasts_kg_m3[0] for fit in fits]), rel=0.07)


def test_twin_bodies_are_refused():
    x = np.arange(9.0)
    with pytest.raises(ValueError, match="cannot tell"):
        fit_profile(x, x, np.column_stack([x**2, x**2]), [None, None], 1)
