"""Symptoms and their diagnosis, put into words as one finding."""

from collections.abc import Sequence
from dataclasses import replace

from tieback.logger.results.diagnosis.cause import Case
from tieback.logger.results.diagnosis.symptoms import Symptom
from tieback.logger.results.diagnosis.verdicts import Diagnosis
from tieback.logger.results.finding import Finding
from tieback.logger.results.gravity.loops import loops

_MOST_BRIEFS = 3
_LASTING = ("clock", "tide", "scale", "given-value")
CLOCK_ACTION = "Compare the clock and its zone with a GPS or a phone, and check the setting tide."


def advised(case: Case, shown: Sequence[Symptom], diagnosis: Diagnosis | None) -> Finding:
    lead, *others = sorted(shown, key=lambda one: (one.is_redone, one.finding.verdict != "fail"))
    finding = together(lead.finding, others)
    if diagnosis:
        action = _action(case, diagnosis, finding.action)
        finding = replace(finding, action=action, suggestions=diagnosis.suggestions)
    # A failure must not outlive its cure, unless it is one key from being mended, or will recur.
    first = diagnosis.suggestions[0] if diagnosis else None
    stands = diagnosis and first and (first.cause in _LASTING or first.mend and diagnosis.is_clear)
    if lead.is_redone and not stands:
        message = f"{finding.message}. Its stations have since been read in loops that passed"
        return replace(
            finding, verdict="warn", message=message, action="Nothing need be read again."
        )
    return finding


def _action(case: Case, diagnosis: Diagnosis, again: str) -> str:
    causes = [one.cause for one in diagnosis.suggestions]
    if set(causes) == {"clock"}:
        return CLOCK_ACTION
    otherwise = f"Otherwise {again[0].lower()}{again[1:]}"
    if diagnosis.is_clear:
        return f"Check the cause below against the field book. {otherwise}"
    if diagnosis.telling is None:
        return f"No one reading can tell the causes below apart; see the field book. {otherwise}"
    given = loops(case.snapshot).given_mgal
    stations = [stay.row.station for stay in case.run.own]
    base = next((name for name in reversed(stations) if name in given), stations[0])
    then = "" if diagnosis.telling == base else f", then {base}"
    doubt = "tell the causes below apart" if causes[1:] else "place the tare"
    return f"The data cannot {doubt}. To settle it, read {diagnosis.telling} again{then}."


def together(lead: Finding, others: Sequence[Symptom]) -> Finding:
    if not others:
        return lead
    # Residuals only repeat what a misclosure or a repeat has said.
    is_said = lead.check in ("loop-closure", "repeat")
    told = (one for one in others if not (is_said and one.finding.check == "outlier"))
    briefs = list(dict.fromkeys(one.brief for one in told))
    more = f"; and {len(briefs) - _MOST_BRIEFS} more" if briefs[_MOST_BRIEFS:] else ""
    stations = (*lead.stations, *(name for one in others for name in one.finding.stations))
    fails = any(one.finding.verdict == "fail" for one in others)
    return replace(
        lead,
        verdict="fail" if fails else lead.verdict,
        stations=tuple(dict.fromkeys(stations)),
        message=f"{lead.message}. Also, {'; '.join(briefs[:_MOST_BRIEFS])}{more}"
        if briefs
        else lead.message,
    )
