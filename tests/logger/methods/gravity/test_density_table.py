import numpy as np
import pytest
from scipy import stats

from tieback.drivers.simulation.world import World
from tieback.reduce.gravity.density import nettleton_density, parasnis_density


def by_method(show):
    return {row["name"] or row["method"]: row for row in show("density")}


def test_samples_as_published(tieback, show):
    tieback("new v.db --timezone UTC")
    assert show("density") == []
    tieback("sample v.db A --air 1556.80 --water 928.50")
    tieback("sample v.db B --air 1240.10 --water 735.20")
    tieback("sample v.db B --water 753.20")
    rows = by_method(show)
    assert [round(rows[name]["density_kg_m3"], -1) for name in "AB"] == [2480, 2550]
    assert rows["sample-mean"]["sd_kg_m3"] == pytest.approx(35, abs=1)
    tieback("sample v.db B --remove")
    assert list(by_method(show)) == ["A"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--air 900 --water 1500", "swapped"),
        ("--air 900", "both weights"),
        ("--air nan --water 1", "not a number"),
        ("--air 900 --water 899", "weigh it again"),
        ("--remove", "no sample"),
    ],
)
def test_bad_weights_are_refused(tieback, show, words, cause):
    tieback("new v.db --timezone UTC")
    assert cause in tieback(f"sample v.db A {words}", status=2).stderr
    assert show("density") == []


def test_the_model_worlds_hills_give_its_density_whatever_is_set(tieback, show, tmp_path):
    sites = World().profile(15, 200)
    rows = ["station,time,reading,latitude,longitude,elevation"]
    for index, site in enumerate([*sites, sites[0]]):
        mgal = site.gravity_mgal - site.bouguer_mgal - 976_000
        place = f"{site.latitude},{site.longitude},{site.elevation_m}"
        rows.append(f"{site.name},2024-05-06 10:{index:02},{mgal},{place}")
    (tmp_path / "day.csv").write_text("\n".join(rows))
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none density=2000")
    tieback("instrument v.db G --factor 1")
    tieback("import v.db day.csv")
    found = by_method(show)
    assert found["parasnis"]["density_kg_m3"] == pytest.approx(2670, abs=1)
    assert found["nettleton"]["density_kg_m3"] == pytest.approx(2670, abs=1)
    assert found["parasnis"]["flags"] == "no-terrain"


def test_terrain_enters_with_its_sign(tieback, show, tmp_path):
    """A ring of ground 20 m above each station, from 16.6 to 53.3 m, lightens some of them."""
    ring_mgal = 4.1936e-5 * 2400 * (53.3 - 16.6 + np.hypot(16.6, 20) - np.hypot(53.3, 20))
    rows = ["station,time,reading,latitude,longitude,elevation"]
    for index, name in enumerate("ABCDA"):
        height_m = 10 * "ABCD".index(name)
        mgal = 2000 - (0.3086 - 4.1936e-5 * 2400) * height_m - ring_mgal * (name in "CD")
        rows.append(f"{name},2024-05-06 10:{index:02},{mgal},10,10,{height_m}")
    (tmp_path / "day.csv").write_text("\n".join(rows))
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none free_air=0.3086")
    tieback("instrument v.db G --factor 1")
    tieback("import v.db day.csv")
    assert by_method(show)["parasnis"]["density_kg_m3"] < 2000
    for name in "CD":
        tieback(f"station v.db {name} --hammer C=20,20,20,20,20,20")
    for method in ("parasnis", "nettleton"):
        row = by_method(show)[method]
        assert (row["density_kg_m3"], row["flags"]) == (pytest.approx(2400, abs=2), "part-terrain")


def test_parasnis_is_a_regression_and_nettleton_a_zero_of_correlation():
    draw = np.random.default_rng(1)
    height_m = draw.uniform(0, 200, 30)
    rock = 4.193e-5 * height_m - draw.uniform(0, 1e-3, 30)
    free_air = 2400 * rock + draw.normal(0, 0.3, 30)
    line = stats.linregress(rock, free_air)
    assert parasnis_density(free_air, rock) == pytest.approx((line.slope, line.stderr))
    density, sd = nettleton_density(free_air, rock, height_m)
    assert np.corrcoef(free_air - density * rock, height_m)[0, 1] == pytest.approx(0, abs=1e-9)
    assert density == pytest.approx(2400, abs=2 * sd)


def test_flat_ground_gives_no_density():
    assert parasnis_density([1, 2, 3], [0.004] * 3) is None
