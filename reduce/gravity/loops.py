"""Cut a survey into loops, close them, and share each misclosure by time.

A loop runs from one visit to a station of known value to the next such visit by the same meter.
Known means given, or fixed by an earlier loop that passed: a failed loop fixes nothing, so that
reading its stations again makes a fresh loop. A return to the first station always closes a loop,
and a label on the visits overrides all of this.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import groupby
from typing import Literal

Verdict = Literal["pass", "fail", "open"]

# A meter at rest for this long has been put away for the night.
BREAK_S = 8 * 3600.0


@dataclass(frozen=True)
class Visit:
    """One meter's stay at one station: the mean of its tide- and height-corrected readings."""

    meter: str
    station: str
    time_s: float
    mgal: float
    label: str | None = None
    reading_ids: tuple[int, ...] = ()


@dataclass(frozen=True)
class Loop:
    visits: tuple[Visit, ...]
    verdict: Verdict
    misclosure_mgal: float | None = None
    limit_mgal: float | None = None
    drift_mgal_per_hour: float | None = None

    @property
    def meter(self) -> str:
        return self.visits[0].meter

    @property
    def hours(self) -> float:
        return (self.visits[-1].time_s - self.visits[0].time_s) / 3600

    def drift_mgal(self, time_s: float) -> float:
        return (self.drift_mgal_per_hour or 0.0) * (time_s - self.visits[0].time_s) / 3600


@dataclass(frozen=True)
class Estimate:
    """The gravity that one visit gives its station."""

    visit: Visit
    loop: Loop
    tied_to: Visit
    gravity_mgal: float
    verdict: Verdict  # the worst on the chain of loops back to a given station


def close_loops(
    visits: Sequence[Visit],
    given_mgal: Mapping[str, float],
    closure_mgal: float,
    drift_mgal_per_day: float,
) -> list[Loop]:
    """Every meter's loops, in the order they ended. Each meter's visits are in reading order."""
    by_meter: dict[str, list[Visit]] = {}
    for visit in visits:
        by_meter.setdefault(visit.meter, []).append(visit)
    known = dict(given_mgal)
    loops: list[Loop] = []
    # Meters take turns by time, so that one crew's loop can fix a base for another.
    pending = [(own[0].time_s, meter, 0) for meter, own in by_meter.items()]
    heapify(pending)
    while pending:
        _, meter, start = heappop(pending)
        own = by_meter[meter]
        members, following = _next_loop(own, start, known)
        if len(members) > 1 or following >= len(own) and not _shared(loops, members[0]):
            loop = _close(members, known, closure_mgal, drift_mgal_per_day)
            loops.append(loop)
            tie = next((visit for visit in members if visit.station in known), None)
            if loop.verdict == "pass" and tie:
                for station, values in _loop_values(loop, tie, known[tie.station]).items():
                    known.setdefault(station, sum(values) / len(values))
        if following < len(own):
            heappush(pending, (own[following].time_s, meter, following))
    return sorted(loops, key=lambda loop: loop.visits[-1].time_s)


def tie_loops(loops: Sequence[Loop], given_mgal: Mapping[str, float]) -> dict[str, list[Estimate]]:
    """Each station's estimates from the best loops that reach it. Untied stations are absent.

    Passed loops are used first, then failed ones, then open ones.
    """
    value_mgal = dict(given_mgal)
    estimates: dict[str, list[Estimate]] = {}
    waiting: list[Loop] = []
    verdicts: tuple[Verdict, ...] = ("pass", "fail", "open")
    for verdict in verdicts:
        waiting += [loop for loop in loops if loop.verdict == verdict]
        settled = set(value_mgal)
        count = None
        while count != len(waiting):
            count, untied = len(waiting), []
            for loop in waiting:
                tie = next((visit for visit in loop.visits if visit.station in value_mgal), None)
                if tie is None:
                    untied.append(loop)
                    continue
                fresh = [visit for visit in loop.visits if visit.station not in value_mgal]
                again = [
                    visit
                    for visit in loop.visits[1 : None if loop.verdict == "open" else -1]
                    if visit.station in value_mgal
                    and visit.station not in settled
                    and visit.station != tie.station
                ]
                for visit in fresh + again:
                    gravity = value_mgal[tie.station] + _difference_mgal(loop, tie, visit)
                    found = Estimate(visit, loop, tie, gravity, verdict)
                    estimates.setdefault(visit.station, []).append(found)
                for visit in fresh:
                    value_mgal[visit.station] = mean_mgal(estimates[visit.station])
            waiting = untied
    return estimates


