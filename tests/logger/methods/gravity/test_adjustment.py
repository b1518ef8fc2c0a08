"""The network adjustment through the commands: real surveys, and the model world's truth."""

import csv
import json
import random
import subprocess
import sys

import numpy as np
import pytest

from tieback.drivers.simulation.scene import ModelGravimeter
from tieback.drivers.simulation.world import World
from tieback.logger.survey.times import utc

BURRIS = {"sta1": 50, "sta2": 48, "sta3": 45, "sta4": 48.5, "sta5": 46}


def column(rows, name="gravity_mgal"):
    return {row["station"]: row[name] for row in rows}


@pytest.fixture
def sheet(tieback, tmp_path):
    """Makes v.db from stations and readings in mGal, a quarter of an hour apart."""

    def make(text):
        rows = [
            f"{word.replace('=', ',')},2024-05-06,{8 + index // 4}:{index % 4 * 15:02}"
            for index, word in enumerate(text.split())
        ]
        (tmp_path / "day.csv").write_text("\n".join(["station,reading,date,time", *rows]))
        tieback("new v.db --timezone UTC")
        tieback("set v.db tide=none")
        tieback("instrument v.db D --factor 1")
        tieback("import v.db day.csv")

    return make


def test_rongotai_matches_gsolve(shared, tieback, show):
    data = shared / "data/gravity"
    folder = data / "gsolve/rongotai"
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=longman tide_factor=1.2 weights=equal")
    tieback("instrument v.db G106 --scale 1.0019 --table", data / "lr_tables/G106.csv")
    tieback("import v.db", *(folder / f"{n}.csv" for n in ("locations", "reference", "readings")))
    with (folder / "expected_method2_ci100.csv").open() as file:
        expected = {row["site_id"]: float(row["absolute_gravity"]) for row in csv.DictReader(file)}
    found = column(show("gravity"))
    assert len(expected) == 54
    assert found == pytest.approx(expected, abs=0.0005)
    drifts = [row["drift_mgal_per_hour"] for row in show("loops")]
    assert drifts == pytest.approx([0.03016, -0.01062, -0.00013], abs=0.0001)
    # The latitude of F1N5 has lost its sign, so its tide is wrong.
    assert {row["station"] for row in show("residuals") if row["outlier"]} == {"F1N5"}


def test_benins_first_day_matches_pygrav(shared, tieback, show, tmp_path):
    folder = shared / "data/gravity/cg5"
    dump = (folder / "benin_2013.txt").read_text()
    (tmp_path / "day.txt").write_text(dump[: dump.index("\n", dump.rindex("2013/09/15"))])
    tieback("new v.db --timezone UTC")
    tieback("import v.db day.txt")
    report = (folder / "expected_pygrav/2013-09-15_adjustment.dat").read_text()
    lines = report.split("station   g      sd")[1].split("Drift")[0].strip().splitlines()
    expected = {line.split()[0]: float(line.split()[1]) for line in lines}
    found = column(show("gravity"))
    assert found == pytest.approx(expected, abs=0.002)
    assert [row["verdict"] for row in show("loops")] == ["pass"] * 4


@pytest.mark.parametrize(
    ("number", "scales"), [(1, []), (2, []), (3, [1.031]), (4, [1.10, 1.05])], ids=str
)
def test_synthetic_burris_truths(shared, tieback, show, number, scales):
    tieback("new v.db --timezone UTC")
    tieback(f"set v.db tide=none fit_scale={'on' if scales else 'off'}")
    for name in ("sta1", "sta3")[: 1 + bool(scales)]:
        tieback(f"station v.db {name} --gravity {BURRIS[name]}")
    tieback("import v.db", shared / f"data/gravity/burris/synthetic/Test{number}.txt")
    found = column(show("gravity"))
    assert found == pytest.approx(BURRIS, abs=0.004)
    assert {row["verdict"] for row in show("loops")} <= {"pass", "open"}
    fitted = [1 / row["scale"] for row in show("scales") if row["fitted"]]
    assert fitted == pytest.approx(scales, abs=0.0005)


def model_errors(tieback, show, tmp_path, seed):
    """Each station's error over its standard deviation, from three loops read by eye."""
    world, draw = World(seed), random.Random(seed)
    base, *sites = world.profile(12)
    route = [base]
    for _ in range(3):
        route += [*draw.sample(sites, 8), base]
    meter = ModelGravimeter(world, base, world.start_s)
    # From a meter better than the floor on a visit's scatter to one far worse.
    meter.noise_mgal = draw.uniform(0.002, 0.012)
    rows = ["station,time,reading,latitude,longitude"]
    for index, site in enumerate(route):
        time_s = world.start_s + 900 * index
        meter.set_up(site, time_s - 120)
        when, dial = utc(time_s).isoformat(), meter.nulled_dial(time_s)
        rows.append(f"{site.name},{when},{dial},{site.latitude},{site.longitude}")
    (tmp_path / "day.csv").write_text("\n".join(rows))
    tieback(f"new {seed}.db --timezone UTC")
    tieback(f"instrument {seed}.db G --factor {meter.factor}")
    tieback(f"import {seed}.db day.csv")
    truth = {site.name: site.gravity_mgal - base.gravity_mgal for site in sites}
    found = show("gravity", f"{seed}.db")[1:]
    return [(row["gravity_mgal"] - truth[row["station"]]) / row["sd_mgal"] for row in found]


