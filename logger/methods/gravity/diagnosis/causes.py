"""The faults that can explain a run.

Some are in single visits: the dial, the name, the instrument height. Others reach a whole run, or
the rest of one: a tare, drift, scale, the clock, the tide.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil, log, pi
from statistics import fmean, median

import numpy as np

from tieback.logger.methods.gravity.diagnosis.misreadings import (
    described,
    ids_of,
    instrument_height_m,
    misreadings,
    other_units,
)
from tieback.logger.methods.gravity.diagnosis.runs import Case, Cause, Stay
from tieback.logger.methods.gravity.loops import loops, visits
from tieback.logger.methods.gravity.observations import Observation, observations, tide_places
from tieback.logger.survey.findings import Correct, Shift, Suggestion, Tare, Void
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.stations import following_name
from tieback.logger.survey.times import utc
from tieback.reduce.arrays import floats
from tieback.reduce.gravity.faults import Trial, size_chance
from tieback.reduce.gravity.tide import longman_tide_mgal

_DIAL, _STATION, _HEIGHT, _BAD_READING, _GIVEN = 0.35, 0.12, 0.1, 0.04, 0.01
_MOST_NAMESAKES = 2

_TARE, _DRIFT, _SCALE, _CLOCK, _TIDE_OFF, _TIDE_TWICE = 0.2, 0.2, 0.01, 0.05, 0.3, 0.01
_BLURRED_SD_MGAL = 0.05
# A loop that miscloses this many times faster than a drift has some other fault.
_LIKE_DRIFT = 3.0
_SHIFTS_H = [hours for hours in range(-23, 24) if hours]


def reading_causes(case: Case) -> Iterator[Cause]:
    for row, stay in enumerate(case.run.stays):
        trial = case.day.any_size(case.day.only(row))
        if trial and trial.explains:
            yield from _of_one_stay(case, row, stay, trial)
    yield from _other_marks(case)
    yield from _height_units(case)
    yield from _dial_settings(case)


def refiled(readings: Sequence[Observation], station: str, why: str = "") -> Suggestion:
    ids = ids_of(readings)
    proposal = Correct(ids, {"station": station}, {"station": readings[0].station})
    return Suggestion(
        "station", f"The name on {described(readings)} should be {station}{why}", ids, proposal
    )


def _of_one_stay(case: Case, row: int, stay: Stay, trial: Trial) -> Iterator[Cause]:
    day, station, ids = case.day, stay.row.station, ids_of(stay.readings)
    error_mgal = trial.size * day.only(row)
    score = trial.score + size_chance(trial.size, 0.05, 100)
    if not stay.readings:
        # The value of a lone base moves every station alike, so to change it would mend nothing.
        if len(_bases_behind(case)) < 2:
            return
        likely = f"{stay.row.mgal - trial.size:.3f}, not {stay.row.mgal:.3f}"
        message = f"The gravity given for {station} should be {likely}; see tieback station"
        yield Cause(Suggestion("given-value", message), score + log(_GIVEN), error_mgal)
        return
    message = (
        f"An error of {trial.size:+.3f} mGal in {described(stay.readings)}, as from a meter off "
        "level, off the mark or unsettled"
    )
    suggestion = Suggestion("bad-reading", message, ids, Void(ids))
    yield Cause(suggestion, score + log(_BAD_READING / day.count), error_mgal)

    meter = case.snapshot.instruments.get(stay.readings[0].reading.instrument)
    for one in misreadings(meter, stay.readings) if meter else ():
        if abs(one.error_mgal - trial.size) < abs(trial.size) / 2:
            # Of two readings that are equally likely wrong, the later can still be looked at.
            lateness = row / day.count if row < day.count else 0.0
            chance = _DIAL * one.slip.chance / day.count * (1 + 0.05 * lateness)
            yield from case.tried(one.suggestion(), chance, one.error_mgal * day.only(row))
    if row < day.count:
        yield from _other_stations(case, row, trial)
        if skipped := _skipped_name(case, row):
            suggestion = refiled(stay.readings, skipped, ", which has no reading")
            yield Cause(suggestion, score + log(_STATION / day.count), error_mgal)


def _bases_behind(case: Case) -> set[str]:
    """Those of the run, and of the other loops that its stations are compared with."""
    closed = loops(case.snapshot)
    compared = {stay.visit for stay in case.run.stays if stay.visit}
    behind = (loop for _, loop in closed.named if not compared.isdisjoint(loop.visits))
    return {visit.station for loop in behind for visit in loop.visits} & closed.given_mgal.keys()


def _other_marks(case: Case) -> Iterator[Cause]:
    """A station whose visits agree within the run, but not with other runs."""
    day, own = case.day, case.run.own
    for station in dict.fromkeys(stay.row.station for stay in case.run.elsewhere if stay.readings):
        rows = [row for row, stay in enumerate(own) if stay.row.station == station]
        if rows[1:] and (trial := day.any_size(day.only(*rows))) and trial.explains:
            readings = [one for row in rows for one in own[row].readings]
            message = (
                f"An error of {trial.size:+.3f} mGal in {described(readings)} alike, as from "
                "another mark or instrument height than on other days"
            )
            ids = ids_of(readings)
            score = trial.score + size_chance(trial.size, 0.05, 100) + log(_BAD_READING / day.count)
            suggestion = Suggestion("bad-reading", message, ids, Void(ids))
            yield Cause(suggestion, score, trial.size * day.only(*rows))


def _other_stations(case: Case, row: int, trial: Trial) -> Iterator[Cause]:
    """The stations whose gravity the row would fit."""
    day, stay = case.day, case.run.own[row]
    error_mgal = trial.size * day.only(row)
    today = day.stations_mgal(error_mgal)
    implied_mgal = today.pop(stay.row.station) + trial.size
    solution = loops(case.snapshot).solution
    others = {
        name: one.gravity_mgal
        for name, one in solution.stations.items()
        if case.run.elsewhere and name not in day.names and solution.grades[name] == "pass"
    }
    sd_mgal = 1.2 * trial.size_sd
    for values, share in ((today, 0.8), (others, 0.2)):
        misfits = sorted((abs(mgal - implied_mgal) / sd_mgal, at) for at, mgal in values.items())
        for misfit, name in misfits[:_MOST_NAMESAKES]:
            if misfit < 4:
                fit = -(misfit**2) / 2 - log(2 * pi * sd_mgal**2) / 2
                score = trial.score + fit + log(_STATION * share / day.count / len(values))
                yield Cause(
                    refiled(stay.readings, name, ", whose value it fits"), score, error_mgal
                )


def _skipped_name(case: Case, row: int) -> str | None:
    """The name due after the station before, if it is unread, and planned or stepped over."""
    if not row:
        return None
    read = {visit.station for visit in visits(case.snapshot)}
    due = following_name(case.run.own[row - 1].row.station, ())
    is_expected = due in case.snapshot.stations or following_name(due, ()) in read
    return due if is_expected and due not in read else None


def _height_units(case: Case) -> Iterator[Cause]:
    """One visit, those that a kept field gave the same height, or all of them."""
    day, own = case.day, case.run.own
    heights_m = [fmean(map(instrument_height_m, stay.readings)) for stay in own]
    alike = [tuple(rows) for _, rows in groupby(range(len(own)), key=heights_m.__getitem__)]
    groups: dict[tuple[int, ...], float] = {(row,): 1 / day.count for row in range(len(own))}
    groups |= {rows: 1 / len(alike) for rows in alike if rows[1:] and alike[1:]}
    groups |= {tuple(range(len(own))): 0.3} if alike[1:] else {}
    heights_mgal = day.padded([fmean(one.height_mgal for one in stay.readings) for stay in own])
    for rows, share in groups.items():
        readings = [one for row in rows for one in own[row].readings]
        others_m = (height for row, height in enumerate(heights_m) if row not in rows)
        for unit in other_units(readings, others_m):
            error_mgal = day.only(*rows) * heights_mgal * (1 - unit.metres)
            yield from case.tried(unit.suggestion, _HEIGHT * share * unit.chance, error_mgal)


def _dial_settings(case: Case) -> Iterator[Cause]:
    """A Burris adds the dial setting that it is told, so a wrong one moves all until it is seen."""
    own = case.run.own
    details = [stay.readings[0].reading.gravity for stay in own]
    if not all("dial" in one and "meter_feedback_mgal" in one for one in details):
        return
    dials = [one["dial"] for one in details]
    terms_mgal = [
        median(
            one.reading.value - one.reading.gravity["meter_feedback_mgal"] for one in stay.readings
        )
        for stay in own
    ]
    counts = Counter(dials)
    for dial, together in groupby(range(len(own)), key=dials.__getitem__):
        rows = list(together)
        for edge, beside in ((rows[0], rows[0] - 1), (rows[-1], rows[-1] + 1)):
            if 0 <= beside < len(own):
                readings = [one for row in rows for one in own[row].readings]
                likely, by_mgal = dials[beside], round(terms_mgal[beside] - terms_mgal[edge], 3)
                proposal = Correct(
                    ids_of(readings),
                    {"value+": f"{by_mgal}", "dial": f"{likely:g}"},
                    {"value+": f"{-by_mgal}", "dial": f"{dial:g}"},
                )
                message = (
                    f"The dial of {described(readings)}, entered as {dial:g}, was {likely:g}: "
                    f"the feedback carries on unchanged, and they are {-by_mgal:+.3f} mGal out"
                )
                suggestion = Suggestion("dial", message, ids_of(readings), proposal)
                chance = _DIAL * 0.1 * (counts[likely] / len(own)) ** 3
                error_mgal = -by_mgal * readings[0].scale * case.day.only(*rows)
                yield from case.tried(suggestion, chance, error_mgal, rows[-1] == len(own) - 1)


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
    proposal = Tare(after.reading.id, round(size_mgal, 3)) if placed else None
    return Suggestion("tare", message, ids_of([before, after]), proposal)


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
    trial = day.any_size(day.hours)
    if trial and trial.explains and (allowed := _drift_to_allow(case, trial.size)):
        message = (
            f"Steady drift of {trial.size * 24:+.2f} mGal a day; if that is usual for "
            f"{case.run.meter}, set drift_mgal_per_day={allowed:g}"
        )
        score = trial.score + size_chance(trial.size, 0.002, 0.03) + log(_DRIFT)
        yield Cause(Suggestion("drift", message), score, trial.size * day.hours, lasts=True)
    lever_mgal = day.padded(day.mgal[: day.count] - day.mgal[0])
    # Only other values of two stations can show a scale; repeats alone would shrink it to nothing.
    if len({stay.row.station for stay in case.run.elsewhere}) > 1 and _may_fit_scale(case):
        trial = day.any_size(lever_mgal)
        if trial and trial.explains and abs(trial.size) < 0.2:
            message = (
                f"The scale of {case.run.meter} should be multiplied by {1 - trial.size:.4f}; "
                "the setting fit_scale=on fits it"
            )
            score = trial.score + size_chance(trial.size, 1e-4, 0.05) + log(_SCALE)
            yield Cause(Suggestion("scale", message), score, trial.size * lever_mgal)


def _drift_to_allow(case: Case, mgal_per_hour: float) -> float | None:
    """The setting that passes the meter's loops that drift like this. None if none passes."""
    if not any(loop.verdict == "fail" for _, loop in case.run.loops):
        return None
    rates = [
        abs((loop.misclosure_mgal or 0.0) / loop.hours)
        for _, loop in loops(case.snapshot).named
        if loop.meter == case.run.meter and loop.verdict == "fail" and loop.hours
    ]
    alike = [rate for rate in rates if rate < _LIKE_DRIFT * abs(mgal_per_hour)]
    return ceil(240 * max(alike)) / 10 if alike else None


def _may_fit_scale(case: Case) -> bool:
    """It takes two bases or a second meter; and it cannot help if it is fitted already."""
    meters = {stay.visit.meter for stay in case.run.stays if stay.visit}
    has_standard = len(_bases_behind(case)) > 1 or len(meters) > 1
    return has_standard and case.snapshot.settings.fit_scale == "off"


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
    if not _tide_is_borne_out(case.snapshot):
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


@once
def _tide_is_borne_out(snapshot: Snapshot) -> bool:
    """Whether a loop that now closes would fail with the tide switched off."""
    tides_mgal = {one.reading.id: one.tide_mgal or 0.0 for one in observations(snapshot).usable}
    for _, loop in loops(snapshot).named:
        ends = loop.visits[0].reading_ids, loop.visits[-1].reading_ids
        if loop.verdict == "pass" and loop.limit_mgal and all(ends):
            first_mgal, last_mgal = (tides_mgal[ids[0]] for ids in ends)
            if abs((loop.misclosure_mgal or 0.0) - last_mgal + first_mgal) > loop.limit_mgal:
                return True
    return False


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
