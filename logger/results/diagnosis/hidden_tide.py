"""A wrong tide can bend every loop of a day without failing one."""

from math import log

import numpy as np

from tieback.logger.results.diagnosis.advice import CLOCK_ACTION
from tieback.logger.results.diagnosis.cause import Case
from tieback.logger.results.diagnosis.meter_causes import run_causes
from tieback.logger.results.diagnosis.verdicts import weighed
from tieback.logger.results.finding import Finding
from tieback.logger.times import local

# With nothing else amiss, a wrong tide must be this many times likelier than a right one.
_CLOCK_ODDS = 20.0
_OF_THE_TIDE = ("clock", "tide")


def hidden_tide(case: Case) -> Finding | None:
    if case.day.freedom < 2:
        return None
    every = list(run_causes(case))
    causes = [one for one in every if one.suggestion.cause in _OF_THE_TIDE]
    if not causes:
        return None
    sound = case.day.exactly(0 * case.day.mgal).score
    best = max(causes, key=lambda cause: cause.score)
    odds = best.score - max(
        [sound, *(one.score for one in every if one.suggestion.cause not in _OF_THE_TIDE)]
    )
    size_mgal = float(np.ptp(best.error_mgal[: case.day.count]))
    limit_mgal = case.snapshot.settings.closure_mgal
    diagnosis = weighed(case, causes)
    if odds < log(_CLOCK_ODDS) or size_mgal <= limit_mgal or diagnosis is None:
        return None
    run = case.run
    day = local(run.readings[0].reading.time_s, case.snapshot.settings.zone, "%Y-%m-%d")
    stations = tuple(dict.fromkeys(stay.row.station for stay in run.own))
    message = (
        f"The repeats of {run.meter} on {day} follow another tide than the one applied, "
        f"by up to {size_mgal:.3f} mGal (limit {limit_mgal:.3f})"
    )
    return Finding(
        "tide",
        "warn",
        stations,
        message,
        CLOCK_ACTION,
        size_mgal,
        limit_mgal,
        diagnosis.suggestions,
    )
