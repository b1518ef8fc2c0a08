from datetime import date
from pathlib import Path

import numpy as np
import pytest
import seasons
import sphere

from tieback.drivers.files.grids.esri import read_esri
from tieback.logger.methods.maps import subjects
from tieback.logger.methods.maps.figures import default_figures
from tieback.logger.methods.maps.samples import Sample, Subject
from tieback.logger.methods.maps.surface import project
from tieback.logger.survey.places import Position
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

SQUARE = [(x, y) for x in (-400, 0, 400) for y in (-400, 0, 400)]


@pytest.fixture
def load(tieback):
    """Imports a sheet whose rows begin with a name and an offset from the sphere."""
    tieback("new v.db --timezone UTC --crs EPSG:32648")

    def run(headings, rows):
        lines = [
            ",".join(map(str, (name, sphere.EAST_M + x, sphere.NORTH_M + y, *rest)))
            for name, x, y, *rest in rows
        ]
        Path("in.csv").write_text("\n".join([f"station,easting,northing,{headings}", *lines]))
        tieback("import v.db in.csv")

    return run


@pytest.fixture
def grid(tieback):
    def run(options):
        said = tieback(f"map v.db {options} out.grd").stderr
        return *sphere.read_surfer(Path("out.grd")), said

    return run


@pytest.fixture
def made_up(tieback, examples):
    tieback("new v.db --timezone UTC --crs EPSG:32648")
    tieback("import v.db", examples / "made_up_stations.csv")


def slope(x, y):
    return -30 + 0.002 * x - 0.001 * y


def test_filters_meet_a_buried_sphere_right_up_to_the_edge(tieback, load, grid):
    x, y = np.reshape(np.meshgrid(*[np.arange(-2000, 3001, 250.0)] * 2), (2, -1))
    x, y = np.round([x, y] + np.random.default_rng(1).uniform(-80, 80, (2, len(x))))
    sphere.write_stations(Path("s.csv"), x, y, sphere.gravity_mgal(np.hypot(x, y)) + slope(x, y))
    tieback("import v.db s.csv")
    smoothed = sphere.smoothed_mgal
    for options, truth, has_slope, limit in (
        ("", sphere.gravity_mgal, True, 0.005),
        ("--regional 2km", lambda r: smoothed(r, 2000), True, 0.003),
        ("--residual 2000", lambda r: sphere.gravity_mgal(r) - smoothed(r, 2000), False, 0.010),
        ("--band 3000 800", lambda r: smoothed(r, 800) - smoothed(r, 3000), False, 0.0032),
        ("--derivative", lambda r: 1e6 * sphere.second_derivative_mgal_m2(r), False, 0.045),
    ):
        x, y, found, _ = grid(f"bouguer --cell 50 {options}")
        expected = truth(np.hypot(x, y))
        worst = np.nanmax(np.abs(found - expected - has_slope * slope(x, y)))
        assert worst < limit * expected.max(), options


def test_heights_from_an_altimeter_without_a_base_are_mapped(load, grid):
    load("elevation", [("S0", *SQUARE[0], 100)])
    rows = [(f"S{n % 9}", *SQUARE[n % 9], f"2026-03-10 09:{5 * n:02}", n % 9) for n in range(10)]
    load("time,altimeter", rows)
    *_, found, said = grid("elevation")
    assert "9 values kriged" in said and "Left out" not in said
    assert np.nanmedian(found) == pytest.approx(104, abs=1)


def test_another_density_changes_the_map_and_not_the_survey(load, grid, show):
    load("elevation,gravity", [(f"S{n}", *at, 100, 978_400) for n, at in enumerate(SQUARE)])
    usual, (*_, light, said) = grid("bouguer")[2], grid("bouguer --density 2.0")
    assert np.nanmean(light - usual) == pytest.approx(0.04193 * 0.67 * 100, abs=0.001)
    assert "density=2000" in said
    assert show("gravity")[4]["bouguer_mgal"] == pytest.approx(np.nanmean(usual), abs=0.01)