def mean_mgal(estimates: Sequence[Estimate]) -> float:
    return sum(estimate.gravity_mgal for estimate in estimates) / len(estimates)


def _shared(loops: Iterable[Loop], visit: Visit) -> bool:
    return any(loop.visits[-1] is visit for loop in loops)


def _difference_mgal(loop: Loop, start: Visit, end: Visit) -> float:
    return end.mgal - start.mgal - (loop.drift_mgal(end.time_s) - loop.drift_mgal(start.time_s))


def _loop_values(loop: Loop, tie: Visit, tie_mgal: float) -> dict[str, list[float]]:
    values: dict[str, list[float]] = {}
    for visit in loop.visits:
        values.setdefault(visit.station, []).append(tie_mgal + _difference_mgal(loop, tie, visit))
    return values


def _is_break(before: Visit, after: Visit) -> bool:
    return abs(after.time_s - before.time_s) > BREAK_S


def _next_loop(
    visits: Sequence[Visit], start: int, known: Container[str]
) -> tuple[Sequence[Visit], int]:
    """The visits of the loop that begins at `start`, and the index at which the next begins."""
    first = visits[start]
    if first.label is not None:
        return _labelled_loop(visits, start, known)
    first_known = None
    stop = len(visits)
    for index in range(start + 1, len(visits)):
        visit = visits[index]
        waiting_at_base = index == start + 1 and visit.station == first.station
        if waiting_at_base or visit.label is not None or _starts_afresh(visits, index, known):
            stop = index
            break
        if visit.station == first.station or visit.station in known and first.station in known:
            return visits[start : index + 1], index
        if visit.station in known:
            if first_known is not None:
                break
            first_known = index
    if first_known is not None:
        return visits[start : first_known + 1], first_known
    return visits[start:stop], stop


def _starts_afresh(visits: Sequence[Visit], index: int, known: Container[str]) -> bool:
    """After a night, a base starts a new loop; any other station carries a long tie on."""
    station = visits[index].station
    if not _is_break(visits[index - 1], visits[index]):
        return False
    if station in known:
        # Coming home from a journey of several days still closes it.
        return index + 1 < len(visits) and not _is_break(visits[index], visits[index + 1])
    later = (visits[position].station for position in range(index + 1, len(visits)))
    return next((name for name in later if name == station or name in known), None) == station


def _labelled_loop(
    visits: Sequence[Visit], start: int, known: Container[str]
) -> tuple[Sequence[Visit], int]:
    _, run = next(groupby(visits[start:], key=lambda visit: visit.label))
    stop = following = start + len(list(run))
    # A base reading between two loops is written once and serves both.
    if visits[start].station != visits[stop - 1].station:
        bases = {visits[start].station, visits[stop - 1].station}

        def lends(neighbour: Visit, end: Visit) -> bool:
            is_base = neighbour.station in known or neighbour.station in bases
            wanted = end.station not in known and neighbour.station != end.station
            return is_base and wanted and not _is_break(neighbour, end)

        if start > 0 and lends(visits[start - 1], visits[start]):
            start -= 1
        open_ended = visits[start].station != visits[stop - 1].station
        if open_ended and stop < len(visits) and lends(visits[stop], visits[stop - 1]):
            stop += 1
    return visits[start:stop], following


def _close(
    visits: Sequence[Visit], known: Mapping[str, float], closure_mgal: float, per_day_mgal: float
) -> Loop:
    """Close on the widest pair of visits whose difference is known; usually the two ends."""
    earliest: dict[str | None, Visit] = {}
    pair = None
    for visit in visits:
        # All known stations share one key, since any two of them make a pair.
        begin = earliest.setdefault(None if visit.station in known else visit.station, visit)
        span_s = visit.time_s - begin.time_s
        if begin is not visit and (pair is None or span_s > pair[1].time_s - pair[0].time_s):
            pair = (begin, visit)
    ends_only = visits[-1].label is None and visits[0].label is None
    if pair is None or ends_only and (pair[0] is not visits[0] or pair[1] is not visits[-1]):
        return Loop(tuple(visits), "open")
    begin, end = pair
    expected_mgal = known.get(end.station, 0.0) - known.get(begin.station, 0.0)
    misclosure = end.mgal - begin.mgal - expected_mgal
    hours = (end.time_s - begin.time_s) / 3600
    limit = closure_mgal + per_day_mgal * abs(hours) / 24
    verdict: Verdict = "pass" if abs(misclosure) <= limit else "fail"
    return Loop(tuple(visits), verdict, misclosure, limit, misclosure / hours if hours else 0.0)
