import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.world import World
from tieback.reduce.magnetics.base import BaseRecord


def record(time_s, field_nt):
    return BaseRecord(np.array(time_s, float), np.array(field_nt, float))


def at(base, *time_s, **how):
    return base.at(np.array(time_s, float), **how)


def test_linear_and_nearest():
    base = record([0, 20, 40], [50000, 50002, 50001])
    assert at(base, 0, 5, 20, 30, 40).field_nt.tolist() == [50000, 50000.5, 50002, 50001.5, 50001]
    assert at(base, 9, 10, 11, nearest=True).field_nt.tolist() == [50000, 50000, 50002]


def test_nothing_is_drawn_across_a_gap_or_far_past_an_end():
    base = record([*range(100), *range(1000, 1100)], [50000] * 100 + [50040] * 100)
    assert base.gaps == [(99, 1000, 0)]
    found_nt = at(base, -61, -60, 150, 500, 990, 1200).field_nt
    np.testing.assert_array_equal(found_nt, [np.nan, 50000, 50000, np.nan, 50040, np.nan])
    assert not base.storms
    assert np.isnan(base.outline(20)[1]).sum() == 1


@given(st.integers(0, 59), st.integers(1, 3), st.sampled_from([-300, -8, 8, 40]))
def test_a_spike_anywhere_is_found_and_bridged(start, length, size_nt):
    time_s = np.arange(62.0)
    field_nt = 50000 + 0.01 * time_s
    field_nt[start : start + length] += size_nt
    base = record(time_s, field_nt)
    assert np.flatnonzero(base.spike_nt).tolist() == list(range(start, start + length))
    assert at(base, start).field_nt[0] == pytest.approx(50000 + 0.01 * start, abs=0.04)
    assert at(base, start, keep_spikes=True).field_nt[0] == field_nt[start]
    assert at(base, start).at_spike[0]
    assert not base.storms
    assert field_nt[start] in base.outline(10)[1] or length > 1


@pytest.mark.parametrize("interval_s", [1, 20, 60, 600])
def test_a_quiet_day_raises_nothing_at_any_pace(interval_s):
    field = MagneticWorld(World())
    time_s = World.start_s + np.arange(0, 36000, interval_s)
    noise_nt = np.random.default_rng(1).normal(0, 0.3, len(time_s))
    base = record(time_s, [field.diurnal_nt(one) for one in time_s] + noise_nt)
    assert (base.gaps, base.storms, base.spike_nt.any()) == ([], [], False)


@pytest.mark.parametrize("period_s", [30, 75, 150, 300, 600])
def test_pulsations_are_a_storm_whatever_their_period(period_s):
    time_s = np.arange(7200.0)
    during = (time_s > 3000) & (time_s < 4200)
    base = record(time_s, 50000 + during * 8 * np.sin(2 * np.pi * time_s / period_s))
    (storm,) = base.storms
    assert (storm.start_s, storm.end_s) == pytest.approx((3000, 4200), abs=300)
    assert not base.spike_nt.any()
    assert (at(base, 1000, 3600, 6000).storm_nt > 0).tolist() == [False, True, False]
