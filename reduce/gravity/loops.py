"""Cut a survey into loops, and judge each by its misclosure.

A loop runs from one visit to a station of known value to the next such visit by the same meter.
Known means given, or fixed by an earlier loop that passed: a failed loop fixes nothing, so that
reading its stations again makes a fresh loop. A return to the first station always closes a loop,
and a label on the visits overrides all of this, unless it is used again on a later day.

In mGal: misclosure = (reading at the end − reading at the start) − (known end − known start).
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from math import hypot, isnan
from statistics import fmean
from typing import Literal

from tieback.reduce.arrays import grouped
from tieback.reduce.gravity.network import adjust

Verdict = Literal["pass", "fail", "open"]

# A meter at rest for this long has been put away for the night.
BREAK_S = 8 * 3600.0
# No loop rests for this long between two of its visits.
_ABANDONED_S = 48 * 3600.0
# No stay is taken as better than this, however steady: setting the meter up again moves it.
FLOOR_MGAL = 0.005
# A station fixed by a loop has the error of its own visit and of the base's.
_FIXED_SD_MGAL = FLOOR_MGAL * 2**0.5
# Drift seen over less than this part of a loop cannot be carried over the whole of it.
_LEAST_COVER = 0.1
_MOST_LEGS = 60


@dataclass(frozen=True, slots=True)
class Visit:
    """One meter's stay at one station: the mean of its tide- and height-corrected readings."""

    meter: str
    station: str
    time_s: float
    mgal: float
    label: str | None = None
    reading_ids: tuple[int, ...] = ()
    sd_mgal: float = FLOOR_MGAL
    steps: int = 0  # how many tares and resets of unknown size the meter has had so far
    added_mgal: float = 0.0  # the part of `mgal` that the meter's scale does not touch

    def scaled_mgal(self, scale: float) -> float:
        return self.mgal + (scale - 1) * (self.mgal - self.added_mgal)


@dataclass(frozen=True)
class Limits:
    closure_mgal: float = 0.05
    drift_mgal_per_day: float = 0.1

    def drift_mgal(self, seconds: float) -> float:
        return self.drift_mgal_per_day * abs(seconds) / 86400


@dataclass(frozen=True)
class Loop:
    visits: tuple[Visit, ...]
    verdict: Verdict
    misclosure_mgal: float | None = None
    limit_mgal: float | None = None
    drift_mgal_per_hour: float | None = None  # an open loop has one if its repeats show it

    @property
    def meter(self) -> str:
        return self.visits[0].meter

    @property
    def hours(self) -> float:
        return (self.visits[-1].time_s - self.visits[0].time_s) / 3600

    @property
    def may_join(self) -> bool:
        """Whether it may be taken with its neighbours: it passed, unnamed and without a night."""
        is_unnamed = self.visits[0].label is None and self.visits[-1].label is None
        return self.verdict == "pass" and is_unnamed and self.hours * 3600 <= BREAK_S

    @property
    def has_step(self) -> bool:
        return self.visits[0].steps != self.visits[-1].steps


def close_loops(
    visits: Sequence[Visit],
    given_mgal: Mapping[str, float],
    given_sd_mgal: Mapping[str, float],
    limits: Limits,
    scales: Mapping[str, float] | None = None,
) -> list[Loop]:
    """Every meter's loops, in the order they ended. Each meter's visits are in reading order."""
    by_meter = grouped(visits, lambda visit: visit.meter)
    known, known_sd_mgal = dict(given_mgal), dict(given_sd_mgal)
    loops: dict[str, list[Loop]] = {meter: [] for meter in by_meter}
    # Meters take turns by time, so that one crew's loop can fix a base for another.
    pending = [(own[0].time_s, meter, 0) for meter, own in by_meter.items()]
    heapify(pending)
    while pending:
        _, meter, start = heappop(pending)
        own, closed, scale = by_meter[meter], loops[meter], (scales or {}).get(meter, 1.0)
        members, following = _next_loop(own, start, known)
        is_last = following >= len(own)
        if len(members) > 1 or is_last and not (closed and _lingers(own, start, closed[-1])):
            closed.append(_close(members, scale, known, known_sd_mgal, limits))
            if closed[-1].verdict == "pass":
                fixed = _newly_fixed(closed[-1], scale, known)
                known |= fixed
                known_sd_mgal |= dict.fromkeys(fixed, _FIXED_SD_MGAL)
            if legs := _legs_of_round(closed, given_mgal):
                route = [legs[0].visits[0], *(one for leg in legs for one in leg.visits[1:])]
                whole = _close(route, scale, known, known_sd_mgal, limits)
                if whole.verdict == "pass":
                    closed[-len(legs) :] = [whole]
        if not is_last:
            heappush(pending, (own[following].time_s, meter, following))
    every = (loop for closed in loops.values() for loop in closed)
    return sorted(every, key=lambda loop: loop.visits[-1].time_s)


def _lingers(visits: Sequence[Visit], index: int, last: Loop) -> bool:
    """Whether the meter has stayed where its last loop ended, that same day."""
    end = last.visits[-1]
    return visits[index].station == end.station and not _is_break(end, visits[index])


