"""Terrain through the commands."""

import csv
import json
import math

import numpy as np
import pytest
from grids import mountain_m, place, write_grid
from prisms import ground_mgal, prisms_mgal

from tieback.logger.methods.gravity.densities import pair_densities
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

VT001_ZONES = (
    "--hammer C=0.5,0,0,0,0,0 --hammer 'd=0,5 0,5 0,5 0 1 1' --hammer E=.5,.5,.5,0,0,1,1,0"
)


def ring_mgal(inner_m, outer_m, height_m):
    rise_m = outer_m - inner_m + math.hypot(inner_m, height_m) - math.hypot(outer_m, height_m)
    return 0.111969 * rise_m


@pytest.fixture
def station(tieback):
    """Gives a station in a new v.db, so many metres east and north of the grids' middle."""
    tieback("new v.db --timezone UTC")

    def give(name, elevation_m, options="", x=0, y=0):
        latitude, longitude = place(x, y)
        position = f"--latitude {latitude} --longitude {longitude}"
        return tieback(f"station v.db {name} --elevation {elevation_m} {position} {options}")

    return give


@pytest.fixture
def plateau(tmp_path):
    return write_grid(tmp_path / "plateau.asc", np.full((41, 41), 108), 50)


@pytest.fixture
def rows(show):
    return lambda table="terrain": {row["station"]: row for row in show(table)}


def test_jacksboro(tieback, rows, shared):
    with (shared / "reference" / "terrain_jacksboro.csv").open() as file:
        expected = list(csv.DictReader(file))
    tieback("new v.db --timezone UTC")
    for row in expected:
        given = "{station} --latitude {latitude} --longitude {longitude} --elevation {elevation_m}"
        tieback("station v.db", given.format(**row))
    grid = shared / "reference" / "jacksboro_dem.asc"
    tieback("terrain v.db", grid, "--inner 390.1 --outer 10000 --flat-earth")
    assert [row["terrain_mgal"] for row in rows().values()] == pytest.approx(
        [float(row["expected_terrain_mgal"]) for row in expected], abs=0.007
    )


def test_typed_terrain_gives_the_complete_anomaly_once_the_base_has_its_own(
    vientiane, tieback, rows
):
    assert "needs VT001's too" in tieback("station v.db VT002 --sketch 2,3,30").stderr
    second = rows("gravity")["VT002"]
    assert second["terrain_mgal"] == pytest.approx(0.12879, abs=1e-5)
    assert second["complete_bouguer_mgal"] is None
    assert "base-terrain" in second["flags"]
    assert "relative to VT001, whose terrain is missing" in tieback("check v.db").stdout

    assert "complete Bouguer 0.00" in tieback("station v.db VT001", VT001_ZONES).stderr
    tieback("set v.db density=2500")
    first, second, third = list(rows("gravity").values())[:3]
    assert first["terrain_mgal"] == pytest.approx(0.00046, abs=5e-6)
    assert second["complete_bouguer_mgal"] - second["bouguer_mgal"] == pytest.approx(
        0.12879 * 2500 / 2670 - 0.00046, abs=2e-5
    )
    assert third["terrain_mgal"] is third["complete_bouguer_mgal"] is None
    assert max(map(len, tieback("show v.db gravity").stdout.splitlines())) <= 80


def test_no_ground_counts_twice(tieback, station, rows, plateau):
    """Every source is told of the same ground 8 m up, so any mix of them gives the same sum."""
    zones = [
        f"--hammer {name}={'8,' * count}" for name, count in zip("BCDE", (4, 6, 6, 8), strict=True)
    ]
    sketch = "--sketch 0,8,0 --sketch 0,8,0"
    mixes = ["", sketch, zones[2], " ".join(zones), " ".join([sketch, *zones])]
    for number, options in enumerate(mixes):
        station(f"S{number}", 100, options)
    tieback("terrain v.db", plateau, "--inner 0 --outer 1000 --flat-earth")
    found = rows()
    assert [row["terrain_mgal"] for row in found.values()] == pytest.approx(
        [ring_mgal(0, 1000, 8)] * 5, abs=1e-5
    )
    assert [found["S4"][f"{source}_mgal"] for source in ("sketch", "hammer", "grid")] == (
        pytest.approx(
            [ring_mgal(0, 20, 8), ring_mgal(20, 390.1, 8), ring_mgal(390.1, 1000, 8)], 1e-4
        )
    )


def test_a_correction_is_stale_until_it_is_computed_again(tieback, station, rows, plateau):
    def flags():
        return [row["flags"] for row in rows().values()]

    station("A", 100)
    tieback("terrain v.db", plateau, "--inner 0 --outer 900 --flat-earth")
    tieback("set v.db density=2000")
    assert flags() == [""]
    station("A", 104)
    station("B", 100)
    assert flags() == ["terrain-stale", "terrain-due"]
    assert "A: terrain is stale" in tieback("check v.db").stdout
    tieback("terrain v.db")
    assert flags() == ["", ""]
    assert rows()["A"]["terrain_mgal"] == pytest.approx(ring_mgal(0, 900, 4) / 1.335, rel=1e-4)

    write_grid(plateau, np.full((41, 41), 99), 50)
    assert flags() == ["terrain-stale"] * 2
    plateau.unlink()
    assert flags() == ["", ""]
    assert "plateau.asc is missing" in tieback("terrain v.db", status=2).stderr
    tieback("terrain v.db --detach")
    assert flags() == []


