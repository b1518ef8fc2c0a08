"""The Python interface gives the numbers of the tables, and its page and examples run."""

import doctest
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from tieback import logger, reduce

PAGE = Path(__file__).parents[2] / "docs" / "tutorials" / "python.md"


def table(name):
    with logger.Survey("v.db") as survey:
        return pd.DataFrame(survey.table(name))


def same(column, within=1e-8):
    return pytest.approx(np.array(column, float), abs=within, nan_ok=True)


def test_the_page_prints_what_it_shows_and_draws_the_tables_anomaly(tieback, examples, capsys):
    def blocks(language):
        return re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S)

    shutil.copytree(examples, "docs/examples")
    for line in "".join(blocks("sh")).splitlines():
        tieback(line.removeprefix("tieback "))
    plt.switch_backend("agg")
    names = {}
    exec("".join(blocks("python")), names)
    plt.close(names["figure"])
    assert capsys.readouterr().out.split() == "".join(blocks("text")).split()
    assert names["axes"].lines[-1].get_ydata() == same(table("gravity")["bouguer_mgal"])
    assert Path("profile.png").exists()
    assert [name for name in reduce.__all__ if f"`{name}`" not in PAGE.read_text("utf-8")] == []


def test_the_examples_of_survey_run(vientiane):
    methods = [one for name, one in vars(logger.Survey).items() if not name.startswith("_")]
    assert all(">>>" in one.__doc__ for one in (logger.Survey, *methods))
    assert doctest.testmod(logger).failed == 0


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ("density=2670", {}),
        (
            "density=2300 bouguer=cap atmosphere=on",
            {"density_kg_m3": 2300, "cap": True, "atmosphere": True},
        ),
        (
            "normal_gravity=grs67 free_air=0.3086",
            {"formula": "grs67", "gradient_mgal_per_m": 0.3086},
        ),
    ],
)
def test_the_anomalies(vientiane, tieback, settings, options):
    tieback("station v.db VT001 --gravity 978470")
    tieback("set v.db", settings)
    rows = table("gravity")
    facts = rows["gravity_mgal"], rows["latitude"], rows["elevation_m"]
    assert reduce.bouguer_anomaly_mgal(*facts, **options) == same(rows["bouguer_mgal"])
    without_rock = options | {"density_kg_m3": 0}
    assert reduce.bouguer_anomaly_mgal(*facts, **without_rock) == same(rows["free_air_mgal"])


@pytest.mark.parametrize("drift", ["linear", "quadratic"])
def test_a_network_of_two_meters_with_a_failed_and_an_open_loop(tieback, drift):
    draw = np.random.default_rng(3)
    truth_mgal = dict(zip("ABCDEFGH", draw.uniform(0, 30, 8), strict=True))
    tieback("new v.db --timezone UTC")
    tieback(f"set v.db tide=none drift={drift}")
    tieback(f"station v.db A --gravity {truth_mgal['A']} --gravity-sd 0.02")
    books = []
    for meter, route in (("M", "ABCDBCAECDA"), ("N", "ADBEAFGAH")):
        book = pd.DataFrame({"station": list(route)})
        book["time"] = pd.date_range("2024-05-06T08:00Z", periods=len(route), freq="25min")
        book["reading"] = book["station"].map(truth_mgal) + draw.normal(2000, 0.005, len(route))
        book["reading"] += 0.4 * (book.index > 6) * (meter == "N")
        book.to_csv(f"{meter}.csv", index=False)
        tieback(f"instrument v.db {meter} --factor 1")
        tieback(f"import v.db {meter}.csv --instrument {meter}")
        books.append(book.assign(meter=meter))
    visits = pd.concat(books).sample(frac=1, random_state=1)
    done = reduce.adjust_network(
        visits["station"],
        visits["time"],
        visits["reading"],
        {"A": truth_mgal["A"]},
        known_sd_mgal={"A": 0.02},
        meter=visits["meter"],
        quadratic=drift == "quadratic",
    )
    rows = table("gravity").set_index("station").loc[done.station]
    assert done.gravity_mgal == same(rows["gravity_mgal"], 1e-6)
    assert done.sd_mgal == same(rows["sd_mgal"], 1e-6)
    for verdict, flag in (("fail", "loop-failed"), ("open", "provisional")):
        assert (done.verdict == verdict).tolist() == [flag in one for one in rows["flags"]]
    assert set(done.verdict) == {"pass", "fail", "open"}
    listed = table("residuals").drop_duplicates(["instrument", "time"])
    found = visits.assign(residual=done.residual_mgal).sort_values(["meter", "time"])
    assert found["residual"].to_numpy() == same(
        listed.sort_values(["instrument", "time"])["residual_mgal"], 1e-6
    )


