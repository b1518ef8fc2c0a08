import random

import pytest

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.sky import tidal_lift_mgal
from tieback.drivers.simulation.world import World
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings


@pytest.fixture
def stay(tieback, tmp_path):
    """Makes v.db, with a meter that drifts 0.004 mGal an hour on the model world's tide."""

    def make(hours, step_s, amplitude=1.0, ahead_s=0, streamed=False):
        tieback("new v.db --timezone UTC")
        tieback("instrument v.db G --driver aliod --factor 1")
        tieback(f"station v.db A --latitude {World.latitude} --longitude {World.longitude}")
        noise, readings = random.Random(1), []
        for elapsed_s in range(0, hours * 3600, step_s):
            time_s = World.start_s + elapsed_s
            mgal = 0.004 * elapsed_s / 3600 + noise.gauss(0, 0.002)
            mgal -= amplitude * tidal_lift_mgal(time_s, World.latitude, World.longitude)
            if streamed and elapsed_s:
                readings.append(Reading("feedback", mgal, time_s + ahead_s))
            else:
                readings.append(Reading("dial", 2000 + mgal, time_s + ahead_s, "A"))
        with Store(tmp_path / "v.db", "test") as store:
            add_readings(store, "G", add_file(store, "G", "stay", b"stay"), readings)

    return make


@pytest.mark.parametrize(
    ("amplitude", "ahead_minutes", "flags"),
    [(1, 0, ""), (0.8, 5, "amplitude"), (1, 60, "clock"), (1, -480, "clock")],
)
def test_amplitude_lag_and_drift(stay, show, amplitude, ahead_minutes, flags):
    stay(24, 900, amplitude, 60 * ahead_minutes)
    (row,) = show("tide_test")
    assert row["amplitude"] == pytest.approx(amplitude, abs=0.03)
    assert row["lag_minutes"] == pytest.approx(ahead_minutes, abs=3)
    assert row["drift_mgal_per_hour"] == pytest.approx(0.004, abs=0.0002)
    assert row["flags"] == flags


def test_feedback_left_logging_overnight(stay, show):
    stay(14, 30, streamed=True)
    (row,) = show("tide_test")
    assert (row["station"], row["amplitude"]) == ("A", pytest.approx(1, abs=0.03))


def test_a_short_stay_is_no_test(stay, show):
    stay(3, 600)
    assert show("tide_test") == []


def test_a_cg3_left_overnight(shared, tieback, show):
    tieback("new v.db --timezone UTC")
    tieback("import v.db", shared / "data/gravity/cg3/19981104_midnight.raw")
    (row,) = show("tide_test")
    assert (row["amplitude"], row["flags"]) == (pytest.approx(0.997, abs=0.0005), "")
    assert row["amplitude_sd"] == pytest.approx(0.004, abs=0.0005)
    assert (row["lag_minutes"], row["lag_sd_minutes"]) == pytest.approx((0.4, 0.4), abs=0.05)
    assert row["rms_mgal"] == pytest.approx(0.0014, abs=0.00005)
    # The meter's own tide-corrected readings fall from 3971.788 to 3971.767 in 11.5 hours.
    assert row["drift_mgal_per_hour"] == pytest.approx(-0.021 / 11.5, abs=0.0003)
