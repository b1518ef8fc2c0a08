"""Layered ground against other programs. README.md here gives the origin of every figure."""

import numpy as np
import pytest

from tieback import reduce
from tieback.reduce.layered.mt import layered_impedance
from tieback.reduce.layered.stack import logarithms
from tieback.reduce.layered.tem import Gate, layered_transient, tem_response
from tieback.reduce.resistivity.geometry import lay_out


def test_a_schlumberger_curve_meets_pygimli():
    spacings_m = [(2, 0.5), (15, 2), (60, 10), (200, 40), (1000, 40)]
    layouts = [lay_out("schlumberger", *one) for one in spacings_m]
    found = reduce.layered_apparent_ohm_m([150, 25, 400, 8, 2000], [1.5, 5, 20, 60], layouts)
    assert found == pytest.approx([120.16115, 60.1607, 121.61176, 51.034672, 121.38592], rel=2e-7)


def test_the_inversion_meets_pygimli_and_simpeg():
    """Four layers with 3 % noise. The middle two are known only by ρh and by h/ρ."""
    segments = {
        0.5: {1.5: 82.81, 2: 89.38, 3: 110.7, 4: 126.2, 6: 149.4, 8: 181.6, 10: 193.6},
        2: {10: 195.5, 15: 197.1, 20: 194.1, 30: 140.7, 40: 98.65},
        10: {40: 104.1, 60: 56.09, 80: 45.9, 100: 57.24, 150: 71.87},
        40: {150: 75.5, 200: 95.59, 300: 135.7, 400: 174.2, 600: 239.3, 800: 303.7, 1000: 346.9},
    }
    points = [(ab2, mn2, ohm_m) for mn2, curve in segments.items() for ab2, ohm_m in curve.items()]
    model = reduce.invert_sounding(*np.transpose(points))
    top, resistor, conductor, bottom = model.resistivities_ohm_m
    found = top, bottom, resistor * model.thicknesses_m[1], model.thicknesses_m[2] / conductor
    assert found == pytest.approx((77.5, 792, 3378, 1.75), rel=0.03)  # pyGIMLi, with χ² 0.88
    assert (model.misfit_percent / 3) ** 2 == pytest.approx(0.87, abs=0.005)
    for thicknesses_m in ([1.73, 10.6, 23.9], [1.82, 9.30, 42.4]):  # pyGIMLi and SimPEG
        least_m, most_m = model.thickness_ranges_m.T
        assert np.all((least_m < thicknesses_m) & (thicknesses_m < most_m))


def test_mt_meets_simpeg():
    found = layered_impedance([30, 1000, 3, 300], [100, 2000, 3000], [1000, 10, 0.316228])
    expected = [274.45408 + 221.36115j, 65.751547 + 90.548763j, 1.6143717 + 5.6092667j]
    assert found == pytest.approx(expected, rel=1e-7)


def test_tem_meets_empymod():
    model, times_s = ([100, 10, 300], [30, 40]), [1e-5, 1e-4, 1e-3, 1e-2]
    circle = layered_transient(*model, times_s, 22.568)
    square = np.exp(logarithms(tem_response([Gate(one, (40, 40)) for one in times_s]), *model))
    within = {"rel": 5e-5, "abs": 0}
    assert circle == pytest.approx([5.854511e-5, 1.395261e-6, 6.490860e-9, 3.199612e-12], **within)
    assert square == pytest.approx([5.814917e-5, 1.391659e-6, 6.489547e-9, 3.199596e-12], **within)
