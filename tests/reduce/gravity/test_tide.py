import csv
from datetime import datetime

import numpy as np
import pytest

from tieback.reduce import longman_tide_mgal, tide_mgal


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def test_the_whole_reference_from_eterna(shared):
    rows = list(csv.reader((shared / "reference/earth_tide.csv").read_text().splitlines()))[1:]
    *place, expected = np.array([row[1:] for row in rows], dtype=float).T
    assert len(rows) >= 288
    assert tide_mgal([seconds(row[0]) for row in rows], *place) == pytest.approx(
        expected, abs=0.0004
    )


@pytest.mark.parametrize(
    ("time", "latitude", "longitude", "published", "within"),
    [
        ("1981-01-16T14:39+09:00", 35 + 38.6 / 60, 139 + 41.3 / 60, -0.073, 0.006),
        ("1981-01-23T18:06+08:00", 14 + 22.5 / 60, 121 + 0.9 / 60, -0.035, 0.006),
        ("1981-05-19T09:12+09:00", 36 + 50.6 / 60, 139 + 43.9 / 60, 0.072, 0.006),
        ("1999-06-29T14:35:20Z", 40.75, -111.8, -0.049, 0.001),  # printed by a Scintrex CG-3
    ],
)
def test_longman_meets_published_corrections(time, latitude, longitude, published, within):
    found = longman_tide_mgal(seconds(time), latitude, longitude)
    assert found == pytest.approx(published, abs=within)


@pytest.mark.filterwarnings("error")
def test_the_two_models_agree_silently_from_1960_to_2100():
    draw = np.random.default_rng(1)
    times_s = np.linspace(seconds("1960-01-01T00:00Z"), seconds("2100-12-31T00:00Z"), 500)
    place = draw.uniform(-90, 90, 500), draw.uniform(-180, 180, 500)
    assert tide_mgal(times_s, *place) == pytest.approx(
        longman_tide_mgal(times_s, *place), abs=0.012
    )
