import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tieback.reduce.gravity.network import adjust
from tieback.reduce.gravity.residuals import outlier_scores, student_limit


def network(seed, stations, loops, length=10):
    """Loops from station 0 through stations drawn at random, with a line of drift each."""
    draw = np.random.default_rng(seed)
    truth = 978_000 + draw.normal(0, 30, stations)
    station = draw.integers(1, stations, (loops, length))
    station[:, [0, -1]] = 0
    loop, hours = np.repeat(np.arange(loops), length), np.tile(np.arange(length) / 3, loops)
    sd = draw.uniform(0.005, 0.02, loop.size)
    meter = draw.normal(-976_000, 1, loops)[loop] + draw.normal(0, 0.01, loops)[loop] * hours
    mgal = truth[station.ravel()] + meter + draw.normal(0, sd)
    return truth, (station.ravel(), loop, 1.7e9 + 86400 * loop + 3600 * hours, mgal, sd)


# The larger ones go through several fronts, and through reordering with a busy base.
@pytest.mark.parametrize(("stations", "loops"), [(5, 2), (100, 50), (300, 140)])
@pytest.mark.parametrize("base_sd", [0, 0.02])
def test_against_the_textbook_dense_solution(stations, loops, base_sd):
    truth, readings = network(1, stations, loops)
    done = adjust(*readings, {0: truth[0]}, {0: base_sd}, rescale_sd=False)

    station, loop, time_s, mgal, sd = readings
    read, column = np.unique(station, return_inverse=True)
    design, rows = np.zeros((len(mgal) + 1, len(read) + 2 * loops)), np.arange(len(mgal))
    design[rows, column] = design[rows, len(read) + loop] = design[-1, 0] = 1
    design[rows, len(read) + loops + loop] = (time_s - 1.7e9) % 86400 / 3600
    weight = 1 / np.r_[sd, base_sd or 1e-7]
    design *= weight[:, None]
    covariance = np.linalg.inv(design.T @ design)
    solution = covariance @ (design.T @ (np.r_[mgal - 2000, 0] * weight))
    expected_sd = np.sqrt(np.diag(covariance))
    assert done.gravity_mgal[read] - truth[0] == pytest.approx(solution[: len(read)], abs=1e-6)
    assert done.sd_mgal[read] == pytest.approx(expected_sd[: len(read)], abs=1e-6)
    assert done.drift_mgal_per_hour == pytest.approx(solution[-loops:], abs=1e-6)
    assert done.drift_sd_mgal_per_hour == pytest.approx(expected_sd[-loops:], abs=1e-6)
    leverage = ((design @ covariance) * design).sum(1)[:-1]
    assert done.redundancy == pytest.approx(1 - leverage, abs=1e-5)


@given(st.lists(st.tuples(st.floats(60, 3600), st.floats(-50, 50)), min_size=2, max_size=12))
def test_one_loop_is_drift_in_proportion_to_time(legs):
    time_s = np.cumsum([0, *(seconds for seconds, _ in legs)])
    mgal = np.array([0, *(value for _, value in legs[:-1]), legs[-1][1] / 100])
    done = adjust([*range(len(legs)), 0], [0] * len(mgal), time_s, mgal + 2000, 0.01, {0: 0})
    by_time = mgal - mgal[-1] * time_s / time_s[-1]
    assert done.gravity_mgal == pytest.approx(by_time[:-1], abs=1e-6)


def test_quadratic_drift_is_fitted_only_where_repeats_show_it():
    station, hours = np.array([0, 1, 2, 0, 1, 2, 0, 0, 3, 0]), np.arange(10.0)
    mgal = 5.0 * station + np.where(hours < 7, 0.01 * hours**2, 0.02 * hours)
    done = adjust(station, hours >= 7, 3600 * hours, mgal, 0.005, {0: 0}, degree=2)
    assert done.gravity_mgal == pytest.approx([0, 5, 10, 15], abs=1e-6)


def test_what_is_not_fixed_is_nan():
    done = adjust([0, 1, 2, 3, 2], [0, 0, 1, 1, 1], [0, 1, 2, 3, 4], [5, 6, 7, 8, 7], 0.005, {0: 0})
    assert done.gravity_mgal == pytest.approx([0, 1, np.nan, np.nan], nan_ok=True)
    assert np.isnan(done.drift_mgal_per_hour).all()


def test_one_known_station_gives_scales_relative_to_the_first_meter():
    truth, (station, loop, time_s, mgal, sd) = network(2, 8, 6)
    meter = loop % 2
    done = adjust(station, loop, time_s, mgal / 1.002**meter, sd, {0: truth[0]}, meter=meter)
    assert np.isnan(done.scale[0])
    assert done.scale[1] == pytest.approx(1.002, abs=3 * done.scale_sd[1])
    assert done.scale_sd[1] < 0.0003


def test_a_known_stations_uncertainty_is_not_rescaled_with_the_readings():
    truth, (*readings, sd) = network(3, 10, 10)
    done = adjust(*readings, 4 * sd, {0: truth[0]}, {0: 0.05})
    assert done.sd_factor == pytest.approx(0.25, rel=0.25)
    assert done.sd_mgal[0] == pytest.approx(0.05)


def test_sound_surveys_seldom_show_an_outlier():
    alarms = 0
    for seed in range(200):
        truth, (*readings, sd) = network(seed, 10, 4)
        done = adjust(*readings, sd / 3, {0: truth[0]})
        scores, limit = outlier_scores(done.residual_mgal, sd / 3, done.redundancy)
        alarms += np.nanmax(abs(scores)) > limit
    assert 2 <= alarms <= 18  # one in twenty


@pytest.mark.parametrize("freedom", [5, 20, 1000])
@pytest.mark.parametrize("chance", [0.05, 1e-3, 1e-5])
def test_the_limit_is_students(chance, freedom):
    assert student_limit(chance, freedom) == pytest.approx(stats.t.isf(chance / 2, freedom), 0.08)
