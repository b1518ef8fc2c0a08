"""What all the exports promise: arrays, docstrings, a light import, and clear refusals."""

import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tieback import reduce

AXIS = np.linspace(-0.1, 0.1, 21)
PLAIN = np.zeros((21, 21))
LOOP = ["A", "B", "A"], [0, 900, 3600], [10, 12.01, 10.04]


@pytest.mark.parametrize("name", reduce.__all__)
def test_the_docstring_is_whole(name):
    function = getattr(reduce, name)
    text = inspect.getdoc(function)
    for heading in ("Parameters", "Returns", "Notes", "References", "Examples"):
        assert f"\n{heading}\n{'-' * len(heading)}\n" in text
    described = text.split("\nReturns\n")[0]
    assert [one for one in inspect.signature(function).parameters if one not in described] == []
    assert f"{name}(" in text.split("\nExamples\n")[1]
    assert name in dir(reduce)


def test_importing_the_package_loads_nothing_and_its_functions_nothing_heavy():
    script = """
import sys, tieback.reduce
print([name for name in sys.modules if name.startswith(("numpy", "tieback.reduce."))])
from tieback.reduce import *
print(sorted({"scipy", "pyproj", "pandas", "matplotlib"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["[]", "[]"]


@pytest.mark.parametrize("container", [list, np.array, lambda one: pd.Series(one, [7, 3])])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("normal_gravity_mgal", [(10, 50)]),
        ("free_air_correction_mgal", [(100, 900), (10, 50)]),
        ("atmosphere_correction_mgal", [(100, 900)]),
        ("bouguer_slab_mgal", [(100, 900), (2000, 2670)]),
        ("bouguer_cap_mgal", [(100, 900), (2000, 2670)]),
        ("bouguer_anomaly_mgal", [(978e3, 981e3), (10, 50), (100, 900), (2000, 2670)]),
        ("tide_mgal", [(1e9, 2e9), (10, 50), (5, 99), (100, 900)]),
        ("longman_tide_mgal", [(1e9, 2e9), (10, 50), (5, 99), (100, 900), (1.16, 1.2)]),
        ("igrf_total_field_nt", [(1e9, 1.5e9), (10, 50), (5, 99), (100, 900)]),
    ],
)
def test_any_argument_may_be_an_array(name, arguments, container):
    function, firsts = getattr(reduce, name), [pair[0] for pair in arguments]
    for place, pair in enumerate(arguments):
        before, after = firsts[:place], firsts[place + 1 :]
        singly = [float(function(*before, one, *after)) for one in pair]
        assert function(*before, container(pair), *after) == pytest.approx(singly, rel=1e-12)


def test_an_array_of_gradients():
    assert reduce.free_air_correction_mgal(100, 0, [0.3, 0.2]) == pytest.approx([30, 20])


def test_arrays_of_dials():
    table = [(1700, 1807.554, 1.06357), (1800, 1913.911, 1.06360)]
    dials, expected = [1878.652, np.nan, 1700], [1997.565, np.nan, 1807.554]
    for given in ((dials, table), (pd.Series(dials, [5, 3, 1]), pd.DataFrame(table))):
        assert reduce.dial_to_mgal(*given) == pytest.approx(expected, abs=0.0005, nan_ok=True)
    assert reduce.dial_to_mgal(np.full((2, 3), 1750), np.array(table)).shape == (2, 3)
    assert isinstance(reduce.dial_to_mgal(np.int64(1750), table), float)
    with pytest.raises(ValueError, match="dial 1901 is outside"):
        reduce.dial_to_mgal([1750, 1901], table)
    with pytest.raises(ValueError, match="must rise"):
        reduce.dial_to_mgal([1750], table[::-1])


def test_arrays_of_electrodes():
    spacing_m = np.array([[1.0], [10], [50]])
    wenner = [step * spacing_m * (1, 0) for step in (0, 3, 1, 2)]
    expected_m = 2 * np.pi * spacing_m.ravel()
    assert reduce.geometric_factor_m(*wenner) == pytest.approx(expected_m)
    assert reduce.geometric_factor_m([0], None, spacing_m, None) == pytest.approx(expected_m)
    assert type(reduce.geometric_factor_m(*(one[0] for one in wenner))) is float
    layouts = np.stack(wenner, axis=1)
    assert reduce.layered_apparent_ohm_m([70], [], layouts) == pytest.approx([70] * 3)


def test_a_network_takes_numbered_stations_in_any_order_and_says_what_it_doubts():
    visits = [(1, 0, 10), (2, 900, 12.01), (1, 3600, 10.04), (3, 4500, 9), (1, 5400, 11)]
    visits += [(4, 6300, 15)]
    meters = ["G"] * len(visits) + ["lost"] * 3
    visits += [(8, 0, 1), (9, 600, 2), (8, 1200, 1)]
    done = reduce.adjust_network(*np.array(visits[::-1]).T, pd.Series({1: 100}), meter=meters[::-1])
    verdicts = dict(zip(done.station, done.verdict, strict=True))
    assert verdicts == {1: "pass", 2: "pass", 3: "fail", 4: "open", 8: "untied", 9: "untied"}
    assert done.gravity_mgal[done.station == 2] == pytest.approx([102])
    assert np.isnan(done.gravity_mgal[done.verdict == "untied"]).all()
    assert np.isnan(done.residual_mgal).tolist() == [True] * 3 + [False] * 6


def test_a_grid_may_run_either_way_and_across_the_date_line():
    hills = np.random.default_rng(1).uniform(0, 300, (21, 21))

    def terrain(longitude, *grid):
        return reduce.terrain_correction(
            [0.012, 5, np.nan], longitude, 100, *grid, crs="EPSG:4326", outer_m=4000
        ).terrain_mgal

    usual = terrain(0.021, hills, AXIS, AXIS)
    assert usual[0] > 0 and np.isnan(usual[1:]).all()
    assert terrain(0.021, hills[::-1, ::-1], -AXIS, -AXIS) == pytest.approx(usual, nan_ok=True)
    assert terrain(-179.979, hills, AXIS + 180, AXIS) == pytest.approx(usual, nan_ok=True)


def test_masked_cells_are_voids():
    grid = np.ma.masked_array(PLAIN, np.tile(AXIS > 0.001, (21, 1)))
    done = reduce.terrain_correction(0, 0.0049, 0, grid, AXIS, AXIS, crs="EPSG:4326", outer_m=9000)
    assert done.cover_percent == pytest.approx(50, abs=1)


def test_the_base_may_be_out_of_order_with_holes_and_a_spike():
    times_s = np.arange(20.0)[::-1] * 10
    base_nt = 42000 + times_s / 100 + 80 * (times_s == 100) + np.where(times_s == 50, np.nan, 0)
    done = reduce.diurnal_correction([50, 100], 41000, times_s, base_nt, datum_nt=42000)
    assert done.corrected_nt == pytest.approx([40999.5, 40999])


def test_a_base_barometer_takes_out_the_weather():
    base_hpa = np.array([1000, 1002, 999])
    done = reduce.barometric_heights(
        LOOP[1],
        start_m=50,
        pressure_hpa=base_hpa * [1, 0.9, 1],
        base_pressure_hpa=base_hpa,
        air_temperature_c=20,
    )
    assert done.elevation_m == pytest.approx([50, 956.80, 50], abs=0.005)
    assert (done.misclosure_m, done.sd_m[0]) == (None, 0)


def on_plain(*grid, crs="EPSG:4326", **options):
    return reduce.terrain_correction(0, 0, 0, *grid, crs=crs, **options)


def traverse(times_s=(0, 60), **given):
    return reduce.barometric_heights(times_s, start_m=0, **given)


REFUSED = {
    "g/cm³": lambda: reduce.bouguer_anomaly_mgal(978e3, 0, 10, 2.67),
    "rows of an array": lambda: reduce.geometric_factor_m(AXIS, None, AXIS + 1, None),
    "11 amplitudes": lambda: reduce.ocean_loading_mgal(0, 0.004, 50),
    "no station in known_mgal": lambda: reduce.adjust_network(*LOOP, {"a": 0}),
    "known_mgal has a missing": lambda: reduce.adjust_network(*LOOP, {"A": np.nan}),
    "known_sd_mgal": lambda: reduce.adjust_network(*LOOP, {"A": 0}, known_sd_mgal={"B": 1}),
    "no name at index 1": lambda: reduce.adjust_network(["A", np.nan, "A"], *LOOP[1:], {"A": 0}),
    "no value at index 2": lambda: reduce.adjust_network(*LOOP[:2], [1, 2, None], {"A": 0}),
    "station has 3 values": lambda: reduce.adjust_network(*LOOP[:2], [1, 2], {"A": 0}),
    "a row for each grid_y": lambda: on_plain(PLAIN[:5], AXIS[:5], AXIS),
    "evenly spaced": lambda: on_plain(PLAIN, AXIS**3, AXIS),
    "give the grid's crs": lambda: on_plain(PLAIN, AXIS * 1e4, AXIS * 1e4),
    "is not known": lambda: on_plain(PLAIN, AXIS, AXIS, crs="utm"),
    "below outer_m": lambda: on_plain(PLAIN, AXIS, AXIS, inner_m=900, outer_m=50),
    "no sample": lambda: reduce.diurnal_correction(0, 0, [0], [np.nan]),
    "either pressure_hpa or": lambda: traverse(),
    "101300 is outside": lambda: traverse(pressure_hpa=[101300, 99000]),
    "293 is outside": lambda: traverse(altimeter_m=[0, 5], air_temperature_c=293),
    "order of time": lambda: traverse((60, 0), altimeter_m=[0, 5]),
    "of known height": lambda: traverse(altimeter_m=[0, 5], base_pressure_hpa=[np.nan, 999]),
    "less than its ab2_m": lambda: reduce.invert_sounding([1, 1, 1], [2, 4, 8], 10),
    "above zero": lambda: reduce.invert_sounding([2, 4, 8], 1, [10, -5, 10]),
    "three or more": lambda: reduce.invert_sounding([2, 2, 8], 1, 10),
    "from 1 to 2": lambda: reduce.invert_sounding([2, 4, 8], 1, 10, layers=3),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_with_its_cause(message):
    with pytest.raises(ValueError, match=message):
        REFUSED[message]()
