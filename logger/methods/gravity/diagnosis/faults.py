"""One finding for each fault, however many symptoms it has and however many runs show it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from tieback.logger.methods.gravity.diagnosis.advice import (
    CLOCK_ACTION,
    advised,
    diagnose,
    hidden_tide,
    together,
)
from tieback.logger.methods.gravity.diagnosis.causes import shifted
from tieback.logger.methods.gravity.diagnosis.neighbours import outlying_anomalies
from tieback.logger.methods.gravity.diagnosis.runs import Case, Run, Stay, runs
from tieback.logger.methods.gravity.diagnosis.symptoms import Symptom, symptoms
from tieback.logger.methods.gravity.loops import adjustment_options
from tieback.logger.methods.gravity.observations import Observation, observations, tide_places
from tieback.logger.survey.checks import second_place
from tieback.logger.survey.claims import compare_claims
from tieback.logger.survey.findings import Finding, Shift, Suggestion
from tieback.logger.survey.position_checks import misplaced_stations
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import read_acceptances
from tieback.logger.survey.times import local, utc
from tieback.reduce.arrays import Floats
from tieback.reduce.gravity.faults import Day

# The most that a tide for the wrong place or time can put between two readings, and the usual.
_WIDEST_TIDE_MGAL, _WRONG_TIDE_SD_MGAL = 0.6, 0.1
_ANOTHER_TIDE_KM = 500.0
_MOST_ROWS, _MOST_PARTINGS = 500, 5

_RECURRING = ("clock", "tide", "scale", "drift")
_OF_ONE_PLACE = ("position-far", "position-route")

_Key = tuple[str, float | None]
_WIDEST_ZONE_H = 3.0


def fault_findings(snapshot: Snapshot) -> Iterator[Finding]:
    accepted = read_acceptances(snapshot.store)
    misplaced = [
        one for one in misplaced_stations(snapshot) if (one.check, one.key) not in accepted
    ]
    zones = doubted_zones(snapshot)
    # These spoil the tide, so the small symptoms of their readings are put down to them.
    blamed: dict[tuple[str, str], list[Symptom]] = {("meter", meter): [] for meter in zones}
    for one in misplaced:
        if one.verdict == "fail" and (one.value or 0.0) >= _ANOTHER_TIDE_KM:
            blamed["station", one.stations[0]] = []
    by_meter: dict[str, list[Finding]] = {}
    doubts_mgal: dict[str, float] = {}
    for run in runs(snapshot):
        keys = [_root(stay, blamed) for stay in run.stays]
        rest: list[Symptom] = []
        for symptom in symptoms(snapshot, run):
            key = next(filter(None, (keys[row] for row in (*symptom.rows, *symptom.against))), None)
            is_tide = key and abs(symptom.size_mgal) < _WIDEST_TIDE_MGAL
            (blamed[key] if key and is_tide else rest).append(symptom)
        worst_mgal = max((abs(one.size_mgal) for one in rest if not one.is_redone), default=0.0)
        for station in (stay.row.station for stay in run.own):
            doubts_mgal[station] = max(doubts_mgal.get(station, 0.0), worst_mgal)
        rows = [
            stay.row._replace(sd_mgal=_WRONG_TIDE_SD_MGAL) if key else stay.row
            for stay, key in zip(run.stays, keys, strict=True)
        ]
        found = by_meter.setdefault(run.meter, [])
        if len(rows) > _MOST_ROWS:
            found += [symptom.finding for symptom in rest]
        else:
            day = Day(rows, adjustment_options(snapshot).limits)
            found += _of_run(Case(snapshot, run, day), rest)
    yield from (together(one, blamed["meter", meter]) for meter, one in zones.items())
    yield from merge_shared(
        _of_two_places(snapshot, one)
        for found in by_meter.values()
        for one in merge_recurring(found, snapshot.settings.zone)
    )
    # A place that is in doubt already would only be doubted twice.
    told = {name for one in misplaced if one.check in _OF_ONE_PLACE for name in one.stations}
    told.update(*(compare_claims(snapshot, what).conflicts for what in ("height", "position")))
    yield from outlying_anomalies(snapshot, told, doubts_mgal)


def _of_two_places(snapshot: Snapshot, finding: Finding) -> Finding:
    """Readings that differ in place as well as in gravity are no bad readings."""
    if any(one.cause != "bad-reading" for one in finding.suggestions):
        return finding
    if not (partings := tuple(filter(None, (second_place(snapshot, x) for x in finding.stations)))):
        return finding
    action = "First settle which readings were taken at which place, and then check again."
    return replace(finding, action=action, suggestions=partings[:_MOST_PARTINGS])


def _root(stay: Stay, roots: Container[tuple[str, str]]) -> tuple[str, str] | None:
    keys = [("station", stay.row.station)]
    if stay.readings and "zone-doubt" in stay.readings[0].flags:
        keys.append(("meter", stay.readings[0].reading.instrument))
    return next((key for key in keys if key in roots), None)


def _of_run(case: Case, shown: list[Symptom]) -> Iterator[Finding]:
    if not any(one.finding.verdict == "fail" or one.finding.unsettled for one in shown):
        if clock := hidden_tide(case):
            yield together(clock, shown)
        elif shown:
            yield advised(case, shown, None)
    elif diagnosis := diagnose(case):
        yield advised(case, shown, diagnosis)
    else:
        faults = case.day.separate_faults()
        shares = [[_share(case.run, one, fault) for fault in faults] for one in shown]
        unexplained = list(shown)
        for number in range(len(faults)):
            own = [one for one, its in zip(shown, shares, strict=True) if np.argmax(its) == number]
            apart = replace(case, day=case.day.excusing(faults[:number] + faults[number + 1 :]))
            if own and (diagnosis := diagnose(apart)):
                yield advised(apart, own, diagnosis)
                unexplained = [one for one in unexplained if one not in own]
        if unexplained:
            yield advised(case, unexplained, None)


def _share(run: Run, symptom: Symptom, fault_mgal: Floats) -> float:
    """How much of a symptom a fault accounts for: directly, or through a station's value."""
    end, start = (
        fault_mgal[list(rows)].mean() if rows else 0.0 for rows in (symptom.rows, symptom.against)
    )
    stations = {run.own[row].row.station for row in (*symptom.rows, *symptom.against)}
    there_mgal = fault_mgal[[stay.row.station in stations for stay in run.stays]]
    sizes = (abs(end - start) if symptom.against else 0.0, 0.9 * np.ptp(there_mgal))
    wanted = abs(symptom.size_mgal)
    return float(max(min(size, wanted) / max(size, wanted) for size in sizes))


