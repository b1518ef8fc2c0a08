import pytest

from tieback.reduce import dial_to_mgal
from tieback.reduce.gravity.steadiness import steadiness

G236 = [(1700, 1807.554, 1.06357), (1800, 1913.911, 1.06360), (1900, 2020.271, 1.06367)]


def test_published_conversion():
    assert dial_to_mgal(1878.652, G236) == pytest.approx(1997.565, abs=0.0005)


def test_the_last_row_holds_for_one_interval():
    assert dial_to_mgal(1950, G236) == pytest.approx(2020.271 + 53.1835)


@pytest.mark.parametrize("dial", [1699.999, 2000.001, float("nan")])
def test_a_dial_outside_the_table_is_refused(dial):
    with pytest.raises(ValueError, match="1700 to 2000"):
        dial_to_mgal(dial, G236)


def test_steady_needs_enough_samples_little_scatter_and_no_creep():
    assert steadiness([0.101, 0.099] * 5, 0.005).steady
    assert not steadiness([0.1] * 3, 0.005).steady
    assert not steadiness([0.11, 0.09, 0.09, 0.11] * 3, 0.005).steady
    creeping = steadiness([0.001 * step for step in range(11)], 0.005)
    assert creeping.scatter_mgal < 0.005
    assert creeping.creep_mgal == pytest.approx(0.010)
    assert not creeping.steady
