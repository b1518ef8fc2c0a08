import numpy as np
import pytest

from tieback.reduce.magnetics.visits import Visit, VisitRecord


def record(times_s, fields_nt):
    return VisitRecord([Visit(one, one, nt) for one, nt in zip(times_s, fields_nt, strict=True)])


def test_the_change_is_spread_and_is_least_sure_half_way():
    hour, times_s = record([0, 3600], [100, 112]), np.array([0.0, 900, 1800, 7200])
    assert hour.field_nt(times_s) == pytest.approx([100, 103, 106, 112])
    assert hour.sd_nt(times_s) ** 2 == pytest.approx([1, 1 + 144 * 3 / 16, 1 + 144 / 4, 1 + 144])


def test_the_uncertainty_covers_a_real_day_at_boulder(shared):
    path = shared / "data/magnetic-barometric/iaga2002/bou20141101vmin.min"
    rows = (line.split() for line in path.read_text().splitlines() if line.startswith("2014"))
    true_nt = np.array([float(cells[-1]) for cells in rows])[:1381]
    times_s = 60.0 * np.arange(len(true_nt))
    hourly = record(times_s[::60], true_nt[::60])
    errors = np.abs(hourly.field_nt(times_s) - true_nt) / hourly.sd_nt(times_s)
    assert np.mean(errors < 2) > 0.95
