import numpy as np
import pytest

from tieback.reduce.magnetics.neighbours import lone_values


def ground(seed, lines):
    """A regional slope, and a body of 400 nT that several stations see."""
    draw = np.random.default_rng(seed)
    points_m = 10.0 * np.array([(x, y) for x in range(lines) for y in range(30)])
    range_m = np.hypot(np.linalg.norm(points_m - (0, 50), axis=1), 25)
    return points_m, points_m @ (0.3, 2) + 400 * (25 / range_m) ** 3 + draw.normal(0, 1, 30 * lines)


@pytest.mark.parametrize("lines", [1, 5])
@pytest.mark.parametrize("seed", range(10))
def test_a_slip_is_named_alone_and_a_real_body_is_not(seed, lines):
    points_m, values_nt = ground(seed, lines)
    assert lone_values(points_m, values_nt) == []
    values_nt[at := len(values_nt) - 2 - seed] += 90
    (lone,) = lone_values(points_m, values_nt)
    assert (lone.at, lone.departure_nt) == (at, pytest.approx(90, abs=6))
