from math import cos, pi, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.resistivity.geometry import Layout, geometric_factor_m, lay_out

# The textbook closed forms, each for its own array.
CLOSED_FORMS = {
    "schlumberger": lambda big, small: pi * (big**2 - small**2) / (2 * small),
    "wenner": lambda a, _: 2 * pi * a,
    "dipole-dipole": lambda n, a: pi * n * (n + 1) * (n + 2) * a,
    "pole-dipole": lambda n, a: 2 * pi * n * (n + 1) * a,
    "pole-pole": lambda a, _: 2 * pi * a,
}


@pytest.mark.parametrize("array", CLOSED_FORMS)
@given(st.integers(4, 200), st.sampled_from([0.25, 0.5, 1]), st.integers(-5000, 5000))
def test_one_factor_gives_every_closed_form(array, spacing, dipole_m, centre_m):
    layout = lay_out(array, spacing, dipole_m, centre_m)
    assert geometric_factor_m(*layout) == pytest.approx(CLOSED_FORMS[array](spacing, dipole_m))
    assert (layout.array, layout.centre[0]) == (array, pytest.approx(centre_m))


def test_a_square_array():
    square = Layout((0, 0, 0), (10, 0, 0), (0, 10, 0), (10, 10, 0))
    assert geometric_factor_m(*square) == pytest.approx(2 * pi * 10 / (2 - 2**0.5))
    assert square.array == "general"


def test_the_sign_is_kept():
    a, b, m, n = ((x, 0, 0) for x in (0, 1, 2, 3))
    assert geometric_factor_m(a, b, m, n) == pytest.approx(-6 * pi)


@given(st.floats(0, 2 * pi))
def test_turning_the_layout_or_exchanging_the_pairs_changes_nothing(angle):
    places = [(0, 0), (31, 4), (9, -2), (14, 3)]
    a, b, m, n = (
        (x * cos(angle) - y * sin(angle), x * sin(angle) + y * cos(angle)) for x, y in places
    )
    assert geometric_factor_m(m, n, a, b) == pytest.approx(geometric_factor_m(*places))


@pytest.mark.parametrize(
    "layout",
    [
        [(0, 0), (9, 0), (0, 0), (5, 0)],
        [(0, 0), (9, 0), (4, 0), (4, 0)],
        [(-5, 0), (5, 0), (0, 1), (0, 2)],
        [None, None, (0, 1), (0, 2)],
    ],
)
def test_layouts_without_a_factor(layout):
    with pytest.raises(ValueError, match="same"):
        geometric_factor_m(*layout)
