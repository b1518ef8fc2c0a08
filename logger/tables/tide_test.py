"""Each long stay of a gravimeter, against the predicted tide."""

from tieback.logger.results.gravity.tide_tests import LEAST_HOURS, TideTest, tide_tests
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.times import utc

COLUMNS = (
    Column("instrument", None, "meter"),
    Column("station"),
    Column("start", None, ""),
    Column("end", None, ""),
    Column("hours", 1),
    Column("points", None, ""),
    Column("amplitude", 3),
    Column("amplitude_sd", 3, "sd"),
    Column("lag_minutes", 1, "lag"),
    Column("lag_sd_minutes", 1, "sd"),
    Column("drift_mgal_per_hour", 4, "drift/h"),
    Column("drift_sd_mgal_per_hour", 4, ""),
    Column("rms_mgal", 4, "rms"),
    Column("flags"),
)


def table(snapshot: Snapshot) -> Table:
    tests = [one for one in tide_tests(snapshot) if snapshot.covers(*one.stay.time_s[[0, -1]])]
    model = snapshot.settings.stated("tide", "tide_factor")
    notes = [
        f"Stays of {LEAST_HOURS:g} h or more, in mGal and minutes, against "
        f"{model if snapshot.settings.tide == 'longman' else 'tide=ephemeris'}. "
        "Amplitude is observed over predicted. A positive lag means a clock that is ahead."
    ]
    return Table(COLUMNS, [_row(one) for one in tests], notes)


def _row(test: TideTest) -> tuple[object, ...]:
    stay, fit = test.stay, test.fit
    start_s, end_s = float(stay.time_s[0]), float(stay.time_s[-1])
    figures = (
        (
            fit.amplitude,
            fit.amplitude_sd,
            fit.lag_s / 60,
            fit.lag_sd_s / 60,
            fit.drift_mgal_per_hour,
            fit.drift_sd_mgal_per_hour,
            fit.rms_mgal,
        )
        if fit
        else (None,) * 7
    )
    when = (utc(start_s), utc(end_s), (end_s - start_s) / 3600)
    return (stay.meter, stay.station, *when, len(stay.time_s), *figures, " ".join(test.flags))
