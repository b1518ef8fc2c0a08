import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layered import SCHLUMBERGER, image_series_ohm_m

from tieback.reduce.layered.dc import dc_problem, layered_apparent_ohm_m
from tieback.reduce.layered.equivalence import equivalent_models, figures_of
from tieback.reduce.layered.occam import fit_smooth
from tieback.reduce.layered.search import Fixed, fit_layers
from tieback.reduce.resistivity.geometry import lay_out

LAYOUTS = [lay_out("schlumberger", *spacing) for spacing in SCHLUMBERGER]
TWO_LAYERS = np.array([image_series_ohm_m(200, 20, 8, layout) for layout in LAYOUTS])


def noisy(values, seed=1):
    return values * np.exp(0.03 * np.random.default_rng(seed).normal(size=len(values)))


def chi_squared(fit):
    return np.mean(fit.problem.residuals(fit.model[None]) ** 2)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(1, 4))
def test_it_fits_at_least_as_well_as_the_truth(seed, layers):
    random = np.random.default_rng(seed)
    model = 10 ** random.uniform(0.5, 3.5, layers), 10 ** random.uniform(0, 1.5, layers - 1)
    true = layered_apparent_ohm_m(*model, LAYOUTS)
    data = noisy(true, seed)
    fit = fit_layers(dc_problem(LAYOUTS, data, 0.03), layers)
    assert chi_squared(fit) <= np.mean((np.log(data / true) / 0.03) ** 2) + 0.02


@pytest.mark.parametrize(
    "model", [([50], []), ([100, 10], [5]), ([30, 500, 10], [2, 12]), ([200, 20, 900], [3, 15])]
)
def test_it_picks_the_number_of_layers(model):
    problem = dc_problem(LAYOUTS, noisy(layered_apparent_ohm_m(*model, LAYOUTS)), 0.03)
    assert problem.layers_of(fit_layers(problem).model) == len(model[0])


@pytest.mark.parametrize("bad", [{0: 10}, {5: 0.5, 11: 3}, {16: 0.1}])
def test_bad_points_do_not_steer_it(bad):
    data = noisy(TWO_LAYERS) * [bad.get(index, 1) for index in range(len(LAYOUTS))]
    fit = fit_layers(dc_problem(LAYOUTS, data, 0.03))
    assert list(np.flatnonzero(~fit.used)) == list(bad)
    assert np.exp(fit.model) == pytest.approx([200, 20, 8], rel=0.04)


def test_shifts_are_solved_against_the_widest_mn():
    data = TWO_LAYERS * [{0.5: 1.4, 2: 0.8, 10: 1}[layout.mn2_m] for layout in LAYOUTS]
    fit = fit_layers(dc_problem(LAYOUTS, data, 0.03, [0.5, 2]))
    assert np.exp(fit.model) == pytest.approx([200, 20, 8, 1.4, 0.8], rel=1e-3)


def test_a_thin_conductor_is_known_by_its_conductance_until_a_part_is_fixed():
    data = noisy(layered_apparent_ohm_m([300, 5, 300], [10, 2], LAYOUTS))
    problem = dc_problem(LAYOUTS, data, 0.03)
    fit = fit_layers(problem, 3)
    low, high, models = equivalent_models(fit)
    assert 0.3 < low.conductance_s[1] < 0.4 < high.conductance_s[1] < 0.5
    assert high.thickness_m[1] > 10 * low.thickness_m[1]
    rises = np.sum(problem.residuals(models) ** 2, axis=1) - len(data) * chi_squared(fit)
    assert 3.5 < rises.max() <= 4 * max(1, fit.scatter) ** 2
    held = figures_of(fit_layers(problem, fixed=Fixed({}, {2: 2.0})))
    assert held.resistivity_ohm_m == pytest.approx([300, 5, 300], rel=0.08)


def test_the_range_of_a_half_space_is_two_standard_errors():
    low, high, _ = equivalent_models(fit_layers(dc_problem(LAYOUTS, [50] * len(LAYOUTS), 0.03)))
    half = np.log(high.resistivity_ohm_m / low.resistivity_ohm_m) / 2
    assert half == pytest.approx(2 * 0.03 / len(LAYOUTS) ** 0.5, rel=0.06)


def test_occam_fits_no_better_than_it_must():
    smooth = fit_smooth(fit_layers(dc_problem(LAYOUTS, noisy(TWO_LAYERS), 0.03)))
    assert 0.95 < chi_squared(smooth) <= 1
    resistivities = figures_of(smooth).resistivity_ohm_m
    assert resistivities[[0, -1]] == pytest.approx([200, 20], rel=0.15)
    assert np.abs(np.diff(np.log(resistivities))).max() < np.log(10) / 3
