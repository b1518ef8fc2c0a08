from math import isfinite

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.gravity.loops import Visit
from tieback.reduce.gravity.solution import solve_survey
from tieback.reduce.gravity.stage import Options

TRUTH = {"B": 100.0, "K": 90.0, "a": 101.0, "b": 103.0, "c": 97.0, "X": 50.0, "y": 51.0}


def walk(route, drift_mgal_per_hour=0.01, meter="G", errors=None, hours=0.0):
    """A letter is a visit, `|` is a night, `^` a tare, and a digit labels the visits after it."""
    visits, label, steps = [], None, 0
    for step in route:
        hours += 14 if step == "|" else 0.25
        if step.isdigit():
            label = step
        elif step == "^":
            steps += 1
        elif step != "|":
            mgal = 2000 + 7 * steps + TRUTH[step] + drift_mgal_per_hour * hours
            mgal += (errors or {}).get(len(visits), 0)
            visits.append(Visit(meter, step, hours * 3600, mgal, label, steps=steps))
    return visits


def closed(visits, known="B"):
    solution = solve_survey(visits, {name: TRUTH[name] for name in known})
    routes = (f"{''.join(v.station for v in one.visits)}:{one.verdict}" for one in solution.loops)
    return " ".join(routes), solution


def gravity(solution):
    return {name: station.gravity_mgal for name, station in solution.stations.items()}


@pytest.mark.parametrize(
    ("route", "known", "expected"),
    [
        ("B", "B", "B:open"),
        ("BabB", "B", "BabB:pass"),
        ("BabBc", "B", "BabB:pass Bc:open"),
        ("BaK", "BK", "BaK:pass"),
        ("BaBbaca", "B", "BaB:pass Bba:pass aca:pass"),
        ("BaB|BcB", "B", "BaB:pass BcB:pass"),
        ("Ba|BcB", "B", "Ba:open BcB:pass"),
        ("B|a|B", "B", "BaB:fail"),
        ("aBcB", "B", "aB:open BcB:pass"),
        ("aBca", "B", "aBca:pass"),
        ("BaB|XyX", "B", "BaB:pass XyX:pass"),
        ("1BaBbB2BcB", "B", "BaBbB:pass BcB:pass"),
        ("1BaB2cB", "B", "BaB:pass BcB:pass"),
        ("1Ba2BcB", "B", "BaB:pass BcB:pass"),
        ("1BabBc", "B", "BabBc:pass"),
        ("BabBabB", "B", "BabB:pass BabB:pass"),
        ("BaBacaB", "B", "BaB:pass Ba:pass aca:pass aB:pass"),
        ("BaBB", "B", "BaB:pass"),
        ("BaB|B", "B", "BaB:pass B:open"),
        ("Bab^bcB", "B", "BabbcB:pass"),
        ("Ba^bB", "B", "BabB:open"),
        ("BaB^BbB", "B", "BaB:pass BbB:pass"),
    ],
)
def test_where_loops_begin_and_end(route, known, expected):
    assert closed(walk(route), known)[0] == expected


def test_a_station_tied_to_nothing_gets_no_value():
    assert set(closed(walk("BaB|XyX"))[1].stations) == {"B", "a"}


def test_a_later_loop_ties_an_earlier_one():
    _, solution = closed(walk("XyX|BXB"))
    assert gravity(solution)["y"] == pytest.approx(TRUTH["y"])


def test_a_second_meter_starts_from_a_station_that_the_first_fixed():
    routes, solution = closed(walk("BaB") + walk("acB", meter="H", hours=2))
    assert routes == "BaB:pass acB:pass"
    assert gravity(solution)["c"] == pytest.approx(TRUTH["c"])


def test_reading_a_failed_loop_again_replaces_its_values():
    routes, solution = closed(walk("BabBaB", errors=dict.fromkeys((3, 4, 5), 0.5)))
    assert routes == "BabB:fail BaB:pass"
    assert gravity(solution)["a"] == pytest.approx(TRUTH["a"])
    assert solution.grades == {"B": "pass", "a": "pass", "b": "fail"}


def test_the_limit_grows_with_the_hours():
    # Three quarters of an hour allow 0.05 + 0.1 / 32.
    assert closed(walk("BabB", 0, errors={3: 0.053}))[0] == "BabB:pass"
    assert closed(walk("BabB", 0, errors={3: -0.054}))[0] == "BabB:fail"


@given(st.text("BKabc", max_size=12), st.floats(-0.004, 0.004))
def test_any_closed_day_with_linear_drift_gives_the_truth(middle, drift_mgal_per_hour):
    _, solution = closed(walk(f"B{middle}B", drift_mgal_per_hour), "BK")
    assert gravity(solution) == pytest.approx({name: TRUTH[name] for name in middle + "BK"})


@given(st.text("BKabX|12^", max_size=14), st.booleans(), st.booleans())
def test_any_route_ends_and_gives_only_true_values(route, quadratic, fit_scale):
    options = Options(quadratic=quadratic, fit_scale=fit_scale)
    found = gravity(solve_survey(walk(route, 0), {"B": 100, "K": 90}, {}, options))
    assert found == pytest.approx({name: TRUTH[name] for name in found})


