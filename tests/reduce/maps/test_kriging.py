import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from tieback.reduce.maps import nodes as coverage
from tieback.reduce.maps.kriging import krige, kriging_sd
from tieback.reduce.maps.nodes import Nodes
from tieback.reduce.maps.variogram import Variogram, fit_variogram

NODES = Nodes(500_000, 2_000_000, 50, 21, 21)
CORNER = np.array(NODES[:2])


def scatter(count, seed=1):
    return CORNER + np.random.default_rng(seed).uniform(0, 1000, (count, 2))


def gamma(variogram, one, other):
    return variogram.slope * (np.hypot(cdist(one, other), variogram[1]) - variogram[1])


def textbook(points, values, variogram, terms):
    """The bordered system with Lagrange multipliers, solved for every node."""
    points, places = points - CORNER, NODES.points_m.reshape(-1, 2) - CORNER
    own, theirs = (np.c_[np.ones(len(one)), one][:, :terms] for one in (points, places))
    between = gamma(variogram, points, points) - variogram.nugget_sd**2 * np.eye(len(points))
    right = np.r_[gamma(variogram, points, places), theirs.T]
    solved = np.linalg.solve(np.block([[between, own], [own.T, np.zeros((terms, terms))]]), right)
    return values @ solved[: len(points)], np.sqrt(np.sum(solved * right, axis=0))


@pytest.mark.parametrize(("count", "terms"), [(7, 1), (40, 3)])
@pytest.mark.parametrize("variogram", [Variogram(0.02, 0, 1e-6), Variogram(0.5, 200, 3)])
def test_surface_and_error_are_those_of_the_textbook_system(count, terms, variogram):
    points, values = scatter(count), np.random.default_rng(2).normal(size=count)
    surface, sd = textbook(points, values, variogram, terms)
    assert krige(points, values, variogram, NODES).ravel() == pytest.approx(surface, abs=1e-7)
    assert kriging_sd(points, variogram, NODES).ravel() == pytest.approx(sd, rel=1e-6)


def test_the_error_from_near_stations_is_close_to_that_from_all():
    points, variogram = scatter(400), Variogram(0.5, 60, 1)
    _, sd = textbook(points, np.zeros(400), variogram, 3)
    ratio = kriging_sd(points, variogram, NODES).ravel() / sd
    assert 1 - 1e-6 < ratio.min() <= ratio.max() < 1.03


def test_planted_noise_is_found_and_the_error_is_honest():
    points, truth, rng = scatter(300), Variogram(0.01, 150, 0), np.random.default_rng(3)
    everywhere = np.r_[points, NODES.points_m.reshape(-1, 2)]
    to_origin = gamma(truth, everywhere, [CORNER - 1])
    covariance = to_origin + to_origin.T - gamma(truth, everywhere, everywhere)
    field = np.linalg.cholesky(covariance + 1e-9 * np.eye(741)) @ rng.normal(size=741)
    values = field[:300] + rng.normal(0, 0.1, 300)
    variogram = fit_variogram(points, values)
    assert variogram.nugget_sd == pytest.approx(0.1, rel=0.25)
    errors = krige(points, values, variogram, NODES).ravel() - field[300:]
    assert np.std(errors / kriging_sd(points, variogram, NODES).ravel()) == pytest.approx(
        1, abs=0.25
    )


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(5, 40), st.sampled_from([0, 1e-3, 1, 1e4]))
def test_an_exact_surface_passes_through_its_stations(seed, count, size):
    rng = np.random.default_rng(seed)
    chosen = rng.choice(441, count, replace=False)
    points, values = NODES.points_m.reshape(-1, 2)[chosen], 978_000 + size * rng.normal(size=count)
    surface = krige(points, values, fit_variogram(points, values, exact=True), NODES)
    assert surface.ravel()[chosen] == pytest.approx(values, abs=1e-3 * size + 1e-8, rel=0)


def test_blocks_average_repeats_and_thin_a_dense_survey():
    points = np.array([[0, 0], [0, 0], [100, 0], [0, 100.0]])
    assert sorted(coverage.block_means(points, np.array([1, 3, 5, 7.0]), 9)[1]) == [2, 5, 7]
    dense = scatter(5000)
    thinned, means, _ = coverage.block_means(dense, dense[:, 0], 200)
    assert 130 < len(means) <= 200
    assert means == pytest.approx(thinned[:, 0])


def test_the_usual_reach_bridges_lines():
    lines = np.array([(x, y) for x in range(0, 1001, 100) for y in range(0, 1001, 5)], float)
    assert 50 < coverage.usual_reach_m(lines) < 100


def test_an_exact_surface_keeps_a_spike_among_many_smooth_stations():
    points = np.r_[scatter(700), [CORNER + 500]]
    values = np.r_[np.sin(points[:-1, 0] / 300), 5]
    surface = krige(points, values, fit_variogram(points, values, exact=True), NODES)
    assert surface[10, 10] == pytest.approx(5, abs=0.001)
