import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.simulation.spread import TwoLayerEarth
from tieback.reduce.resistivity import curve
from tieback.reduce.resistivity.curve import CurvePoint
from tieback.reduce.resistivity.geometry import geometric_factor_m, lay_out

PLAN = {0.5: (1.5, 2, 3, 4.5, 7, 10), 2: (7, 10, 15, 20), 6: (20, 30, 45, 60), 20: (60, 90, 150)}


def breaches(points):
    rules = (curve.steep_rises, curve.missing_overlaps, curve.overlap_jumps)
    return [[tuple(found[0][:2]) for found in rule(points)] for rule in rules]


def apparent(earth, ab2_m, mn2_m):
    layout = lay_out("schlumberger", ab2_m, mn2_m)
    return geometric_factor_m(*layout) * earth.resistance_ohm(*layout)


@given(st.floats(-1.7, 1.7), st.floats(0.5, 50))
def test_layered_ground_breaks_no_rule(decades, thickness_m):
    earth = TwoLayerEarth(100, thickness_m, 100 * 10**decades)
    points = [CurvePoint(ab2, mn2, apparent(earth, ab2, mn2)) for mn2 in PLAN for ab2 in PLAN[mn2]]
    assert breaches(points) == [[], [], []]


def test_the_model_earth_matches_direct_quadrature():
    # 100 ohm m, 5 m thick, over 10 ohm m; by Gauss-Legendre integration of the Hankel transform.
    earth = TwoLayerEarth(100, 5, 10)
    found = [apparent(earth, ab2_m, 0.5) for ab2_m in (1.5, 4)]
    assert found == pytest.approx([99.567485, 92.575283], rel=1e-7)


def test_the_reference_curves_break_no_rule(shared):
    models = {}
    with open(shared / "reference" / "ves_schlumberger.csv") as file:
        for row in csv.DictReader(file):
            numbers = (float(row[key]) for key in ("ab2_m", "mn2_m", "rhoa_quadrature"))
            models.setdefault(row["model"], []).append(CurvePoint(*numbers))
    assert len(models) == 9
    assert {name: breaches(one) for name, one in models.items() if any(breaches(one))} == {}


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(10, 1, 50), (20, 1, 110)], [[(20, 1)], [], []]),
        ([(10, 1, 50), (20, 1, 100)], [[], [], []]),
        ([(3, 1, 50), (6, 2, 50), (12, 4, 150)], [[(12, 4)], [], []]),  # Wenner
        ([(10, 1, 50), (20, 1, 50), (30, 5, 500)], [[], [(30, 5)], []]),
        ([(10, 1, 50), (20, 1, 50), (20, 5, 62)], [[], [], [(20, 5)]]),
        ([(10, 1, 50), (20, 1, 50), (20, 5, 40)], [[], [], [(20, 5)]]),
        ([(10, 1, 280), (20, 1, 50), (20, 5, 62)], [[], [], []]),  # the wider MN explains it
        ([(10, 1, -5), (20, 1, 50), (20, 5, 0)], [[], [], []]),
        ([], [[], [], []]),
    ],
)
def test_each_rule(points, expected):
    assert breaches([CurvePoint(*one) for one in points]) == expected
