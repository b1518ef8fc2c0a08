"""Faults of single visits, or of a few in a row: the dial, the name and the instrument height."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import log, pi
from statistics import fmean, median

from tieback.logger.mends import Correct, Void
from tieback.logger.results.diagnosis.cause import Case, Cause
from tieback.logger.results.diagnosis.runs import Stay
from tieback.logger.results.finding import Suggestion
from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.gravity.misreadings import described, ids_of, misreadings
from tieback.logger.results.gravity.observations import Observation
from tieback.logger.results.gravity.progress import following_name
from tieback.reduce.gravity.faults import Trial, size_chance

_DIAL, _STATION, _HEIGHT, _BAD_READING, _GIVEN = 0.35, 0.12, 0.1, 0.04, 0.01
_HEIGHT_UNITS = {"cm": 0.01, "mm": 0.001, "feet": 0.3048, "inches": 0.0254}
_USUAL_HEIGHT_M = 0.25
_MOST_NAMESAKES = 2


def reading_causes(case: Case) -> Iterator[Cause]:
    for row, stay in enumerate(case.run.stays):
        trial = case.day.any_size(case.day.only(row))
        if trial and trial.explains:
            yield from _of_one_stay(case, row, stay, trial)
    yield from _height_units(case)
    yield from _dial_settings(case)


def refiled(readings: Sequence[Observation], station: str, why: str = "") -> Suggestion:
    ids = ids_of(readings)
    mend = Correct(ids, {"station": station}, {"station": readings[0].station})
    return Suggestion(
        "station", f"The name on {described(readings)} should be {station}{why}", ids, mend
    )


def _of_one_stay(case: Case, row: int, stay: Stay, trial: Trial) -> Iterator[Cause]:
    day, station, ids = case.day, stay.row.station, ids_of(stay.readings)
    error_mgal = trial.size * day.only(row)
    score = trial.score + size_chance(trial.size, 0.05, 100)
    if not stay.readings:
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
            chance = _DIAL * one.slip.chance / day.count
            yield from case.tried(one.suggestion(), chance, one.error_mgal * day.only(row))
    if row < day.count:
        yield from _other_stations(case, row, trial)
        if skipped := _skipped_name(case, row):
            suggestion = refiled(stay.readings, skipped, ", which has no reading")
            yield Cause(suggestion, score + log(_STATION / day.count), error_mgal)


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
    heights_m = [fmean(map(_height_m, stay.readings)) for stay in own]
    alike = [tuple(rows) for _, rows in groupby(range(len(own)), key=heights_m.__getitem__)]
    groups: dict[tuple[int, ...], float] = {(row,): 1 / day.count for row in range(len(own))}
    groups |= {rows: 1 / len(alike) for rows in alike if rows[1:] and alike[1:]}
    groups |= {tuple(range(len(own))): 0.3} if alike[1:] else {}
    for rows, share in groups.items():
        typed_m = median(abs(heights_m[row]) for row in rows)
        rest = [abs(height) for row, height in enumerate(heights_m) if height and row not in rows]
        usual_m = median(rest) if rest else _USUAL_HEIGHT_M
        readings = [one for row in rows for one in own[row].readings if _height_m(one)]
        for unit, metres in _HEIGHT_UNITS.items() if typed_m else ():
            # The height must become more like the others, not less.
            before, after = (abs(log(typed_m * factor / usual_m)) for factor in (1, metres))
            if after < before:
                error_mgal = day.only(*rows) * day.padded(
                    [fmean(one.height_mgal for one in stay.readings) * (1 - metres) for stay in own]
                )
                ids, key = ids_of(readings), "instrument_height_m*"
                mend = Correct(ids, {key: f"{metres:g}"}, {key: repr(1 / metres)})
                first_m = _height_m(readings[0])
                message = (
                    f"The instrument height of {described(readings)} is in {unit}: "
                    f"{first_m:g} means {first_m * metres:.3f} m"
                )
                suggestion = Suggestion("height-unit", message, ids, mend)
                yield from case.tried(suggestion, _HEIGHT * share * 0.1**after, error_mgal)


def _height_m(one: Observation) -> float:
    return float(one.reading.details.get("instrument_height_m", 0.0))


def _dial_settings(case: Case) -> Iterator[Cause]:
    """A Burris adds the dial setting that it is told, so a wrong one moves all until it is seen."""
    own = case.run.own
    details = [stay.readings[0].reading.details for stay in own]
    if not all("dial" in one and "meter_feedback_mgal" in one for one in details):
        return
    dials = [one["dial"] for one in details]
    terms_mgal = [
        median(
            one.reading.value - one.reading.details["meter_feedback_mgal"] for one in stay.readings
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
                mend = Correct(
                    ids_of(readings),
                    {"value+": f"{by_mgal}", "dial": f"{likely:g}"},
                    {"value+": f"{-by_mgal}", "dial": f"{dial:g}"},
                )
                message = (
                    f"The dial of {described(readings)}, entered as {dial:g}, was {likely:g}: "
                    f"the feedback carries on unchanged, and they are {-by_mgal:+.3f} mGal out"
                )
                suggestion = Suggestion("dial", message, ids_of(readings), mend)
                chance = _DIAL * 0.1 * (counts[likely] / len(own)) ** 3
                error_mgal = -by_mgal * readings[0].scale * case.day.only(*rows)
                yield from case.tried(suggestion, chance, error_mgal, rows[-1] == len(own) - 1)
