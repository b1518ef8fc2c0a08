"""Aneroid and pressure traverses, against the model world's truth."""

import json
from datetime import date

import numpy as np
import pytest
from height_days import add, add_base, give, model_errors, walk

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.world import World
from tieback.logger.methods.heights.checks import findings
from tieback.logger.survey.heights import heights
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

WORLD = World(3)
SITES = WORLD.profile()
LOOP = [*SITES, SITES[0]]
START_S = WORLD.start_s
EVERY_MINUTE_S = [START_S + 60 * n + 7 for n in range(-1, 160)]


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "v.db", "test") as store:
        yield store


def found(store):
    return heights(Snapshot(store)).stations


def checks(store, day=None):
    return {one.check: one for one in findings(Snapshot(store, day))}


def worst_error_m(store):
    stations = found(store)
    return max(abs(stations[site.name].elevation_m - site.elevation_m) for site in SITES)


@pytest.mark.parametrize("rover", ["altimeter", "pressure"])
@pytest.mark.parametrize("base", ["altimeter", "pressure"])
@pytest.mark.parametrize("typed_at", [None, "BASE"])
def test_any_base_takes_the_weather_out_of_any_rover(store, rover, base, typed_at):
    give(store, SITES[0])
    add(store, "rover", walk(WORLD, rover, LOOP, START_S))
    assert worst_error_m(store) > 1
    add_base(store, WORLD, base, EVERY_MINUTE_S[:: 10 if typed_at else 1], typed_at)
    assert worst_error_m(store) < 0.4
    assert found(store)["S05"].flags == ()
    assert [one.verdict for one in checks(store).values()] == ["pass"]


@pytest.mark.parametrize(
    ("base", "closed", "least", "most"),
    [(None, True, 0.7, 1.3), (None, False, 0.7, 1.3), ("pressure", True, 0.5, 1)],
)
def test_errors_are_about_as_large_as_stated(store, base, closed, least, most):
    errors_m, sds_m = model_errors(store, "altimeter", base, closed, days=40)
    assert least < np.sqrt(np.mean((errors_m / sds_m) ** 2)) < most
    assert np.mean(np.abs(errors_m) < 2 * sds_m) > 0.93


def test_a_base_that_stops_early_is_not_used(store):
    give(store, SITES[0])
    add(store, "rover", walk(WORLD, "pressure", LOOP, START_S))
    without_m = worst_error_m(store)
    add_base(store, WORLD, "pressure", EVERY_MINUTE_S[:60])
    assert worst_error_m(store) == without_m
    assert len(checks(store)["height-base-gap"].stations) == 9


def test_a_gap_in_the_base_marks_only_the_stations_in_it(store):
    give(store, SITES[0])
    add(store, "rover", walk(WORLD, "pressure", LOOP, START_S))
    add_base(store, WORLD, "pressure", EVERY_MINUTE_S[:40] + EVERY_MINUTE_S[110:])
    assert checks(store)["height-base-gap"].stations == ("S03", "S04", "S05", "S06", "S07")
    assert found(store)["S05"].sd_m > found(store)["S01"].sd_m
    assert worst_error_m(store) < 1


def test_stamps_on_gravity_join_the_barometers_own_readings(store):
    save_instrument(store, "baro", kind="barometer")
    give(store, SITES[0])
    *out, back = walk(WORLD, "pressure", LOOP, START_S)
    for one in out:
        add(store, "G", [one._replace(quantity="dial", value=2000, pressure_hpa=one.value)])
    assert checks(store).keys() == {"barometric-open"}
    assert "provisional" in found(store)["S09"].flags
    add(store, "baro", [back._replace(pressure_hpa=back.value)])
    add_base(store, WORLD, "pressure", EVERY_MINUTE_S)
    assert worst_error_m(store) < 0.4
    (closure,) = heights(Snapshot(store)).closures
    assert (closure.instrument, len(closure.stations)) == ("baro", 11)


def test_a_loop_closes_though_its_known_height_is_on_the_way(store):
    give(store, SITES[4])
    add(store, "rover", walk(WORLD, "altimeter", LOOP, START_S))
    add_base(store, WORLD, "pressure", EVERY_MINUTE_S)
    assert worst_error_m(store) < 0.4
    assert checks(store).keys() == {"barometric-closure"}