def test_a_failed_loop_moves_no_station_that_a_passed_loop_fixed():
    _, solution = closed(walk("1BabcB2BabXcB", errors=dict.fromkeys((8, 9, 10), 0.08)))
    assert [loop.verdict for loop in solution.loops] == ["pass", "fail"]
    assert [gravity(solution)[name] for name in "abc"] == pytest.approx([101, 103, 97], abs=1e-6)
    assert solution.grades["X"] == "fail"
    assert solution.stations["X"].sd_mgal > 0.04


def test_a_loop_that_failed_by_steady_drift_counts_but_its_stations_are_marked():
    _, solution = closed(walk("BabcabcB", 0.1))
    assert solution.grades["a"] == "fail"
    assert solution.spare == pytest.approx(3)
    assert gravity(solution) == pytest.approx({name: TRUTH[name] for name in "Babc"})


def test_a_repeat_that_ends_a_loop_still_improves_its_station():
    routes, solution = closed(walk("BaBbacB", 0, errors={4: 0.02}))
    assert routes == "BaB:pass Bba:pass acB:pass"
    assert gravity(solution)["a"] == pytest.approx(101.01)


def test_each_loop_between_fixed_stations_has_its_own_drift():
    _, solution = closed(walk("BaKbB", 0, errors={1: 0.02, 2: 0.04, 3: 0.02}), "BK")
    assert [gravity(solution)[name] for name in "ab"] == pytest.approx([101, 103], abs=1e-6)


def test_a_tare_is_found_with_the_drift_and_kept_out_of_the_misclosure():
    _, solution = closed(walk("Bab^bcB", 0.02))
    assert solution.loops[0].misclosure_mgal == pytest.approx(0.03, abs=1e-6)
    assert gravity(solution) == pytest.approx({name: TRUTH[name] for name in "Babc"})
    assert closed(walk("Bab^bcB", 0.2))[0] == "BabbcB:fail"


def test_stations_between_two_tares_are_tied_to_nothing():
    assert set(closed(walk("Ba^b^cB"))[1].stations) == set("Bac")


def test_an_open_loop_takes_drift_from_its_own_repeats():
    _, solution = closed(walk("Babca", 0.04))
    assert (gravity(solution)["c"], solution.grades["c"]) == (pytest.approx(97), "open")


def test_the_outlier_test_names_the_one_bad_visit():
    _, solution = closed(walk("1BabcB2BcbaB3BbacB4BacbB", errors={7: 0.06}))
    (outlier,) = [one for one in solution.fitted if one.is_outlier]
    assert (outlier.loop, outlier.visit.station) == (1, "b")
    assert outlier.error_mgal == pytest.approx(0.06, abs=1e-6)


def test_a_base_visit_that_two_loops_share_counts_once():
    _, solution = closed(walk("BabBbaB"))
    assert len(solution.fitted) == 7
    # Two stations, and the meter's reading at the base at three times.
    assert solution.spare == pytest.approx(7 - 5, abs=0.01)


def test_a_failed_loop_does_not_set_the_scale_of_one_that_passed():
    visits = walk("1BaB|2BKbB", errors=dict.fromkeys((4, 5, 6), 0.5))
    solution = solve_survey(visits, {"B": 100, "K": 90}, {}, Options(fit_scale=True))
    assert (solution.scales, gravity(solution)["a"]) == ({}, pytest.approx(101))


WILD_VISITS = st.builds(
    Visit,
    meter=st.sampled_from("GH"),
    station=st.sampled_from("BKab"),
    time_s=st.sampled_from([0.0, 1.0, 900.0, 1800.0, 5000.0, 1e5]),
    mgal=st.sampled_from([0.0, 0.01, -10.0, 1.0, 7000.0]),
    label=st.sampled_from([None, None, "1"]),
)


@pytest.mark.filterwarnings("error")
@given(st.lists(WILD_VISITS, max_size=14), st.booleans(), st.booleans(), st.sampled_from([0, 0.1]))
def test_wild_readings_and_clocks_give_finite_numbers(visits, quadratic, fit_scale, known_sd):
    options = Options(quadratic=quadratic, fit_scale=fit_scale)
    solution = solve_survey(visits, {"B": 100, "K": 90}, {"K": known_sd}, options)
    for numbers in (*solution.stations.values(), *solution.scales.values()):
        assert all(map(isfinite, numbers))
    assert all(isfinite(number or 0) for one in solution.fitted for number in one[1:])


def test_a_wild_reading_does_not_stop_the_fit_of_scales():
    rows = [("Y", 60, 1e9, 1e5), ("B", 120, 1501, 0.005), ("Y", 180, 1500, 1e5)]
    rows += [("X", 240, 1501, 0.005), ("B", 1740, 1510, 0.005)]
    made = [Visit("G", *row, sd_mgal=sd_mgal) for *row, sd_mgal in rows]
    solution = solve_survey(made, {"B": 978_000.0}, None, Options(fit_scale=True))
    assert not solution.scales
    assert solution.stations["B"].gravity_mgal == 978_000
