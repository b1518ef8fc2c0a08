import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.geothermal import water
from tieback.reduce.geothermal.ground import background, reference_at

AMOUNTS = st.floats(1e-3, 4e5)


def test_conductive_209_pairs_with_adiabatic_193_as_published():
    sio2 = 10 ** (5.205 - 1315 / 482.15)
    assert water.quartz_c(sio2) == pytest.approx(209)
    assert water.quartz_adiabatic_c(sio2) == pytest.approx(193, abs=0.5)


def test_a_cool_calcium_water_takes_four_thirds():
    # log(Na/K) = 1.6204 and log(√Ca/Na) = 0.9186, by hand
    assert water.na_k_ca_c(108, 4.4, 60.8) == pytest.approx(1647 / 5.0852 - 273.15, abs=0.05)


def test_no_formula_answers_outside_its_range():
    assert water.quartz_c(900) is water.quartz_adiabatic_c(20) is None
    assert water.na_k_c(100, 50) is water.na_k_c(1000, 5) is water.na_k_c(100, 10, 100) is None
    assert water.less_magnesium_c(200, 4) is water.less_magnesium_c(200, 51) is None
    assert water.less_magnesium_c(60, 20) is None


@given(AMOUNTS, AMOUNTS, AMOUNTS, AMOUNTS)
def test_any_analysis_gives_a_possible_temperature_or_none(na, k, ca, mg):
    found = [water.quartz_c(na), water.na_k_c(na, k, ca), water.na_k_ca_c(na, k, ca)]
    assert all(one is None or 0 <= one <= 340 for one in found)
    if found[2]:
        assert (water.less_magnesium_c(found[2], water.magnesium_percent(k, ca, mg)) or 0) <= found[
            2
        ]


def test_the_reference_is_not_carried_over_days():
    def at(hours):
        return reference_at([0, 24 * 3600, 200 * 3600], [20, 22, 30], hours * 3600)

    assert [at(hours) for hours in (-13, -1, 6, 30, 100, 195)] == [None, 20, 20.5, 22, None, 30]


@given(st.floats(30, 150))
def test_one_hot_hole_does_not_hide_a_warm_one(hot_c):
    assert background([19, 20, 21] * 4 + [25, hot_c])[:2] == (12, 20)
