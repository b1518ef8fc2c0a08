"""Every long stay of a gravimeter at one station, against the predicted tide."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean

import numpy as np

from tieback.logger.methods.gravity.observations import (
    Observation,
    observations,
    tide_correction_mgal,
    tide_places,
)
from tieback.logger.survey.instruments import Instrument, volts_to_mgal
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import read_series
from tieback.reduce.arrays import Floats, grouped
from tieback.reduce.gravity.tide_fit import TideFit, fit_tide

LEAST_HOURS = 6.0
_FEWEST_POINTS = 7
_LONGEST_GAP_S = 3 * 3600.0
_AVERAGE_S = 300.0  # a feedback stream is averaged over this long
# A sound meter follows the tide to about 0.015 mGal, a tenth of it or a quarter of an hour.
_WORST_RMS_MGAL, _WORST_AMPLITUDE, _WORST_LAG_S = 0.015, 0.1, 900.0


@dataclass(frozen=True)
class Stay:
    meter: str
    station: str | None  # None for a stream that began before any reading
    place: Sequence[float] | None
    time_s: Floats
    mgal: Floats  # with the tide in it


@dataclass(frozen=True)
class TideTest:
    stay: Stay
    fit: TideFit | None
    flags: tuple[str, ...]


@once
def tide_tests(snapshot: Snapshot) -> list[TideTest]:
    by_meter = grouped(observations(snapshot).usable, lambda one: one.reading.instrument)
    stays = []
    for meter in snapshot.instruments_of("gravimeter"):
        own = by_meter.get(meter.name, [])
        read = list(_read_stays(snapshot, meter, own))
        streamed = _streamed_stays(snapshot, meter, own)
        stays += [stay for whole in (*read, *streamed) for stay in _long_parts(whole)]
    return [_tested(snapshot, stay) for stay in sorted(stays, key=lambda stay: stay.time_s[0])]


def _read_stays(snapshot: Snapshot, meter: Instrument, own: list[Observation]) -> Iterator[Stay]:
    for (station, _), run in groupby(own, key=lambda one: (one.station, one.steps)):
        members = list(run)
        if len(members) >= _FEWEST_POINTS:
            yield Stay(
                meter.name,
                station,
                _place(snapshot, members[0]),
                np.array([one.reading.time_s for one in members]),
                np.array([one.mgal - (one.tide_mgal or 0.0) for one in members]),
            )


def _streamed_stays(
    snapshot: Snapshot, meter: Instrument, own: list[Observation]
) -> Iterator[Stay]:
    """Feedback logged between two readings is taken to be from the station of the first."""
    own = sorted(own, key=lambda one: one.reading.time_s)
    read_s = [one.reading.time_s for one in own]
    in_volts = "mgal_per_volt" in meter.option_values
    series = read_series(snapshot.store, meter.name, "feedback_voltage" if in_volts else "feedback")
    for count, samples in groupby(series, key=lambda sample: bisect(read_s, sample[0])):
        means = []
        for _, together in groupby(samples, key=lambda sample: sample[0] // _AVERAGE_S):
            times_s, values, _ = zip(*together, strict=True)
            value = volts_to_mgal(meter, fmean(values)) if in_volts else fmean(values)
            means.append((fmean(times_s), meter.scale * value))
        if len(means) >= _FEWEST_POINTS:
            last = own[count - 1] if count else None
            yield Stay(
                meter.name,
                last.station if last else None,
                _place(snapshot, last),
                *np.transpose(means),
            )


def _place(snapshot: Snapshot, one: Observation | None) -> Sequence[float] | None:
    places = tide_places(snapshot, [one.reading]) if one else positions(snapshot).values()
    return next(iter(places), None)


def _long_parts(stay: Stay) -> Iterator[Stay]:
    cuts = np.flatnonzero(abs(np.diff(stay.time_s)) > _LONGEST_GAP_S) + 1
    for time_s, mgal in zip(np.split(stay.time_s, cuts), np.split(stay.mgal, cuts), strict=True):
        if len(time_s) >= _FEWEST_POINTS and np.ptp(time_s) >= LEAST_HOURS * 3600:
            yield replace(stay, time_s=time_s, mgal=mgal)


def _tested(snapshot: Snapshot, stay: Stay) -> TideTest:
    if stay.place is None:
        return TideTest(stay, None, ("no-position",))
    settings, (latitude, longitude) = snapshot.settings, stay.place
    if settings.tide == "none":
        settings = replace(settings, tide="ephemeris")
    fit = fit_tide(
        stay.time_s,
        stay.mgal,
        lambda at_s: tide_correction_mgal(settings, at_s, latitude, longitude),
    )
    raised = {
        "poor-fit": fit.rms_mgal > _WORST_RMS_MGAL,
        "amplitude": abs(fit.amplitude - 1) > max(_WORST_AMPLITUDE, 3 * fit.amplitude_sd),
        "clock": abs(fit.lag_s) > max(_WORST_LAG_S, 3 * fit.lag_sd_s),
    }
    return TideTest(stay, fit, tuple(flag for flag, is_raised in raised.items() if is_raised))