def test_a_later_day_ties_an_earlier_one_and_is_checked_alone(store):
    give(store, SITES[0])
    add(store, "rover", walk(WORLD, "altimeter", [*SITES[5:], SITES[5]], START_S, 300))
    assert "height-datum" in checks(store)
    add(store, "rover", walk(WORLD, "altimeter", [*SITES[:6], SITES[0]], START_S + 86400, 300))
    assert worst_error_m(store) < 0.5
    assert found(store)["S07"].sd_m > found(store)["S05"].sd_m
    (finding,) = findings(Snapshot(store, date(2026, 3, 12)))
    assert finding.stations == ("BASE", "S01", "S02", "S03", "S04", "S05")


def test_a_misread_repeat_is_named(store):
    give(store, SITES[0])
    readings = walk(WORLD, "altimeter", [*SITES[:4], SITES[2], SITES[0]], START_S)
    readings[2] = readings[2]._replace(value=readings[2].value + 20)
    add(store, "rover", readings)
    repeat = checks(store)["height-repeat"]
    assert (repeat.stations, repeat.value) == (("S02",), pytest.approx(21, abs=1))
    assert found(store)["S02"].sd_m > 10


def test_gps_comes_last_but_can_carry_a_traverse(store):
    fixes = [Reading("dial", 1, START_S, name, gps_height_m=1310) for name in ("BASE", "far")]
    add(store, "G", fixes)
    assert (found(store)["BASE"].source, found(store)["BASE"].elevation_m) == ("gps", 1310)
    add(store, "rover", walk(WORLD, "altimeter", LOOP, START_S))
    hung = found(store)["S01"]
    assert (hung.source, hung.datum, hung.sd_m > 8) == ("altimeter", "GPS sea level", True)
    give(store, SITES[0])
    assert checks(store)["height-gps"].stations == ("far",)


def test_a_book_without_times_or_temperatures_says_so(store):
    give(store, SITES[0])
    rows = zip(("BASE", "A", "B", "BASE"), (100, 111, 122, 103), strict=True)
    add(store, "rover", [Reading("altimeter", m, START_S, at, flags="no-time") for at, m in rows])
    assert found(store)["B"].elevation_m == pytest.approx(SITES[0].elevation_m + 20)
    assert checks(store).keys() == {"barometric-closure", "height-time", "height-temperature"}


def test_whole_hectopascals_widen_the_uncertainty(store):
    give(store, SITES[0])
    add_base(store, WORLD, "pressure", EVERY_MINUTE_S)
    step = {"pressure_step_hpa": 1.0}
    readings = walk(WORLD, "pressure", LOOP, START_S)
    add(store, "rover", [one._replace(value=round(one.value), details=step) for one in readings])
    assert 3 < worst_error_m(store) < 2.5 * found(store)["S05"].sd_m
    assert len(checks(store)["height-coarse"].stations) == 9


def test_an_impossible_pressure_is_left_out_and_named(store):
    add(store, "rover", [Reading("pressure", 0.0, START_S, "A")])
    assert found(store) == {}
    assert checks(store)["height-reading"].stations == ("A",)


def test_vientiane_is_a_warning_with_its_cost(vientiane, tieback, show):
    every = json.loads(tieback("check v.db --format json").stdout)
    (closure,) = (one for one in every if one["check"] == "barometric-closure")
    assert closure["verdict"] == "warn"
    assert "+29.9 m in 3 h 09 min" in closure["message"]
    assert "5.88 mGal" in closure["message"]
    (row,) = show("height_closures")
    assert row["misclosure_mgal"] == pytest.approx(29.9 * 0.1967, abs=0.01)


def test_an_imported_book_of_two_aneroids_in_feet(tieback, show, tmp_path):
    (tmp_path / "book.csv").write_text(
        "station,time,altimeter 1 (ft),altimeter 2 (ft),temp (F)\n"
        "BM,08:00,1000,1050,95\nA,08:20,1100,1152,95\nBM,08:40,1002,1052,95\n"
    )
    tieback("new v.db --timezone UTC")
    tieback("station v.db BM --elevation 100")
    tieback("import v.db book.csv --date 2026-01-02")
    assert show("heights")[1]["elevation_m"] == pytest.approx(100 + 30.48 * 1.09)
