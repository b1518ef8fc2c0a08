"""From all the causes that fit to the few worth naming, put into words as one finding."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, log
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.gravity.diagnosis.causes import reading_causes, run_causes, tare, tares
from tieback.logger.methods.gravity.diagnosis.neighbours import by_smoothness
from tieback.logger.methods.gravity.diagnosis.runs import Case, Cause
from tieback.logger.methods.gravity.diagnosis.symptoms import Symptom, doubt
from tieback.logger.methods.gravity.loops import loops
from tieback.logger.survey.findings import Correct, Finding, Suggestion
from tieback.logger.survey.times import local
from tieback.reduce.gravity.faults import deciding_station

# A cause is named unless another is this many times likelier.
_ODDS = 30.0
_MOST_NAMED, _MOST_OF_A_KIND = 5, 3
# A tare is placed in one gap if that gap has this share of its chance.
_PLACED = 0.8

_MOST_BRIEFS = 3
_LASTING = ("clock", "tide", "scale", "given-value")
CLOCK_ACTION = "Compare the clock and its zone with a GPS or a phone, and check the setting tide."

# With nothing else amiss, a wrong tide must be this many times likelier than a right one.
_CLOCK_ODDS = 20.0
_OF_THE_TIDE = ("clock", "tide")


class Diagnosis(NamedTuple):
    suggestions: tuple[Suggestion, ...]
    is_clear: bool
    deciding: str | None  # the station whose reading would best tell them apart


def diagnose(case: Case) -> Diagnosis | None:
    """None if no one cause explains the run."""
    causes = [*reading_causes(case), *tares(case), *run_causes(case)]
    return weighed(case, by_smoothness(case, causes))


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
        most = _MOST_OF_A_KIND if cause.suggestion.proposal else 1
        if len(alike) < most and cause.suggestion not in alike:
            named.append(cause)
    named = named[:_MOST_NAMED]
    rivals = [one for one in named if one.suggestion.cause != "tare"]
    if len(rivals) < len(named):
        rivals += steps
    is_clear = len(named) == 1 and (len(rivals) == 1 or named[0].suggestion.proposal is not None)
    # Where all agree on the wrong reading, the station it may belong to can still claim it.
    proposals = (one.suggestion.proposal for one in named)
    claimants = (one.texts.get("station") for one in proposals if isinstance(one, Correct))
    deciding = _deciding_station(case, rivals) or next(filter(None, claimants), None)
    return Diagnosis(tuple(one.suggestion for one in named), is_clear, deciding)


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


def _deciding_station(case: Case, rivals: Sequence[Cause]) -> str | None:
    day = case.day
    own = np.array([row.station for row in day.rows[: day.count]])
    names = list(dict.fromkeys(own.tolist()))
    predicted_mgal = []
    for cause in rivals:
        corrected_mgal = (day.mgal - cause.error_mgal)[: day.count]
        lasting_mgal = cause.error_mgal[day.count - 1] * cause.lasts
        predicted_mgal.append([corrected_mgal[own == name].mean() + lasting_mgal for name in names])
    top = max(one.score for one in rivals)
    chances = [exp(one.score - top) for one in rivals]
    at = deciding_station(chances, predicted_mgal, case.snapshot.settings.closure_mgal / 2)
    return None if at is None else str(names[at])


def advised(case: Case, shown: Sequence[Symptom], diagnosis: Diagnosis | None) -> Finding:
    lead, *others = sorted(shown, key=lambda one: (one.is_redone, one.finding.verdict != "fail"))
    finding = together(lead.finding, others)
    if diagnosis:
        action = _action(case, diagnosis, finding.action)
        finding = replace(finding, action=action, suggestions=diagnosis.suggestions)
    # A failed loop whose stations were read again is only a warning, unless one amendment would
    # correct it, or its cause will spoil later loops too.
    first = diagnosis.suggestions[0] if diagnosis else None
    stands = (
        diagnosis and first and (first.cause in _LASTING or first.proposal and diagnosis.is_clear)
    )
    if lead.is_redone and not stands:
        message = f"{finding.message}. Its stations have since been read in loops that passed"
        return replace(
            finding,
            verdict="warn",
            message=message,
            action="Nothing need be read again.",
            unsettled=False,
        )
    return finding


def _action(case: Case, diagnosis: Diagnosis, again: str) -> str:
    causes = [one.cause for one in diagnosis.suggestions]
    if set(causes) == {"clock"}:
        return CLOCK_ACTION
    otherwise = f"Otherwise {again[0].lower()}{again[1:]}"
    if diagnosis.is_clear:
        return f"Check the cause below against the field book. {otherwise}"
    if diagnosis.deciding is None:
        return f"No one reading can tell the causes below apart; see the field book. {otherwise}"
    given = loops(case.snapshot).given_mgal
    stations = [stay.row.station for stay in case.run.own]
    base = next((name for name in reversed(stations) if name in given), stations[0])
    then = "" if diagnosis.deciding == base else f", then {base}"
    doubt = "tell the causes below apart" if causes[1:] else "place the tare"
    return f"The data cannot {doubt}. To settle it, read {diagnosis.deciding} again{then}."


def together(lead: Finding, others: Sequence[Symptom]) -> Finding:
    if not others:
        return lead
    # Residuals only repeat what a misclosure or a repeat has said.
    is_said = lead.check in ("loop-closure", "repeat")
    told = (one for one in others if not (is_said and one.finding.check == "outlier"))
    briefs = list(dict.fromkeys(one.brief for one in told))
    more = f"; and {len(briefs) - _MOST_BRIEFS} more" if briefs[_MOST_BRIEFS:] else ""
    stations = (*lead.stations, *(name for one in others for name in one.finding.stations))
    every = [lead, *(one.finding for one in others)]
    fails = any(one.verdict == "fail" for one in every)
    return replace(
        lead,
        verdict="fail" if fails else lead.verdict,
        unsettled=not fails and any(one.unsettled for one in every),
        key="" if fails else " ".join(one.key for one in every if one.key),
        stations=tuple(dict.fromkeys(stations)),
        message=f"{lead.message}. Also, {'; '.join(briefs[:_MOST_BRIEFS])}{more}"
        if briefs
        else lead.message,
    )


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
    finding = Finding(
        "tide",
        "warn",
        stations,
        message,
        CLOCK_ACTION,
        size_mgal,
        limit_mgal,
        diagnosis.suggestions,
    )
    return doubt(finding, run.meter, day, f"{size_mgal:.2f}")
