"""Faults that reach a whole run, or the rest of one: a tare, drift, scale, the clock, the tide."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

import numpy as np

from tieback.logger.mends import Shift, Tare
from tieback.logger.results.diagnosis.cause import Case, Cause
from tieback.logger.results.finding import Suggestion
from tieback.logger.results.gravity.misreadings import described, ids_of
from tieback.logger.results.gravity.observations import Observation, tide_places
from tieback.logger.times import utc
from tieback.reduce.arrays import floats
from tieback.reduce.gravity.faults import size_chance
from tieback.reduce.gravity.tide import longman_tide_mgal

_TARE, _DRIFT, _SCALE, _CLOCK, _TIDE_OFF, _TIDE_TWICE = 0.2, 0.2, 0.01, 0.05, 0.3, 0.01
_BLURRED_SD_MGAL = 0.05
_SHIFTS_H = [hours for hours in range(-23, 24) if hours]


def tares(case: Case) -> Iterator[Cause]:
    """One for each gap between stays. Often the data cannot choose among neighbouring gaps."""
    day, own = case.day, case.run.own
    for row in range(1, day.count):
        trial = day.any_size(day.step(row))
        if trial and trial.explains:
            score = trial.score + size_chance(trial.size, 0.03, 3) + log(_TARE / day.count)
            suggestion = tare(own[row - 1].readings[-1], own[row].readings[0], trial.size)
            yield Cause(suggestion, score, trial.size * day.step(row), lasts=True)


def tare(
    before: Observation, after: Observation, size_mgal: float, placed: bool = True
) -> Suggestion:
    where = f"between {described([before])} and {described([after])}"
    message = f"A tare of {size_mgal:+.3f} mGal {where if placed else f'somewhere {where}'}"
    mend = Tare(after.reading.id, round(size_mgal, 3)) if placed else None
    return Suggestion("tare", message, ids_of([before, after]), mend)


def run_causes(case: Case) -> Iterator[Cause]:
    """Each is in this run alone, or has also blurred the runs that it shares stations with."""
    stays, cases = case.run.stays, [case]
    if shared := [row for row in range(case.day.count, len(stays)) if stays[row].readings]:
        cases.append(replace(case, day=case.day.loosening(shared, _BLURRED_SD_MGAL)))
    for one in cases:
        yield from _drift_and_scale(one)
        yield from _wrong_tides(one)


def _drift_and_scale(case: Case) -> Iterator[Cause]:
    day = case.day
    if (trial := day.any_size(day.hours)) and trial.explains:
        message = (
            f"Steady drift of {trial.size * 24:+.2f} mGal a day; if that is usual for "
            f"{case.run.meter}, raise the setting drift_mgal_per_day"
        )
        score = trial.score + size_chance(trial.size, 0.002, 0.03) + log(_DRIFT)
        yield Cause(Suggestion("drift", message), score, trial.size * day.hours, lasts=True)
    lever_mgal = day.padded(day.mgal[: day.count] - day.mgal[0])
    # Only other values of two stations can show a scale; repeats alone would shrink it to nothing.
    if len({stay.row.station for stay in case.run.elsewhere}) > 1:
        trial = day.any_size(lever_mgal)
        if trial and trial.explains and abs(trial.size) < 0.2:
            message = (
                f"The scale of {case.run.meter} should be multiplied by {1 - trial.size:.4f}; "
                "the setting fit_scale=on fits it"
            )
            score = trial.score + size_chance(trial.size, 1e-4, 0.05) + log(_SCALE)
            yield Cause(Suggestion("scale", message), score, trial.size * lever_mgal)


def _wrong_tides(case: Case) -> Iterator[Cause]:
    """Longman's tide serves here: it is quick, and only differences are wanted."""
    readings, day = case.run.readings, case.day
    if not (places := tide_places(case.snapshot, [readings[0].reading])):
        return
    latitude, longitude = places[0]
    times_s = floats(
        [np.mean([one.reading.time_s for one in stay.readings]) for stay in case.run.own]
    )
    shifted_s = times_s + 3600 * floats([0, *_SHIFTS_H])[:, None]
    tide_mgal, *others = longman_tide_mgal(shifted_s, latitude, longitude)
    if case.snapshot.settings.tide == "none":
        message = "The tide, which is switched off; the setting tide=ephemeris applies it"
        yield from case.tried(Suggestion("tide", message), _TIDE_OFF, day.padded(-tide_mgal), True)
        return
    message = "The readings hold no tide, or had it taken out already; if so, set tide=none"
    yield from case.tried(Suggestion("tide", message), _TIDE_TWICE, day.padded(tide_mgal), True)

    offset = utc(times_s[0]).astimezone(case.snapshot.settings.zone).utcoffset()
    zones_h = {
        round(abs(longitude) / 15),
        round(abs(offset.total_seconds()) / 3600) if offset else 0,
    }
    # Crews work by day, which tells a shift from the one twelve hours off, with much the same tide.
    by_day, *by_days = 0.1 + (abs((shifted_s / 3600 + longitude / 15) % 24 - 12.5) < 7).mean(axis=1)
    for hours, true_mgal, daylight in zip(_SHIFTS_H, others, by_days, strict=True):
        chance = _CLOCK * _shift_chance(abs(hours), zones_h) * daylight / by_day
        error_mgal = day.padded(tide_mgal - true_mgal)
        yield from case.tried(shifted(readings, hours, "by the tide"), chance, error_mgal, True)


def shifted(readings: list[Observation], hours: float, why: str) -> Suggestion:
    meter, times_s = readings[0].reading.instrument, [one.reading.time_s for one in readings]
    message = f"The times of {meter} are {abs(hours):g} h {'early' if hours > 0 else 'late'}, {why}"
    return Suggestion("clock", message, (), Shift(meter, hours, min(times_s), max(times_s)))


def _shift_chance(hours: int, zones_h: set[int]) -> float:
    """Summer time and UTC taken for local time lead; then a zone's sign, and a.m. for p.m."""
    if hours == 1 or hours in zones_h:
        return 0.12
    if hours == 12 or hours / 2 in zones_h:
        return 0.04
    return 0.015 if hours < 12 else 0.002
