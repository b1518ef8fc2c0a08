"""Levelling books, against sums that can be done by hand."""

import pytest
from height_days import add

from tieback.drivers.readings import Reading
from tieback.logger.methods.heights.checks import findings
from tieback.logger.survey.heights import heights
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.file import Store

SIGHTS = {"B": "backsight", "F": "foresight", "I": "intermediate_sight"}
# Setups of 100, 200 and 100 m, which rise 1.000 and 0.500, and fall 1.480.
LOOP = "B BM 2.0 50, F A 1.0 50, B A 1.7 100, I side 0.7 30, F C 1.2 100, B C 0.5 50, F BM 1.98 50"


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "v.db", "test") as store:
        save_station(store, "BM", {"elevation_m": 100.0, "height_datum": "MSL"})
        yield store


def book(store, text, run="1"):
    readings = []
    for sight, station, value, *distance in map(str.split, text.split(",")):
        details = {"run": run, "distance_m": float(distance[0]) if distance else None}
        readings.append(Reading(SIGHTS[sight], float(value), 0, station, details=details))
    add(store, "level", readings)
    snapshot = Snapshot(store)
    return heights(snapshot).stations, {one.check: one for one in findings(snapshot)}


def elevations(stations):
    return {name: round(one.elevation_m, 4) for name, one in stations.items()}


def test_the_misclosure_is_shared_by_distance(store):
    stations, checks = book(store, LOOP)
    assert elevations(stations) == {"BM": 100, "A": 100.995, "side": 101.99, "C": 101.485}
    assert (stations["C"].source, stations["C"].datum) == ("levelled", "MSL")
    (closure,) = checks.values()
    assert closure.verdict == "pass"
    assert (closure.value, closure.limit) == pytest.approx((0.020, 0.0632), abs=0.0001)


def test_a_row_may_list_its_backsight_first(store):
    stations, checks = book(store, "B BM 2.0, B A 0.4, F A 1.0, F BM 1.39")
    assert elevations(stations) == {"BM": 100, "A": 100.995}
    assert "assumed 100 m a setup" in checks["levelling-closure"].message


def test_a_misread_metre_fails_until_a_good_run_replaces_it(store):
    stations, checks = book(store, LOOP.replace("1.7", "2.7"))
    assert checks["levelling-closure"].verdict == "fail"
    assert "0.20 mGal" in checks["levelling-closure"].message
    assert stations["A"].flags == ("misclosed",)
    assert abs(stations["A"].elevation_m - 101) < stations["A"].sd_m
    stations, _ = book(store, LOOP, run="2")
    assert (elevations(stations)["A"], stations["A"].flags) == (100.995, ())


def test_a_line_closes_between_two_levelled_points(store):
    book(store, LOOP)
    stations, _ = book(store, "B A 1.0 50, F D 3.0 50, B D 3.0 50, F C 0.5 50", run="2")
    assert elevations(stations)["D"] == 98.99


def test_an_open_line_may_end_on_its_bench_mark(store):
    stations, checks = book(store, "F lost 1.0, B A 1.0 40, F BM 1.5 40, B BM 1.2 40")
    assert (elevations(stations)["A"], stations["A"].flags) == (100.5, ("provisional",))
    assert checks.keys() == {"levelling-open", "height-reading"}


def test_levelled_heights_go_before_barometric_ones_and_tie_them(store):
    stops = zip(("BM", "A", "E", "C"), (50, 54, 60, 54.49), strict=True)
    add(store, "aneroid", [Reading("altimeter", m, 0, at, air_temperature_c=10) for at, m in stops])
    stations, _ = book(store, LOOP)
    assert (elevations(stations)["A"], elevations(stations)["E"]) == (100.995, 106.995)


def test_an_imported_book(tieback, show, examples):
    tieback("new v.db --timezone UTC")
    tieback("station v.db BM1 --elevation 100")
    tieback("import v.db", examples / "levelling_book.csv")
    found = [row["elevation_m"] for row in show("heights")]
    assert found == pytest.approx([100, 100.995, 101.99, 101.485])
