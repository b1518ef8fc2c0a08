import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from layered import (
    column,
    half_space_transient,
    image_series_ohm_m,
    impedance,
    read_models,
    read_rows,
)

from tieback.reduce.layered import mt
from tieback.reduce.layered.dc import dc_response, layered_apparent_ohm_m
from tieback.reduce.layered.stack import logarithms
from tieback.reduce.layered.tem import Gate, late_time_ohm_m, layered_transient, tem_response
from tieback.reduce.resistivity.geometry import lay_out

LAYOUTS = [
    lay_out("schlumberger", 300, 0.5),
    lay_out("wenner", 2),
    lay_out("dipole-dipole", 6, 10),
    lay_out("pole-dipole", 3, 5),
    lay_out("pole-pole", 40),
    ((0, 0), (20, 0), (0, 20), (20, 20)),
]
ohm_m = st.floats(0.7, 3).map(lambda power: 10**power)


@given(ohm_m, ohm_m, st.floats(0.3, 100))
def test_any_layout_matches_the_image_series(top, bottom, thickness_m):
    expected = [image_series_ohm_m(top, bottom, thickness_m, layout) for layout in LAYOUTS]
    found = layered_apparent_ohm_m([top, bottom], [thickness_m], LAYOUTS)
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("array", ["schlumberger", "wenner"])
def test_dc_matches_quadrature(shared, array):
    for name, model in read_models(shared / "reference/ves_models.csv").items():
        rows = read_rows(shared / f"reference/ves_{array}.csv", model=name)
        layouts = [lay_out("schlumberger", float(r["ab2_m"]), float(r["mn2_m"])) for r in rows]
        found = layered_apparent_ohm_m(*model, layouts)
        tolerance = 5e-5 if name == "contrast_down_1e4" else 2e-7
        assert found == pytest.approx(column(rows, "rhoa_quadrature"), rel=tolerance)


def test_mt_and_tem_match_other_programs(shared):
    for name, model in read_models(shared / "reference/em_models.csv").items():
        if rows := read_rows(shared / "reference/mt_1d.csv", model=name):
            expected = column(rows, "zxy_re_mV_km_nT") + 1j * column(rows, "zxy_im_mV_km_nT")
            found = mt.layered_impedance(*model, column(rows, "frequency_hz"))
            assert found == pytest.approx(expected, rel=1e-7)
            continue
        rows = read_rows(shared / "reference/tem_central_loop.csv", model=name)
        times_s, circle = column(rows, "time_s"), column(rows, "circle_empymod")
        assert layered_transient(*model, times_s, 22.568) / circle == pytest.approx(1, rel=5e-5)
        gates = [Gate(time_s, (40, 40)) for time_s in times_s]
        square = np.exp(logarithms(tem_response(gates), *model))
        assert square / column(rows, "square_empymod") == pytest.approx(1, rel=5e-5)
        late = column(rows, "rhoa_late_circle_empymod")
        assert late_time_ohm_m(gates, circle) == pytest.approx(late, rel=1e-4)


@given(st.lists(ohm_m, min_size=3, max_size=3), st.floats(-4, 4))
def test_mt_matches_reflection_coefficients(resistivities, power):
    found = mt.layered_impedance(resistivities, [50, 900], 10**power)
    assert found == pytest.approx(impedance(resistivities, [50, 900], 10**power))


@pytest.mark.parametrize(("ground_ohm_m", "radius_m"), [(0.5, 170), (30, 50), (1000, 25)])
def test_tem_matches_the_closed_form(ground_ohm_m, radius_m):
    times_s = np.geomspace(5e-6, 1e-2, 12)
    expected = [half_space_transient(ground_ohm_m, radius_m, time_s) for time_s in times_s]
    found = layered_transient([ground_ohm_m], [], times_s, radius_m)
    assert found / expected == pytest.approx(1, rel=2e-3)


def test_a_ramp_and_earlier_pulses_add_up_as_steps():
    def step(time_s):
        return half_space_transient(20, 50, time_s)

    ramped = np.mean([step(2e-5 + 1e-4 * (part + 0.5) / 2000) for part in range(2000)])
    pulsed = sum((1, -1, -1, 1)[edge % 4] * step(9e-4 + edge * 1e-3) for edge in range(200))
    gates = [Gate(2e-5, (50,), turns=2, ramp_s=1e-4), Gate(9e-4, (50,), base_hz=250)]
    found = np.exp(logarithms(tem_response(gates), [20], []))
    assert found / [2 * ramped, pulsed] == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    "response",
    [
        dc_response(LAYOUTS),
        mt.mt_response(np.geomspace(1, 1e4, 5)),
        tem_response([Gate(1e-5, (40, 60)), Gate(1e-3, (100, 100))]),
    ],
)
def test_derivatives_match_differences(response):
    model, nudges = np.log([80, 400, 20, 800, 4, 10, 35]), 1e-3 * np.eye(7)
    data, slopes = response(
        *np.hsplit(np.exp(np.vstack([model, model + nudges, model - nudges])), [4])
    )
    assert slopes[0] == pytest.approx((data[1:8] - data[8:]) / 2e-3, abs=1e-4)


@given(st.floats(1, 89), st.floats(-180, 180))
def test_strike_skew_and_determinant_of_a_turned_tensor(strike_deg, axes_deg):
    angle = math.radians(axes_deg - strike_deg)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    tensor = turn @ np.array([[0.1, 4 + 3j], [-1 - 2j, 0.1]]) @ turn.T
    assert mt.strike_deg(tensor, axes_deg) == pytest.approx(strike_deg)
    assert mt.skew(tensor) == pytest.approx(0.2 / abs(5 + 5j))
    assert mt.determinant(tensor) ** 2 == pytest.approx(0.01 + (4 + 3j) * (1 + 2j))


@pytest.mark.parametrize("model", [([10, 20], []), ([10, -1], [5]), ([10, 20], [0])])
def test_impossible_layers_are_refused(model):
    with pytest.raises(ValueError, match="thickness"):
        layered_apparent_ohm_m(*model, LAYOUTS)