def test_voids_missing_cover_and_a_wrong_height_are_reported(tieback, station, rows, tmp_path):
    heights_m = np.full((41, 41), 100)
    heights_m[20, 22] = -9999
    station("void", 100)
    station("edge", 100, x=-900)
    station("high", 160, y=500)
    station("away", 100, x=5000)
    said = tieback("terrain v.db --outer 400", write_grid(tmp_path / "a.asc", heights_m, 50)).stderr
    assert "1 of them void" in said
    assert "high (+60 m): far off the grid's height" in said
    found = json.loads(tieback("check v.db --format json").stdout)
    assert {one["check"]: one["stations"] for one in found if "terrain" in one["check"]} == {
        "terrain-voids": ["void"],
        "terrain-cover": ["edge"],
        "terrain-height": ["high"],
        "terrain-off-grid": ["away"],
    }
    assert (rows()["void"]["terrain_mgal"], rows()["away"]["terrain_mgal"]) == (0, None)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("station v.db A --hammer C=1,2,3", "zone C has 6 sectors, not 3"),
        ("station v.db A --hammer F=1", "not one of B, C, D, E"),
        ("station v.db A --hammer B=1,2,x,4", "zone B: 'x' is not a number"),
        ("station v.db A --sketch 25,3,0", "distance in metres: 25 is not between 0 and 20"),
        ("station v.db A --sketch 2,3", "distance, step and slope"),
        ("station v.db A --surface-elevation 90", "its surface cannot be lower"),
        ("station v.db A --portal-distance 9", "needs --tunnel-radius"),
        ("station v.db A --gravity-sd 0.01", "needs --gravity"),
        ("terrain v.db", "no grid is attached"),
        ("terrain v.db plateau.asc --inner 500 --outer 400", "--inner is in metres"),
        ("terrain v.db plateau.asc --outer nan", "--outer: 'nan' is not a number"),
        ("terrain v.db plateau.asc none.asc", "none.asc: No such file"),
    ],
)
def test_bad_input_changes_nothing(tieback, station, show, plateau, words, message):
    station("A", 100)
    before = show("stations")
    assert message in tieback(words, status=2).stderr
    assert (show("stations"), show("terrain")) == (before, [])


def test_a_tunnel_under_a_mountain_gives_the_density_of_its_rock(tieback, station, rows, tmp_path):
    """The model is prisms on an endless slab, with a square tunnel of the round one's area."""
    density, heights_m, floor_m, half_m = 2840, mountain_m(), 1050.0, math.sqrt(math.pi)

    def gravity_mgal(x, z):
        slab = 0.111969 / 2670 * density * 1000
        mountain = ground_mgal(heights_m, 30, x, 0, z, 1000, density)
        axis_m = floor_m + 2 - z
        box = (-1500 - x, 1500 - x, -half_m, half_m, axis_m - half_m, axis_m + half_m)
        return 978_500 - 0.3086 * z + slab + mountain - prisms_mgal(*box, density)

    for column in (45, 55, 63, 75):
        x, top_m = (column - 60) * 30.0, heights_m[60, column]
        tunnel = f"--surface-elevation {top_m} --tunnel-radius 2 --portal-distance {1500 + x}"
        station(f"T{column}", top_m, f"--gravity {gravity_mgal(x, top_m)}", x)
        station(f"U{column}", floor_m, f"--gravity {gravity_mgal(x, floor_m)} {tunnel}", x)
    tieback("set v.db free_air=0.3086 density=2000")

    def densities():
        with Store(tmp_path / "v.db") as store:
            return pair_densities(Snapshot(store))

    assert all("no-relief" in pair.flags and pair.density_kg_m3 < 2500 for pair in densities())
    plain = write_grid(tmp_path / "plain.asc", np.full((9, 9), 1000), 40_000)
    tieback("terrain v.db --flat-earth", write_grid(tmp_path / "peak.asc", heights_m, 30), plain)
    pairs = densities()
    assert [pair.surface[1:] for pair in pairs] == [pair.underground[1:] for pair in pairs]
    # What is left is the plain beyond 166.7 km, which no correction reaches: 0.59 mGal at most.
    assert [pair.density_kg_m3 for pair in pairs] == pytest.approx([density] * 4, abs=21)
    assert all(abs(pair.density_kg_m3 - density) < pair.sd_kg_m3 < 200 for pair in pairs)

    tieback(f"set v.db density={density}")
    found = rows("gravity").values()
    assert all((row["terrain_mgal"] < 0) == row["station"].startswith("U") for row in found)
    assert np.ptp([row["complete_bouguer_mgal"] for row in found]) < 0.6


def test_explain_adds_up_underground_and_gives_the_error_budget(tieback, station):
    given = "--gravity 978500 --gravity-sd 0.03 --elevation-sd 2 --surface-elevation 300"
    station("U", 100, f"{given} --shaft-radius 3 --hammer E=50,50,50,50,0,0,0,0")
    anomaly, budget = tieback("explain v.db U").stdout.split("Anomaly")[1].split("Error budget")
    terms = {
        line[:60].strip(): float(line[60:]) for line in anomaly.splitlines() if len(line) == 74
    }
    assert terms["the 200.00 m of rock overhead, which pulls upward"] == pytest.approx(
        22.3938, 1e-5
    )
    assert terms["terrain, shaft radius 3 m"] == pytest.approx(-ring_mgal(0, 3, 200), abs=1e-4)
    assert terms["= complete Bouguer anomaly"] == pytest.approx(
        sum(value for label, value in terms.items() if not label.startswith("=")), abs=5e-4
    )
    *parts, total = (float(line.rpartition("±")[2]) for line in budget.splitlines()[1:])
    assert parts[:3] == pytest.approx([0.03, 2 * (0.3086 - 2 * 0.111969), 0.0048], abs=1e-4)
    assert total == pytest.approx(math.hypot(*parts), abs=2e-4)
