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
    assert (found.at, round(found.departure, 1)) == (at, 100)


def test_the_middle_of_a_survey_across_the_date_line():
    (latitude, longitude), far_m = middle([-17, -17.01, -17, 17], [179.99, 180, -179.99, 180])
    assert abs(latitude + 17) < 0.01
    assert abs(longitude) > 179.99
    assert far_m < 20_000