def merge_shared(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Join those that lead to one amendment, as when two days disagree about a station."""
    groups: dict[object, list[Finding]] = {}
    for number, finding in enumerate(findings):
        proposal = finding.suggestions[0].proposal if finding.suggestions else None
        groups.setdefault(tuple(proposal.words()) if proposal else number, []).append(finding)
    return (
        _joined(alike, "another day or meter") if alike[1:] else alike[0]
        for alike in groups.values()
    )


def merge_recurring(findings: Sequence[Finding], zone: tzinfo) -> Iterator[Finding]:
    """Given one meter's findings in order, join those of one clock, tide, scale or drift."""
    votes: dict[_Key, float] = defaultdict(float)
    lasting = [
        one for one in findings if one.suggestions and one.suggestions[0].cause in _RECURRING
    ]
    for finding in lasting:
        for rank, one in enumerate(finding.suggestions, start=1):
            votes[_key(one)] += (one.cause in _RECURRING) / rank
    key = max(votes, key=votes.__getitem__, default=None)
    if key is None or votes[key] <= 1:
        yield from findings
        return
    # The tide of one day often fits an hour more or less, so any clock is taken to be this one.
    alike = [one for one in lasting if any(each.cause == key[0] for each in one.suggestions)]
    yield from (one for one in findings if one not in alike)
    offered = [each for one in alike for each in one.suggestions if each.cause == key[0]]
    suggestion = next(one for one in offered if _key(one) == key)
    if isinstance(suggestion.proposal, Shift):
        shifts = [one.proposal for one in offered if isinstance(one.proposal, Shift)]
        start_s, end_s = min(one.start_s for one in shifts), max(one.end_s for one in shifts)
        first, last = (local(time_s, zone, "%Y-%m-%d") for time_s in (start_s, end_s))
        suggestion = replace(
            suggestion,
            message=f"{suggestion.message}, from {first} to {last}",
            proposal=replace(suggestion.proposal, start_s=start_s, end_s=end_s),
        )
    yield replace(
        _joined(alike, f"{len(alike) - 1} more of the meter's findings"),
        action=CLOCK_ACTION if key[0] == "clock" else "Deal with the cause below, and check again.",
        suggestions=(suggestion,),
    )


def _joined(alike: Sequence[Finding], others: str) -> Finding:
    lead = min(alike, key=lambda one: (one.verdict != "fail", not one.unsettled))
    stations = tuple(dict.fromkeys(name for one in alike for name in one.stations))
    # To accept one day's doubt must not accept those of later days.
    key = lead.key and " ".join(one.key for one in alike)
    message = f"{lead.message}. The same cause fits {others}"
    return replace(lead, stations=stations, message=message, key=key)


def _key(suggestion: Suggestion) -> _Key:
    return suggestion.cause, suggestion.proposal.hours if isinstance(
        suggestion.proposal, Shift
    ) else None


def doubted_zones(snapshot: Snapshot) -> dict[str, Finding]:
    """By meter. One shift corrects every day, so the readings of other days are taken in too."""
    doubted: dict[str, list[Observation]] = {}
    for one in observations(snapshot).usable:
        if "zone-doubt" in one.flags:
            doubted.setdefault(one.reading.instrument, []).append(one)
    return {
        meter: _zone_finding(snapshot, readings)
        for meter, readings in doubted.items()
        if any(snapshot.covers(one.reading.time_s) for one in readings)
    }


def _zone_finding(snapshot: Snapshot, readings: list[Observation]) -> Finding:
    first = readings[0].reading
    set_h = first.gravity["gmt_diff_h"]
    longitude = (first.gravity.get("meter_position") or tide_places(snapshot, [first])[0])[1]
    solar_h = -longitude / 15
    # What GMT DIFF should have been, for each zone that the clock may have kept.
    zone = snapshot.settings.zone
    offset = utc(first.time_s).astimezone(zone).utcoffset()
    usual_h = -set_h if abs(-set_h - solar_h) <= _WIDEST_ZONE_H else round(solar_h)
    zones = {-offset.total_seconds() / 3600: str(zone)} if offset else {}
    zones.setdefault(usual_h, f"UTC{-usual_h:+g}")
    zones.setdefault(usual_h - 1, f"summer time, UTC{1 - usual_h:+g}")
    suggestions = tuple(
        shifted(readings, hours - set_h, f"if its clock kept {name}")
        for hours, name in zones.items()
        if abs(hours - solar_h) <= _WIDEST_ZONE_H and hours != set_h
    )
    message = (
        f"The zone set in {first.instrument}, GMT DIFF {set_h:+g}, is {abs(set_h - solar_h):.0f} h "
        f"from that of longitude {longitude:.1f} (limit {_WIDEST_ZONE_H:g}; west is positive), so "
        f"{len(readings)} readings have the wrong time and tide"
    )
    action = "Compare the meter's clock with a GPS or a phone, amend to match, and set GMT DIFF."
    stations = tuple(dict.fromkeys(one.station for one in readings))
    return Finding(
        "clock-zone",
        "fail",
        stations,
        message,
        action,
        set_h - solar_h,
        _WIDEST_ZONE_H,
        suggestions,
    )