def test_standard_deviations_cover_the_model_worlds_truth(tieback, show, tmp_path):
    days = [model_errors(tieback, show, tmp_path, seed) for seed in range(30)]
    errors = abs(np.concatenate(days))
    assert np.mean(errors < 1) == pytest.approx(0.66, abs=0.005)
    assert np.mean(errors < 2) == pytest.approx(0.92, abs=0.005)


@pytest.mark.parametrize(("kind", "step"), [("tare", 0.4), ("reset", -80)])
def test_a_declared_step_mends_its_loop(sheet, tieback, show, kind, step):
    sheet(f"B=100 a=102.005 b=103.01 b={103.015 + step} c={99.02 + step} B={100.025 + step}")
    assert show("loops")[0]["verdict"] == "fail"
    tieback(f"amend v.db {kind} 4 --reason 'as noted'")
    (loop,) = show("loops")
    assert (loop["verdict"], loop["misclosure_mgal"]) == ("pass", pytest.approx(0.025, abs=1e-5))
    assert column(show("gravity")) == pytest.approx({"B": 0, "a": 2, "b": 3, "c": -1}, abs=1e-5)
    tieback(f"amend v.db {kind} 4 --withdraw --reason 'not so'")
    assert show("loops")[0]["verdict"] == "fail"


def test_a_tare_that_no_repeat_spans_leaves_the_loop_open_until_it_has_a_size(sheet, tieback, show):
    sheet("B=100 a=102.01 x=0 b=103.53 B=100.54")
    tieback("amend v.db tare 3 --reason knocked")
    tieback("amend v.db void 3 --reason knocked")
    assert "has a tare or reset" in tieback("check v.db").stdout
    assert column(show("gravity"))["b"] == pytest.approx(2.99)
    assert "provisional" in column(show("gravity"), "flags")["b"]
    tieback("amend v.db tare 3 --size 0.5 --reason measured")
    assert show("loops")[0]["verdict"] == "pass"
    assert column(show("gravity")) == pytest.approx({"B": 0, "a": 2, "b": 3}, abs=1e-6)


def test_a_loop_tied_to_nothing_is_named_and_gives_no_values(sheet, tieback, show):
    sheet("B=100 a=102 B=100 x=50 y=51 x=50")
    tieback("amend v.db reset 4 --reason 'moved to the hills'")
    assert column(show("gravity")) == pytest.approx({"B": 0, "a": 2, "x": None, "y": None})
    assert "tied to nothing" in tieback("check v.db", status=1).stdout


def test_a_known_station_with_an_uncertainty_gives_way(sheet, tieback, show):
    sheet("B=100 a=102 K=105 b=103 B=100")
    tieback("station v.db B --gravity 10")
    tieback("station v.db K --gravity 15.04")
    assert column(show("gravity"))["K"] == 15.04
    tieback("station v.db K --gravity-sd 0.1")
    assert column(show("gravity"))["K"] == pytest.approx(15, abs=0.001)


def test_an_unsteady_visit_counts_for_less_unless_weights_are_equal(sheet, tieback, show):
    sheet("B=100 a=102 a=102 B=100 a=101.98 a=102.08 B=100")
    assert column(show("gravity"))["a"] == pytest.approx(2, abs=0.001)
    tieback("set v.db weights=equal")
    assert column(show("gravity"))["a"] == pytest.approx(2.015, abs=1e-4)


def test_an_outlier_is_in_the_table_the_flags_and_the_check(sheet, tieback, show):
    sheet("B=100 a=102 b=103 B=100 a=102.045 b=103 B=100 a=102 b=103 B=100 b=103 a=102 B=100")
    assert [row["first_reading"] for row in show("residuals") if row["outlier"]] == [5]
    assert "outlier" in column(show("gravity"), "flags")["a"]
    findings = json.loads(tieback("check v.db --format json").stdout)
    assert [one["stations"] for one in findings if one["check"] == "outlier"] == [["a"]]


def test_a_scale_that_cannot_be_fitted_is_held_and_said(sheet, tieback, show):
    sheet("B=100 a=102 b=103 a=102.01 B=100")
    tieback("set v.db fit_scale=on")
    assert [(row["scale"], row["fitted"]) for row in show("scales")] == [(1, False)]
    assert "held as given" in tieback("check v.db").stdout


def test_explain_adds_up_with_scale_tare_and_residual(sheet, tieback, show):
    sheet("B=100 a=102.02 K=110.1 a=102.54 B=100.51 K=110.62 B=100.5")
    tieback("station v.db B --gravity 0")
    tieback("station v.db K --gravity 10")
    tieback("set v.db fit_scale=on")
    tieback("amend v.db tare 4 --size 0.5 --reason knocked")
    blocks = [block.splitlines() for block in tieback("explain v.db a").stdout.split("\n\n")]
    sums = [lines[1:] for lines in blocks if lines[0].startswith("Loop")]
    assert len(sums) >= 2
    for lines in sums:
        *terms, total = (float(line.split()[-1]) for line in lines)
        assert sum(terms) == pytest.approx(total, abs=0.0003)
        assert total == pytest.approx(column(show("gravity"))["a"], abs=0.0001)


def test_a_small_survey_is_adjusted_without_scipy(vientiane):
    code = (
        "import sys; from tieback.logger import Survey\n"
        "with Survey('v.db') as survey: survey.table('residuals')\n"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
