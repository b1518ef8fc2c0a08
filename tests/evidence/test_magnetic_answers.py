"""Magnetics against other programs. README.md here gives the origin of every figure."""

import pytest

from tieback import reduce


def test_the_diurnal_meets_magnetopy():
    """The first three stations at Cerritos, each with its nearest base sample."""
    done = reduce.diurnal_correction(
        [f"2019-03-26T{clock}-06:00" for clock in ("12:02:04", "12:03:20", "12:04:21")],
        [40147.4, 40099.0, 40131.4],
        [f"2019-03-26T{clock}-06:00" for clock in ("12:02:02", "12:03:22", "12:04:22")],
        [40126.83, 40126.93, 40080.95],
        datum_nt=40122.8878218,
        nearest=True,
        keep_spikes=True,
    )
    expected_nt = [40143.4578218, 40094.9578218, 40173.3378218]
    assert done.corrected_nt == pytest.approx(expected_nt, abs=1e-6)
