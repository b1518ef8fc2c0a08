import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.reduce.gravity.loops import Visit, close_loops, mean_mgal, tie_loops

TRUTH = {"B": 100.0, "K": 90.0, "a": 101.0, "b": 103.0, "c": 97.0, "X": 50.0, "y": 51.0}


def walk(route, drift_mgal_per_hour=0.01, meter="G", errors=None, hours=0.0):
    """A letter is a visit, `|` is a night, and a digit labels the visits after it."""
    visits, label = [], None
    for step in route:
        hours += 14 if step == "|" else 0.25
        if step.isdigit():
            label = step
        elif step != "|":
            mgal = 2000 + TRUTH[step] + drift_mgal_per_hour * hours
            mgal += (errors or {}).get(len(visits), 0)
            visits.append(Visit(meter, step, hours * 3600, mgal, label))
    return visits


def closed(visits, known="B"):
    given_mgal = {name: TRUTH[name] for name in known}
    loops = close_loops(visits, given_mgal, 0.05, 0.1)
    routes = " ".join(f"{''.join(v.station for v in one.visits)}:{one.verdict}" for one in loops)
    return routes, tie_loops(loops, given_mgal)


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
    ],
)
def test_where_loops_begin_and_end(route, known, expected):
    assert closed(walk(route), known)[0] == expected


def test_a_station_tied_to_nothing_gets_no_value():
    assert set(closed(walk("BaB|XyX"))[1]) == {"a"}


def test_a_later_loop_ties_an_earlier_one():
    _, estimates = closed(walk("XyX|BXB"))
    assert mean_mgal(estimates["y"]) == pytest.approx(TRUTH["y"])


def test_a_second_meter_starts_from_a_station_that_the_first_fixed():
    routes, estimates = closed(walk("BaB") + walk("acB", meter="H", hours=2))
    assert routes == "BaB:pass acB:pass"
    assert mean_mgal(estimates["c"]) == pytest.approx(TRUTH["c"])


def test_reading_a_failed_loop_again_replaces_its_values():
    routes, estimates = closed(walk("BabBaB", errors=dict.fromkeys((3, 4, 5), 0.5)))
    assert routes == "BabB:fail BaB:pass"
    assert mean_mgal(estimates["a"]) == pytest.approx(TRUTH["a"])
    assert [estimate.verdict for estimate in estimates["b"]] == ["fail"]


def test_the_limit_grows_with_the_hours():
    # Three quarters of an hour allow 0.05 + 0.1 / 32.
    assert closed(walk("BabB", 0, errors={3: 0.053}))[0] == "BabB:pass"
    assert closed(walk("BabB", 0, errors={3: -0.054}))[0] == "BabB:fail"


@given(st.text("BKabc", max_size=12), st.floats(-0.004, 0.004))
def test_any_closed_day_with_linear_drift_gives_the_truth(middle, drift_mgal_per_hour):
    _, estimates = closed(walk(f"B{middle}B", drift_mgal_per_hour), "BK")
    found = {name: mean_mgal(own) for name, own in estimates.items()}
    assert found == pytest.approx({name: TRUTH[name] for name in set(middle) - set("BK")})


@given(st.text("BKabX|12", max_size=14))
def test_any_route_ends_and_gives_only_true_values(route):
    _, estimates = closed(walk(route, 0), "BK")
    for name, own in estimates.items():
        assert mean_mgal(own) == pytest.approx(TRUTH[name])
