"""The counts of doubted stations in docs/methods/checks.md."""

import shlex

import numpy as np
import pytest

from tieback.reduce import bouguer_anomaly_mgal
from tieback.reduce.outliers import anomaly_outliers


def okataina(folder):
    return np.loadtxt(folder / "okataina.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3, 4)).T


def kauring(folder):
    rows = map(shlex.split, (folder / "kauring_excerpt.dat").read_text().splitlines())
    return np.array([(row[6], row[5], row[13], float(row[28]) / 10) for row in rows], float).T


@pytest.mark.parametrize(("read", "count", "doubted"), [(okataina, 141, 1), (kauring, 183, 2)])
def test_few_stations_of_a_published_survey_are_doubted(shared, read, count, doubted):
    latitude, longitude, elevation_m, mgal = read(shared / "data/gravity/principal_facts")
    anomaly_mgal = bouguer_anomaly_mgal(mgal, latitude, elevation_m)
    far = anomaly_outliers(latitude, longitude, anomaly_mgal, np.zeros(count), list(range(count)))
    assert (len(mgal), len(list(far))) == (count, doubted)
