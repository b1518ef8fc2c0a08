"""The stations, whatever the method: their names, and all that is said of them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from tieback.logger.survey.claims import SPREAD_OUT, Claim, Conflict, compare_claims, origin
from tieback.logger.survey.findings import Correct, Finding, Rename, Suggestion, Verdict, listed
from tieback.logger.survey.geoid import geoid_findings
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import is_of_interest, positions, stations_ever_read
from tieback.logger.survey.position_checks import misplaced_stations
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.claims import station_reading_ids
from tieback.reduce.arrays import grouped
from tieback.reduce.distance import distance_m

# Names spelt nearly alike, but placed farther apart than this, are two stations.
_SAME_PLACE_M = 50.0
_PADDING = re.compile(r"(?<=[^\W\d_])[ _-]*0*(?=\d)")


class _Subject(NamedTuple):
    unit: str
    options: str  # of tieback station
    fails_past: float  # more than a poor instrument or an old map could explain


_SUBJECTS = {
    "height": _Subject("m", "--elevation", 30.0),
    "position": _Subject("m", "--latitude and --longitude", 1000.0),
    "gravity": _Subject("mGal", "--gravity", 1.0),
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for what in _SUBJECTS:
        conflicts, overruled = compare_claims(snapshot, what)
        for name, conflict in conflicts.items():
            if is_of_interest(snapshot, name):
                yield _conflict_finding(snapshot, what, conflict)
        for name, correction, claim in overruled:
            if is_of_interest(snapshot, name):
                message = (
                    f"The {what} of {name} was corrected to {_stated(what, correction.value)}, "
                    f"from {_stated(what, claim.value)} ({_source(snapshot, claim)})"
                )
                yield Finding("station-corrected", "pass", (name,), message)
    yield from _like_names(snapshot)
    yield from misplaced_stations(snapshot)
    yield from geoid_findings(snapshot)


def _conflict_finding(snapshot: Snapshot, what: str, conflict: Conflict) -> Finding:
    name, subject = conflict.station, _SUBJECTS[what]
    distinct = {one.value: one for one in conflict.claims[::-1]}
    values = sorted(distinct)
    # Of many, the ends are the ones to look at.
    shown = values if len(values) <= 4 else [values[0], values[len(values) // 2], values[-1]]
    told = [f"{_stated(what, value)} ({_source(snapshot, distinct[value])})" for value in shown]
    message = (
        f"The {what} of {name} is given as {' and as '.join(told)}, up to "
        f"{round(conflict.apart, 0 if what == 'position' else 3):.10g} {subject.unit} apart "
        f"(limit {conflict.limit:.3g})"
    )
    if used := _in_use(snapshot, what, name):
        message += f"; {_stated(what, used)} is used"
    action = (
        f"Give the right {what} with tieback station, using {subject.options}. If one name was "
        "used for two places, give one of them another name."
    )
    if not stations_ever_read(snapshot).get(name, set()).isdisjoint(SPREAD_OUT):
        action = (
            "Its readings are used as one sounding. If they are of two places, undo the later "
            f"import, rename {name} with tieback amend rename, and import that file again."
        )
    # A position alone may be a slip of the pen. With another height too, it is another place.
    is_two = what == "position" and name in compare_claims(snapshot, "height").conflicts
    parting = second_place(snapshot, name) if is_two else None
    verdict: Verdict = "fail" if conflict.apart > subject.fails_past else "warn"
    key = ":".join([name, *("/".join(f"{x:.10g}" for x in value) for value in values)])
    finding = Finding(
        f"{what}-conflict", verdict, (name,), message, action, conflict.apart, conflict.limit
    )
    return replace(finding, suggestions=(parting,) if parting else (), unsettled=True, key=key)


def second_place(snapshot: Snapshot, name: str) -> Suggestion | None:
    """Another name for the readings that were taken away from where this station was first read."""
    conflict = compare_claims(snapshot, "position").conflicts.get(name)
    if not conflict or any(one.is_spread_out or not one.reading_id for one in conflict.claims):
        return None
    first, *later = conflict.claims
    away = [one for one in later if distance_m(*first.value, *one.value) > conflict.limit]
    there = away[0].value if away else first.value
    ids = tuple(
        one.reading_id or 0 for one in away if distance_m(*there, *one.value) <= conflict.limit
    )
    if not ids:
        return None
    placed = {other: at for other, at in positions(snapshot).items() if other != name}
    apart_m = distance_m(*there, *np.reshape([*placed.values()], (-1, 2)).T)
    if placed and apart_m.min() <= _SAME_PLACE_M:
        new = [*placed][int(apart_m.argmin())]
    else:
        taken = {*stations_ever_read(snapshot), *snapshot.stations}
        new = next(one for number in count(2) if (one := f"{name}-{number}") not in taken)
    message = f"{name} stands for two places; the one at {_stated('position', there)} is {new}"
    return Suggestion("station", message, ids, Correct(ids, {"station": new}, {"station": name}))


def _in_use(snapshot: Snapshot, what: str, name: str) -> tuple[float, ...]:
    if what == "height":
        height = heights(snapshot).stations.get(name)
        return (height.elevation_m,) if height else ()
    if what == "position":
        return positions(snapshot).get(name, ())
    gravity_mgal = snapshot.stations.get(name, {}).get("gravity_mgal")
    return () if gravity_mgal is None else (gravity_mgal,)


def _stated(what: str, value: Sequence[float]) -> str:
    if what == "position":
        return f"{value[0]:.5f}, {value[1]:.5f}"
    return f"{round(value[0], 3):.10g} {_SUBJECTS[what].unit}"


def _source(snapshot: Snapshot, claim: Claim) -> str:
    if claim.evidence_id is None:
        return "given for the station"
    file = origin(snapshot, claim.evidence_id).file
    numbers = {"line": claim.line, "reading": claim.reading_id}
    parts = [f"{word} {number}" for word, number in numbers.items() if number]
    return ", ".join([file, *parts] if file else parts) or "typed"


def _like_names(snapshot: Snapshot) -> Iterator[Finding]:
    read = stations_ever_read(snapshot)
    for first, *others in grouped(dict.fromkeys([*read, *snapshot.stations]), _spelling).values():
        for other in others:
            by_case = first.casefold() == other.casefold()
            # Two names that only a list holds, or two known places, are no slip of the pen.
            if not by_case and (first not in read or _are_apart(snapshot, first, other)):
                continue
            if is_of_interest(snapshot, first) or is_of_interest(snapshot, other):
                yield _name_finding(snapshot, first, other, by_case)


def _spelling(name: str) -> str:
    """Without case, or the blanks and zeros that may come between a name's letters and number.

    >>> [_spelling(name) for name in ("BM-01", "bm 1", "1.000", "L1-10")]
    ['bm1', 'bm1', '1.000', 'l1-10']
    """
    return _PADDING.sub("", unicodedata.normalize("NFKC", name).casefold())


def _are_apart(snapshot: Snapshot, one: str, other: str) -> bool:
    placed = positions(snapshot)
    if one not in placed or other not in placed:
        return False
    return bool(distance_m(*placed[one], *placed[other]) > _SAME_PLACE_M)


def _name_finding(snapshot: Snapshot, first: str, other: str, by_case: bool) -> Finding:
    names = tuple(sorted((first, other)))
    how = "differ only in case" if by_case else "are spelt nearly alike"
    message = f"The names {listed(names)} {how}, but are taken as two stations"
    held, given = (snapshot.stations.get(name, {}) for name in (first, other))
    suggestions: tuple[Suggestion, ...] = ()
    if all(held.get(key, value) == value for key, value in given.items()):
        ids = station_reading_ids(snapshot.store, other)
        rename = Rename(other, first, ids, given, tuple(given.keys() - held.keys()))
        suggestions = (Suggestion("name", f"{other} is {first}", (), rename),)
    action = "If they are one station, join them with tieback amend rename."
    finding = Finding("name-case" if by_case else "name-alike", "warn", names, message, action)
    return replace(finding, suggestions=suggestions, unsettled=True, key="/".join(names))
