"""Which loops share a line of drift, and where one line must meet the next."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import NamedTuple

from tieback.reduce.gravity.loops import Loop, Visit

# Over less time than this, a repeat tells more of the meter's scatter than of its drift.
_SHORTEST_LINE_S = 3600.0
_JOINT_TIGHTNESS = 30.0


class DriftLines(NamedTuple):
    line_of: dict[int, int]  # by loop
    read: list[tuple[int, Visit]]  # the visits to adjust, with the numbers of their loops
    joints: list[tuple[int, Visit]]  # in pairs; each pair is to be a station of its own


def drift_lines(loops: Mapping[int, Loop], fixed: Container[str]) -> DriftLines:
    """Loops are keyed by their numbers in the survey, in order.

    If a loop ended on a station from an earlier loop and had a drift of its own, that drift would
    swallow the repeat. So passed loops that follow on share a line, until the meter reaches a fixed
    station or, after an hour or more, comes back to one on that line.

    A visit that ends one line and begins the next is one measurement, and is counted once. The
    lines are made to meet there by a joint: a made-up station that both read almost exactly.
    """
    found = DriftLines({}, [], [])
    latest: dict[str, int] = {}
    unfinished: dict[int, tuple[float, set[str]]] = {}  # start and stations, by the last loop
    count = 0
    for number, loop in loops.items():
        first, last, before = loop.visits[0], loop.visits[-1], latest.get(loop.meter, number)
        follows = loops[before].visits[-1] is first
        follows &= loops[before].verdict == loop.verdict == "pass"
        if follows and loop.may_join and before in unfinished:
            line, (start_s, seen) = found.line_of[before], unfinished.pop(before)
        else:
            line, start_s, seen, count = count, first.time_s, set(), count + 1
            if follows:
                joint = replace(first, sd_mgal=first.sd_mgal / _JOINT_TIGHTNESS)
                found.joints.extend([(before, joint), (number, joint)])
        found.line_of[number], latest[loop.meter] = line, number
        found.read.extend((number, visit) for visit in loop.visits[follows:])
        seen.update(visit.station for visit in loop.visits[:-1])
        is_closed = last.station in seen and last.time_s - start_s >= _SHORTEST_LINE_S
        if loop.may_join and not is_closed and last.station not in fixed:
            unfinished[number] = (start_s, seen)
    return found
