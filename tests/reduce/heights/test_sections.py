"""Height reductions against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.heights.barometric import barometric_section, pressure_rise_m, shown_height_m
from tieback.reduce.heights.levelling import levelled_section, split_at_ties


@given(st.floats(500, 1050), st.floats(500, 1050), st.floats(-30, 45))
def test_the_pressure_formula_is_the_hypsometric_equation_for_damp_air(low, high, air_c):
    dry_m = 287.05 * (air_c + 273.15) / 9.80665 * np.log(low / high)
    assert pressure_rise_m(low, high, air_c) == pytest.approx(dry_m, rel=0.004, abs=1e-9)


def test_a_pressure_leg_gives_the_published_figure():
    section = barometric_section(
        np.array([0.0, 60]),
        shown_height_m([1000, 900]),
        np.array([25.0, 15]),
        np.full(2, np.nan),
        None,
        aneroid=False,
    )
    assert section.heights_m[1] == pytest.approx(906.80, abs=0.005)


@given(st.lists(st.floats(-300, 300), min_size=1, max_size=8), st.floats(-20, 20))
def test_steady_drift_is_taken_out_whole(between_m, drift_m_per_hour):
    true_m = np.array([0, *between_m, 40.0])
    hours = np.arange(len(true_m)) ** 1.5 / 4
    shown_m, no_base = true_m + drift_m_per_hour * hours, np.full(len(hours), np.nan)
    section = barometric_section(hours * 3600, shown_m, None, no_base, 40.0, aneroid=True)
    assert section.heights_m == pytest.approx(true_m, abs=1e-6)
    assert section.misclosure_m == pytest.approx(drift_m_per_hour * hours[-1], abs=1e-6)


def test_a_30_km_loop_may_close_to_213_mm():
    section = levelled_section([0, 12.0, 0.213], [0, 10_000, 30_000], 0.0)
    assert (section.misclosure_m, section.limit_m) == pytest.approx((0.213, 0.548), abs=0.0005)
    assert section.heights_m == pytest.approx([0, 12 - 0.071, 0])


@given(st.lists(st.booleans(), min_size=1, max_size=12).filter(any))
def test_every_unknown_stop_is_in_one_section(is_known):
    sections = list(split_at_ties(is_known))
    assert all(is_known[stops[0]] for stops in sections)
    found = sorted(index for stops in sections for index in stops if not is_known[index])
    assert found == [index for index, known in enumerate(is_known) if not known]