def test_the_terrain_correction(vientiane, tieback, examples):
    tieback("terrain v.db", examples / "made_up_hills.asc", "--outer 14000")
    rows = table("gravity")
    done = reduce.terrain_correction(
        rows["latitude"],
        rows["longitude"],
        rows["elevation_m"],
        np.loadtxt(examples / "made_up_hills.asc", skiprows=6),
        237_500 + 5000 * np.arange(13),
        1_977_500 + 5000 * np.arange(8)[::-1],
        crs="EPSG:32648",
        outer_m=14000,
    )
    assert rows["terrain_mgal"].min() > 0
    assert done.terrain_mgal == same(rows["terrain_mgal"])


def test_barometric_heights(vientiane, examples):
    sheet = pd.read_csv(examples / "vientiane_loop.csv")
    done = reduce.barometric_heights(
        pd.to_datetime("2007-05-02T" + sheet["time"] + "+07:00"),
        start_m=170,
        end_m=170,
        altimeter_m=sheet["altimeter_m"],
        air_temperature_c=sheet["air_temperature_c"],
    )
    rows, closure = table("heights"), table("height_closures").iloc[0]
    assert done.elevation_m[:-1] == same(rows["elevation_m"])
    assert done.sd_m[1:-1] == same(rows["sd_m"][1:])
    assert [done.misclosure_m, done.limit_m] == same(closure[["misclosure_m", "limit_m"]])


@pytest.mark.parametrize("nearest", [False, True])
def test_the_diurnal_and_the_main_field(tieback, examples, nearest):
    tieback("new v.db --timezone Asia/Manila")
    tieback(f"set v.db diurnal={'nearest' if nearest else 'linear'}")
    tieback("import v.db", examples / "magnetic_base.txt", examples / "magnetic_rover.csv")
    lines = (examples / "magnetic_base.txt").read_text().splitlines()
    clock, base_nt = zip(*(line.split()[:2] for line in lines if line[:1].isdigit()), strict=True)
    base_times = [f"20260311T{one}+08:00" for one in clock]
    rows, sheet = table("magnetics"), pd.read_csv(examples / "magnetic_rover.csv")
    done = reduce.diurnal_correction(
        rows["time"], sheet["nT"], base_times, base_nt, nearest=nearest
    )
    assert done.diurnal_nt == same(rows["diurnal_nt"])
    assert done.corrected_nt == same(rows["corrected_nt"])
    place = sheet["latitude"], sheet["longitude"], sheet["elevation"]
    main_nt = reduce.igrf_total_field_nt(rows["time"], *place)
    assert done.corrected_nt - main_nt == same(rows["anomaly_nt"])


def test_ocean_loading(tieback, examples):
    blq = examples / "invented_loading.blq"
    words = "tide --latitude 18 --longitude 102.6 --start 2024-03-10T00:00Z --format csv --loading"
    Path("tide.csv").write_text(tieback(words, blq).stdout)
    rows = pd.read_csv("tide.csv")
    numbers = [line.split() for line in blq.read_text().splitlines() if not line.startswith("$")]
    site = np.array([one for one in numbers if len(one) == 11], float)
    found = reduce.ocean_loading_mgal(rows["time"], site[0] * 1e-4, site[3])
    assert found == same(rows["loading_correction_mgal"])


@pytest.mark.parametrize("layers", [None, 3])
def test_the_inversion(tieback, examples, layers):
    tieback("new v.db --timezone UTC")
    tieback("import v.db", examples / "xaithani_sounding.csv")
    tieback("invert v.db", f"--layers {layers}" if layers else "")
    points, rows = table("resistivity"), table("layers")
    model = reduce.invert_sounding(
        points["ab2_m"],
        points["mn2_m"],
        points["apparent_ohm_m"],
        layers=layers,
        error_percent=np.fmax(3, points["spread_percent"] / 2),
    )
    assert model.resistivities_ohm_m == pytest.approx(rows["resistivity_ohm_m"].tolist(), rel=1e-4)
    assert model.thicknesses_m == pytest.approx(rows["thickness_m"].tolist()[:-1], rel=1e-4)
    assert model.misfit_percent == pytest.approx(rows["misfit_percent"][0], rel=1e-4)
    ranges_m = rows[["least_thickness_m", "most_thickness_m"]][:-1].astype(float)
    expected_m = ranges_m.fillna({"least_thickness_m": 0, "most_thickness_m": np.inf})
    assert model.thickness_ranges_m == pytest.approx(expected_m.to_numpy(), rel=1e-3)
