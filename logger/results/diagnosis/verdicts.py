"""From all the causes that fit to the few worth naming, and the reading that would decide."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, log
from typing import NamedTuple

import numpy as np

from tieback.logger.mends import Correct
from tieback.logger.results.diagnosis.cause import Case, Cause
from tieback.logger.results.diagnosis.meter_causes import run_causes, tare, tares
from tieback.logger.results.diagnosis.reading_causes import reading_causes
from tieback.logger.results.finding import Suggestion
from tieback.reduce.gravity.faults import telling_station

# A cause is named unless another is this many times likelier.
_ODDS = 30.0
_MOST_NAMED, _MOST_OF_A_KIND = 5, 3
# A tare is placed in one gap if that gap has this share of its chance.
_PLACED = 0.8


class Diagnosis(NamedTuple):
    suggestions: tuple[Suggestion, ...]
    is_clear: bool
    telling: str | None  # the station whose reading would best tell them apart


def diagnose(case: Case) -> Diagnosis | None:
    """None if no one cause explains the run."""
    return weighed(case, [*reading_causes(case), *tares(case), *run_causes(case)])


def weighed(case: Case, causes: Sequence[Cause]) -> Diagnosis | None:
    if not causes:
        return None
    steps = [one for one in causes if one.suggestion.cause == "tare"]
    steps = _likely(steps)
    named: list[Cause] = []
    for cause in _likely(
        [*(one for one in causes if one.suggestion.cause != "tare"), *_joined(case, steps)]
    ):
        alike = [one.suggestion for one in named if one.suggestion.cause == cause.suggestion.cause]
        # Drift or scale at two rates is one cause.
        most = _MOST_OF_A_KIND if cause.suggestion.mend else 1
        if len(alike) < most and cause.suggestion not in alike:
            named.append(cause)
    named = named[:_MOST_NAMED]
    rivals = [one for one in named if one.suggestion.cause != "tare"]
    if len(rivals) < len(named):
        rivals += steps
    is_clear = len(named) == 1 and (len(rivals) == 1 or named[0].suggestion.mend is not None)
    # Where all agree on the wrong reading, the station it may belong to can still claim it.
    mends = (one.suggestion.mend for one in named)
    claimants = (one.texts.get("station") for one in mends if isinstance(one, Correct))
    telling = _telling(case, rivals) or next(filter(None, claimants), None)
    return Diagnosis(tuple(one.suggestion for one in named), is_clear, telling)


def _likely(causes: Sequence[Cause]) -> list[Cause]:
    ordered = sorted(causes, key=lambda cause: -cause.score)
    return [cause for cause in ordered if cause.score > ordered[0].score - log(_ODDS)]


def _joined(case: Case, steps: Sequence[Cause]) -> list[Cause]:
    """The gaps that may hold a tare, as one cause."""
    if not steps:
        return []
    best = steps[0]
    total = sum(exp(one.score - best.score) for one in steps)
    suggestion = best.suggestion
    if 1 / total < _PLACED:
        rows = [int(np.flatnonzero(one.error_mgal)[0]) for one in steps]
        before, after = case.run.own[min(rows) - 1], case.run.own[max(rows)]
        size_mgal = float(best.error_mgal[rows[0]])
        suggestion = tare(before.readings[-1], after.readings[0], size_mgal, placed=False)
    return [replace(best, suggestion=suggestion, score=best.score + log(total))]


def _telling(case: Case, rivals: Sequence[Cause]) -> str | None:
    day = case.day
    own = np.array([row.station for row in day.rows[: day.count]])
    names = list(dict.fromkeys(own.tolist()))
    predicted_mgal = []
    for cause in rivals:
        mended_mgal = (day.mgal - cause.error_mgal)[: day.count]
        lasting_mgal = cause.error_mgal[day.count - 1] * cause.lasts
        predicted_mgal.append([mended_mgal[own == name].mean() + lasting_mgal for name in names])
    top = max(one.score for one in rivals)
    chances = [exp(one.score - top) for one in rivals]
    at = telling_station(chances, predicted_mgal, case.snapshot.settings.closure_mgal / 2)
    return None if at is None else str(names[at])
