import numpy as np
import pytest

from tieback.reduce.resistivity.geometry import lay_out
from tieback.reduce.sections.pseudo import along_and_across_m, median_depths_m, without_remote


@pytest.mark.parametrize(
    ("array", "depths"),
    [
        ("dipole-dipole", [0.416, 0.697, 0.962, 1.220, 1.476, 1.730]),
        ("pole-dipole", [0.519, 0.925, 1.318, 1.706]),
        ("pole-pole", [3**0.5 / 2]),
    ],
)
def test_median_depths_are_those_of_edwards(array, depths):
    layouts = [lay_out(array, n, 1) for n in range(1, len(depths) + 1)]
    assert median_depths_m(layouts) == pytest.approx(depths, abs=0.001)


def test_a_slanting_line_is_measured_from_its_end():
    along, across = along_and_across_m(np.array([(500 + 3.0 * n, 900 + 4.0 * n) for n in range(4)]))
    assert along == pytest.approx([0, 5, 10, 15])
    assert across == pytest.approx(0, abs=1e-9)


def test_only_a_far_electrode_is_remote():
    line = [(5.0 * n, 0.0, 0.0) for n in range(12)]
    assert without_remote([(0.0, 400.0, 0.0), *line]) == line