def test_both_grid_formats_put_each_value_in_its_place(tieback, load, grid):
    load("Radon (Bq)", [(f"S{n}", x, y, x + 2 * y) for n, (x, y) in enumerate(SQUARE)])
    x, y, surfer, _ = grid("radon out.asc --cell 50 --blank 120")
    assert [surfer[(x == a) & (y == b)][0] for a, b in SQUARE] == pytest.approx(
        [a + 2 * b for a, b in SQUARE], abs=0.01
    )
    apart = np.min([np.hypot(x - a, y - b) for a, b in SQUARE], axis=0)
    assert (np.isnan(surfer) == (apart > 120)).all()
    esri = read_esri(Path("out.asc"), None)
    assert esri.heights_m[::-1] == pytest.approx(surfer, abs=1e-3, nan_ok=True)
    corner = sphere.EAST_M + x.min() - 25, sphere.NORTH_M + y.min() - 25
    header = dict(line.split() for line in Path("out.asc").read_text().splitlines()[:6])
    assert [float(header[key]) for key in ("xllcorner", "yllcorner", "cellsize")] == [*corner, 50]
    assert "48N" in Path("out.prj").read_text()


def test_the_error_map_points_to_the_gap(load, grid):
    places = [(x, y) for x in range(0, 1001, 100) for y in range(0, 1001, 100)]
    places = [(x, y) for x, y in places if np.hypot(x - 700, y - 300) > 210]
    noise = np.random.default_rng(1).normal(size=len(places))
    load("radon", [(f"S{n}", x, y, noise[n]) for n, (x, y) in enumerate(places)])
    x, y, error, said = grid("radon --error --exact --cell 20")
    assert "New station 1: 500700 E, 2000300 N" in said
    assert error[(x == 0) & (y == 0)] < 0.01 * error[(x == 700) & (y == 300)]


def test_soundings_map_at_a_spacing_and_at_a_depth(load, grid):
    def two_layers(ab2, below):  # 100 ohm m for 10 m, by the series of images
        n, k = np.arange(1, 500), (below - 100) / (below + 100)
        return 100 * (1 + 2 * np.sum(k**n * ab2**3 / (ab2**2 + (20 * n) ** 2) ** 1.5))

    below = {(0, 0): 10, (400, 0): 20, (0, 400): 400, (400, 400): 900}
    rows = [
        (f"V{rho}", *at, ab2, ab2 / 50, two_layers(ab2, rho))
        for at, rho in below.items()
        for ab2 in (2, 4, 8, 15, 30, 45, 60, 120, 240)
    ]
    load("ab2,mn2,rhoa", [*rows, *(("short", 200, 200, a, 0.1, 100) for a in (2, 4, 8, 15))])
    for option, truth, why in (
        ("--ab2 60", lambda rho: two_layers(60, rho), "not read near"),
        ("--ab2 50", lambda rho: two_layers(50, rho), "not read near"),
        ("--depth 40", lambda rho: rho, "too short"),
    ):
        x, y, found, said = grid(f"resistivity {option} --cell 20")
        assert [found[(x == a) & (y == b)][0] for a, b in below] == pytest.approx(
            list(map(truth, below.values())), rel=0.03
        )
        assert f"Left out: 1 {why}" in said


def test_a_failed_loop_is_left_out_and_an_open_one_is_marked(tieback, load, grid):
    visits = [0, 1, 2, 3, 0, 4, 5, 0, 6]
    slips = [0, 0, 0, 0, 0, 0, 0, 3, 3]
    rows = [
        (f"S{n}", *SQUARE[n], f"2024-03-01 10:{5 * i:02}", 100, 3000 + n + slips[i])
        for i, n in enumerate(visits)
    ]
    load("time,elevation,gravity", rows)
    said = grid("bouguer")[3]
    assert "loop-failed (S4, S5" in said.partition("Left out")[2].splitlines()[0]
    assert "provisional (S6)" in said
    said = grid("bouguer --keep-doubtful")[3]
    assert "Left out" not in said and "loop-failed (S4, S5" in said.partition("in doubt")[2]