def _legs_of_round(closed: Sequence[Loop], given: Container[str]) -> Sequence[Loop]:
    """The last loops, if they are only the legs of one round from a base and back.

    A round over stations already fixed would otherwise be a loop for every hop between two.
    """
    home = closed[-1].visits[-1].station
    for count in range(1, min(len(closed), _MOST_LEGS) + 1):
        leg = closed[-count]
        if not leg.may_join or count > 1 and leg.visits[-1] is not closed[1 - count].visits[0]:
            break
        if leg.visits[0].station == home:
            legs = closed[-count:]
            return legs if count > 1 and any(len(one.visits) == 2 for one in legs) else ()
        if leg.visits[0].station in given or leg.visits[0].station == leg.visits[-1].station:
            break
    return ()


def _newly_fixed(loop: Loop, scale: float, known: Mapping[str, float]) -> dict[str, float]:
    """First values by drift in proportion to time, for later loops to close on."""
    rate, start_s = (loop.drift_mgal_per_hour or 0.0) / 3600, loop.visits[0].time_s
    levelled = [
        (one, one.scaled_mgal(scale) - rate * (one.time_s - start_s)) for one in loop.visits
    ]
    offsets = {
        one.steps: mgal - known[one.station] for one, mgal in levelled if one.station in known
    }
    found: dict[str, list[float]] = {}
    for visit, mgal in levelled:
        if visit.station not in known and visit.steps in offsets:
            found.setdefault(visit.station, []).append(mgal - offsets[visit.steps])
    return {station: fmean(own) for station, own in found.items()}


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
                if (home := _return_that_day(visits, start)) is not None:
                    return visits[start : home + 1], home
                break
            first_known = index
    if first_known is not None:
        return visits[start : first_known + 1], first_known
    return visits[start:stop], stop


def _return_that_day(visits: Sequence[Visit], start: int) -> int | None:
    for index in range(start + 1, len(visits)):
        if visits[index].label is not None or _is_break(visits[index - 1], visits[index]):
            break
        if visits[index].station == visits[start].station:
            return index
    return None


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
    stop = start + 1
    while stop < len(visits) and _carries_on(visits, start, stop, known):
        stop += 1
    following = stop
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


def _carries_on(visits: Sequence[Visit], start: int, index: int, known: Container[str]) -> bool:
    """Whether a visit belongs to the labelled loop before it. Crews number each day from 1."""
    first, last, visit = visits[start], visits[index - 1], visits[index]
    if visit.label != first.label or abs(visit.time_s - last.time_s) > _ABANDONED_S:
        return False
    if not _is_break(last, visit) or last is first:
        return True
    if last.station == first.station:
        return False
    # A night at another base may be a halt on a long tie, which then goes on from there.
    return last.station not in known or visit.station == last.station


def _close(
    visits: Sequence[Visit],
    scale: float,
    known: Mapping[str, float],
    known_sd_mgal: Mapping[str, float],
    limits: Limits,
) -> Loop:
    """Close on the widest pair of visits whose difference is known; usually the two ends."""
    earliest: dict[str | None, Visit] = {}
    pairs = []
    for visit in visits:
        # All known stations share one key, since any two of them make a pair.
        begin = earliest.setdefault(None if visit.station in known else visit.station, visit)
        if begin is not visit:
            pairs.append((begin, visit))
    if not pairs:
        return Loop(tuple(visits), "open")
    begin, end = max(reversed(pairs), key=lambda pair: abs(pair[1].time_s - pair[0].time_s))
    span_s = end.time_s - begin.time_s
    if abs(span_s) < _LEAST_COVER * abs(visits[-1].time_s - visits[0].time_s):
        return Loop(tuple(visits), "open")
    if begin.steps == end.steps:
        expected_mgal = known.get(end.station, 0.0) - known.get(begin.station, 0.0)
        misclosure = end.scaled_mgal(scale) - begin.scaled_mgal(scale) - expected_mgal
    elif (rate := _drift_across_steps(visits, scale, known)) is not None:
        misclosure = rate * span_s / 3600
    else:
        return Loop(tuple(visits), "open")
    rate = misclosure * 3600 / span_s if span_s else 0.0
    is_labelled = visits[0].label is not None or visits[-1].label is not None
    if not is_labelled and (begin is not visits[0] or end is not visits[-1]):
        return Loop(tuple(visits), "open", drift_mgal_per_hour=rate)
    limit = limits.closure_mgal + limits.drift_mgal(span_s)
    if begin.station != end.station:
        limit += 2 * hypot(*(known_sd_mgal.get(one.station, 0.0) for one in (begin, end)))
    verdict: Verdict = "pass" if abs(misclosure) <= limit else "fail"
    return Loop(tuple(visits), verdict, misclosure, limit, rate)


def _drift_across_steps(
    visits: Sequence[Visit], scale: float, known: Mapping[str, float]
) -> float | None:
    """Drift in mGal an hour, if the loop's repeats tell it apart from its tares and resets."""
    numbers: dict[str, int] = {}
    stations = [numbers.setdefault(visit.station, len(numbers)) for visit in visits]
    held = {number: known[name] for name, number in numbers.items() if name in known}
    alone = adjust(
        stations,
        [0] * len(visits),
        [visit.time_s for visit in visits],
        [visit.scaled_mgal(scale) for visit in visits],
        1.0,
        held or {0: 0.0},
        zero=[visit.steps - visits[0].steps for visit in visits],
        rescale_sd=False,
    )
    hours = abs(visits[-1].time_s - visits[0].time_s) / 3600
    rate, rate_sd = float(alone.drift_mgal_per_hour[0]), alone.drift_sd_mgal_per_hour[0]
    return None if isnan(rate) or rate_sd * hours > 2**0.5 / _LEAST_COVER else rate
