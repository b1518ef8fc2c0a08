import csv
import shlex

import numpy as np
import pytest

from tieback import reduce
from tieback.logger.survey.settings import Settings


def summed(settings, latitude, height_m, gravity_mgal):
    terms = settings.reduction.terms(latitude, height_m)
    free_air = gravity_mgal + [t.normal_mgal + t.free_air_mgal + t.atmosphere_mgal for t in terms]
    return free_air, free_air + [t.rock_mgal for t in terms]


def test_okataina_from_gsolve(shared):
    with (shared / "data/gravity/principal_facts/okataina.csv").open() as file:
        table = np.array([row[1:] for row in list(csv.reader(file))[1:]], dtype=float).T
    facts = table[0], table[2], table[3]
    assert table.shape[1] == 141
    assert summed(Settings(), *facts)[0] == pytest.approx(table[8], abs=2e-5)
    with_cap = Settings(bouguer="cap", atmosphere="on")
    assert summed(with_cap, *facts)[1] == pytest.approx(table[9], abs=2e-5)


def test_kauring_from_geoscience_australia(shared):
    text = (shared / "data/gravity/principal_facts/kauring_excerpt.dat").read_text()
    rows = [shlex.split(line) for line in text.splitlines()]

    def field(number):
        return np.array([float(row[number - 1]) for row in rows])

    assert len(rows) == 183
    modern = summed(Settings(bouguer="cap", atmosphere="on"), field(7), field(22), field(29) / 10)
    assert np.abs(np.subtract(modern, [field(68) / 10, field(69) / 10])).max() < 0.001
    older = Settings(normal_gravity="grs67", free_air=0.3086, density=2670 * 0.04191 / 0.0419359)
    found = summed(older, field(7), field(14), field(29) / 10)
    assert np.abs(np.subtract(found, [field(70) / 10, field(71) / 10])).max() < 0.005


def test_one_okataina_station():
    # Station ACNN, as gsolve reduces it.
    settings = Settings(bouguer="cap", atmosphere="on")
    _, bouguer = summed(settings, [-38.512209234], [297.958], np.array([979968.078]))
    assert bouguer == pytest.approx([-10.89738], abs=2e-5)


@pytest.mark.parametrize(
    ("formula", "equator", "pole"),
    [
        ("grs80", 978032.67715, 983218.63685),
        ("wgs84", 978032.53359, 983218.49378),
        ("grs67", 978031.846, 983217.73),
        ("igf1930", 978049.0, 983221.31),
    ],
)
def test_normal_gravity_at_the_defining_points(formula, equator, pole):
    found = reduce.normal_gravity_mgal([0, -90], formula)
    assert found == pytest.approx([equator, pole], abs=0.011)


def test_land_below_sea_level_is_land():
    assert reduce.bouguer_slab_mgal(-400) == pytest.approx(-400 * 0.11197, abs=0.001)
    assert reduce.bouguer_cap_mgal(-400) == pytest.approx(-400 * 0.11197, abs=0.7)


def test_an_impossible_latitude_is_refused():
    with pytest.raises(ValueError, match="latitude"):
        reduce.normal_gravity_mgal(120)
