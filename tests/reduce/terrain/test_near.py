import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from prisms import prisms_mgal

from tieback.reduce.terrain.near import (
    HAMMER_ZONES,
    feature_mgal,
    ring_mgal,
    shaft_mgal,
    tunnel_mgal,
)


@pytest.mark.parametrize("zone", HAMMER_ZONES)
def test_a_low_sector_grows_with_the_square_of_its_height(zone):
    inner_m, outer_m, sectors = HAMMER_ZONES[zone]
    height_m = inner_m / 100
    expected = np.pi * 6.6743e-6 * height_m**2 * (1 / inner_m - 1 / outer_m) / sectors
    found = ring_mgal(inner_m, outer_m, [height_m] + [0] * (sectors - 1))
    assert found / expected == pytest.approx(1, abs=1e-3)


@given(st.floats(-500, 500), st.floats(0, 300))
def test_a_cliff_at_the_station_is_half_a_ring(step_m, depth_m):
    half_ring = ring_mgal(0, 20, [step_m, 0], depth_m)
    assert 2670 * feature_mgal(0, step_m, 0, depth_m) == pytest.approx(2670 * half_ring, abs=1e-5)


@given(st.floats(0, 20), st.floats(-100, 100), st.floats(-89, 89))
def test_on_the_surface_hills_and_hollows_add_alike(distance_m, step_m, slope_deg):
    hill = feature_mgal(distance_m, step_m, slope_deg)
    assert hill >= 0
    assert hill == pytest.approx(feature_mgal(distance_m, -step_m, -slope_deg))


def test_underground_a_hill_adds_and_a_hollow_takes_away():
    assert ring_mgal(53.3, 170.1, [20], 300) > 0 > ring_mgal(53.3, 170.1, [-20], 300)


def disc_strips(radius_m):
    """The edges and half-lengths of the strips that make up a disc."""
    edges = np.linspace(-radius_m, radius_m, 402)
    return edges[:-1], edges[1:], np.sqrt(radius_m**2 - ((edges[:-1] + edges[1:]) / 2) ** 2)


@pytest.mark.parametrize("portal_m", [0.001, 2, 10, 500])
def test_the_tunnel_puts_back_the_rock_of_a_cylinder(portal_m):
    west, east, half = disc_strips(2.0)
    rock = prisms_mgal(west, east, -portal_m, 3000.0, 2 - half, 2 + half, 2670)
    assert 2670 * tunnel_mgal(2, portal_m) == pytest.approx(
        rock, abs=0.007 if portal_m == 2 else 0.002
    )


@pytest.mark.parametrize(("above_m", "below_m"), [(100, 0), (0, 100), (3, 40)])
def test_the_shaft_puts_back_the_rock_of_a_cylinder(above_m, below_m):
    west, east, half = disc_strips(3.0)
    rock = prisms_mgal(west, east, -half, half, -below_m, above_m, 2670)
    assert 2670 * shaft_mgal(3, above_m, below_m) == pytest.approx(rock, abs=0.0005)
