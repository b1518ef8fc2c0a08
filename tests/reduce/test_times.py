from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from tieback import reduce
from tieback.reduce.times import seconds

MOMENT = datetime(2016, 12, 7, 1, tzinfo=UTC)
MOMENT_S = 1_481_072_400
LOCAL = MOMENT.astimezone(timezone(timedelta(hours=7)))
FORMS = [
    MOMENT_S,
    str(MOMENT_S),
    MOMENT,
    LOCAL,
    pd.Timestamp(LOCAL),
    "2016-12-07T01:00:00Z",
    *(np.datetime64("2016-12-07T01", unit) for unit in ("h", "m", "15m", "s", "ms", "us", "ns")),
]
TIMED = {
    "tide": lambda time: reduce.tide_mgal(time, 1.773, 162.167, 432),
    "longman": lambda time: reduce.longman_tide_mgal(time, 1.773, 162.167),
    "loading": lambda time: reduce.ocean_loading_mgal(time, [0.001] * 11, range(11)),
    "igrf": lambda time: reduce.igrf_total_field_nt(time, 1.773, 162.167),
    "diurnal": lambda time: (
        reduce.diurnal_correction(time, 0, [MOMENT_S - 20, MOMENT_S + 40], [0, 6]).corrected_nt
    ),
}


@pytest.mark.parametrize("time", FORMS, ids=repr)
def test_one_moment_alone_and_in_any_container(time):
    assert seconds(time).tolist() == MOMENT_S
    for container in (list, tuple, np.array, pd.Series, pd.Index):
        if container in (list, tuple, np.array) or "15m" not in str(getattr(time, "dtype", "")):
            assert seconds(container([time, time])).tolist() == [MOMENT_S] * 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TIMED)
def test_every_function_reads_every_form_and_gives_nan_for_a_missing_time(name):
    function = TIMED[name]
    expected = float(function(MOMENT_S))
    assert function(FORMS) == pytest.approx([expected] * len(FORMS))
    assert function(np.full((2, 3), FORMS[-1])) == pytest.approx(np.full((2, 3), expected))
    for gappy in ([LOCAL, None], [LOCAL, pd.NaT], pd.Series([LOCAL, None]), [MOMENT_S, np.nan]):
        assert function(gappy) == pytest.approx([expected, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="no time zone"):
        function(MOMENT.replace(tzinfo=None))


@pytest.mark.parametrize(
    ("text", "unit", "expected_s"),
    [
        ("1969", "Y", -365 * 86400),
        ("1970-02", "M", 31 * 86400),
        ("1970-01-08", "W", 7 * 86400),
        ("1970-01-02", "D", 86400),
        *(("1970-01-01T00:00:01.5", unit, 1.5) for unit in ("ms", "ps", "fs", "as")),
    ],
)
def test_the_coarsest_and_finest_units(text, unit, expected_s):
    assert seconds(np.datetime64(text, unit)) == expected_s


def test_the_hour_that_a_clock_repeats():
    twice = pd.date_range("2025-10-26T00:30Z", periods=2, freq="h").tz_convert("Europe/Oslo")
    assert np.diff(seconds(twice)) == np.diff(seconds(twice.to_pydatetime())) == 3600


@pytest.mark.parametrize(
    "time",
    [
        pd.Timestamp("2016-12-07T01:00"),
        "2016-12-07T01:00",
        "07/12/2016",
        date(2016, 12, 7),
        timedelta(hours=1),
        np.timedelta64(1, "h"),
        pd.Period("2016-12"),
        True,
        MOMENT_S * 1000,
        np.datetime64("2016-12-07", "ns").astype(np.int64),
    ],
    ids=repr,
)
def test_what_is_ambiguous_is_refused(time):
    for given in (time, [time], pd.Series([time], dtype=object)):
        with pytest.raises(ValueError, match="give seconds since 1970"):
            seconds(given)


def test_a_decimal_year_is_not_taken_for_seconds():
    with pytest.raises(ValueError, match="2020.5 may be a year"):
        reduce.igrf_total_field_nt(2020.5, 0, 0)