def test_magnetics_without_a_base_map_only_when_asked(tieback, load, grid):
    rows = [(f"M{n}", *at, f"2024-03-01 10:0{n}", 44_000 + n) for n, at in enumerate(SQUARE)]
    load("time,total_field", rows)
    refusal = tieback("map v.db magnetic m.png", status=2).stderr
    assert "9 no-base" in refusal and "--keep-doubtful" in refusal
    assert "in doubt: 9 no-base" in grid("magnetic --keep-doubtful")[3]


def test_a_storm_spoils_a_reading_and_a_missing_time_does_not():
    here = Position(1, 2)
    samples = [Sample("A", here, 1, ("storm",)), Sample("B", here, 1, ("no-time",))]
    assert Subject("", "", samples).sifted() == ([Sample("B", here, 1)], {"storm": ["A"]})


def test_a_distant_base_is_left_out_and_a_level_field_is_drawn(tieback, load):
    load("radon", [("far", 90_000, 0, 7), *((f"$S{n}$", *at, 7) for n, at in enumerate(SQUARE))])
    assert "1 far from the rest (far)" in tieback("map v.db radon m.svg --cell 50").stderr
    assert "Easting" in Path("m.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("places", "message"),
    [
        (SQUARE[:3], "needs values at 4 places, and has 3"),
        ([(0, 0)] * 6, "needs values at 4 places, and has 1"),
        ([(100 * n, 50 * n + n % 2) for n in range(20)], "lie along one profile"),
    ],
)
def test_stations_that_cannot_bear_a_map(tieback, load, places, message):
    load("radon", [(f"S{n}", *at, n) for n, at in enumerate(places)])
    assert message in tieback("map v.db radon m.png", status=2).stderr
    assert not Path("m.png").exists()


def test_a_winding_road_is_mapped_with_a_caution(vientiane, grid):
    assert "little more than one profile" in grid("bouguer")[3]


def test_bad_requests_say_what_to_do(tieback, made_up):
    for words, message in (
        ("bouguer m.jpg", "ends in .png"),
        ("m.png", "name what to map and a file"),
        ("gold m.png", "it has bouguer, free-air, elevation, radon (kBq/m3)"),
        ("bouguer m.png --cell 0.1", "--cell: the stations span"),
        ("bouguer m.png --regional nan", "is not a number"),
        ("bouguer m.png --band 500 500", "two different wavelengths"),
        ("bouguer m.png --regional 5 --residual 9", "only one of"),
        ("bouguer m.png --error --derivative", "unfiltered"),
        ("radon m.png --density 2000", "--density is for"),
        ("resistivity m.png", "one of --ab2 and --depth"),
    ):
        assert message in tieback(f"map v.db {words}", status=2).stderr


def test_the_default_maps_are_those_that_have_values(made_up):
    with Store(Path("v.db")) as store:
        [(title, figure)] = default_figures(Snapshot(store))
    assert title == figure.axes[0].get_title() == "Bouguer anomaly"


def test_a_day_of_a_long_survey_is_mapped_among_the_nearest_stations(tmp_path, monkeypatch):
    monkeypatch.setattr(subjects, "_MOST_ON_A_DAY", 250)
    with seasons.new_survey(tmp_path / "v.db") as store:
        with store.transaction():
            for day in range(4):
                seasons.add_gravity_day(store, day, seasons.DAY_S * (20_000 + day))
        (whole,) = subjects.default_subjects(Snapshot(store))
        (last,) = subjects.default_subjects(Snapshot(store, date(2024, 10, 7)))
    names = {one.name for one in last.samples}
    assert len(whole.samples) == 401 and len(names) == 250
    # Each day is one line of 100 stations, beside that of the day before.
    assert {f"S{number:04}" for number in range(201, 401)} <= names
    assert "250 values nearest to this day's work are shown, of 401" in last.notes[-1]


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857", "EPSG:2232"])
def test_a_system_that_is_not_in_true_metres_gives_way_to_utm(crs):
    points_m, used = project([Position(39.7, -105.8), Position(39.709, -105.8)], crs)
    assert used == "EPSG:32613"
    assert np.hypot(*np.ptp(points_m, axis=0)) == pytest.approx(999, abs=1)
