import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.outliers import anomaly_outliers, middle

NORTH, EAST = (axis.ravel() for axis in np.mgrid[:6, :6] * 0.003)


@given(st.floats(-3000, 3000), st.floats(-3000, 3000), st.integers(0, 35))
def test_a_plane_however_steep_has_no_strays_but_the_one_put_in(north, east, at):
    mgal = north * NORTH + east * EAST
    assert not anomaly_outliers(NORTH, EAST, mgal, np.zeros(36), range(36))
    mgal[at] += 100
    (found,) = anomaly_outliers(NORTH, EAST, mgal, np.zeros(36), range(36))
    assert found.at == at
    assert abs(found.departure - 100) < 0.5


def named(mgal):
    return sorted(one.at for one in anomaly_outliers(NORTH, EAST, mgal, np.zeros(36), range(36)))


def test_the_limit_follows_the_roughness_of_the_ground():
    noise = np.random.default_rng(2).normal(size=36)
    slip = 0.7 * (np.arange(36) == 14)
    assert named(0.02 * noise + slip) == [14]
    assert named(2 * noise + slip) == []
    assert named(2 * noise + 30 * slip) == [14]


def test_the_top_of_a_buried_body_is_no_outlier():
    depth_m = 500
    away_m = 111_195 * np.hypot(NORTH - NORTH[14], EAST - EAST[14])
    assert named(4 * (1 + (away_m / depth_m) ** 2) ** -1.5) == []


def test_gross_slips_do_not_hide_each_other():
    mgal = 100 * NORTH
    mgal[[7, 9, 20, 22]] += 100, -100, 100, 10
    assert named(mgal) == [7, 9, 20, 22]


def test_stations_at_one_place_and_a_distant_base():
    mgal = np.r_[np.zeros(6), 15]
    assert not anomaly_outliers([0] * 6 + [0.3], [0] * 7, mgal, np.zeros(7), range(7))


def test_the_middle_of_a_survey_across_the_date_line():
    (latitude, longitude), far_m = middle([-17, -17.01, -17, 17], [179.99, 180, -179.99, 180])
    assert abs(latitude + 17) < 0.01
    assert abs(longitude) > 179.99
    assert far_m < 20_000
