from datetime import UTC, datetime

import numpy as np
import pytest

from tieback.reduce.magnetics.igrf import igrf_nt

# Latitude, longitude, height, day, and the total field that ppigrf 2.1.0 gives.
PPIGRF = [
    (16.72, 120.83, 1300, "2026-03-11", 41924.220),
    (19.660553, -101.208384, 0, "2019-03-26", 40262.736),
    (40.137, 254.764, 1682, "2014-11-01", 52498.039),
    (-65.25, -64.25, 10, "2020-03-03", 38142.817),
    (-25, -55, -400, "2029-12-31", 22092.459),
    (89.9, 30, 8000, "1965-07-01", 56116.485),
    (0, 0, 0, "1900-01-02", 29834.433),
    (-33.9, 151.2, 50, "1997-06-15", 57566.321),
    (-89.5, 170, 2835, "2025-01-01", 54680.057),
]


def seconds(day):
    return datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp()


def test_it_agrees_with_ppigrf_across_epochs_in_one_call():
    latitude, longitude, height_m, days, expected_nt = zip(*PPIGRF, strict=True)
    found_nt = igrf_nt(latitude, longitude, height_m, [seconds(day) for day in days])
    assert found_nt == pytest.approx(expected_nt, abs=0.001)


def test_it_is_not_extrapolated():
    assert np.isnan(igrf_nt(10, 10, 0, [seconds("1899-12-30"), seconds("2030-01-02")])).all()


def test_the_pole_has_one_field_at_every_longitude():
    assert np.ptp(igrf_nt(90, [0, 77, 200], 0, 0)) < 1e-6
