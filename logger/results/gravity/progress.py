"""Where one meter stands in its day: what the field screen shows."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass

from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.gravity.observations import Observation, observations
from tieback.logger.results.gravity.stations import StationGravity, gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.loops import BREAK_S, Loop

_SHOWN_READINGS = 100


@dataclass(frozen=True)
class Progress:
    rows: list[tuple[Observation, StationGravity]]  # the latest readings, newest first
    loop: Loop | None  # the open loop, or the one that the last reading closed
    loop_number: int  # among the meter's
    base: str
    due_s: float | None  # when the meter must be back at a base
    next_station: str
    profile: list[tuple[float, StationGravity]]  # that loop's stations, by km along the route
    relative_to: str | None


def progress(snapshot: Snapshot, meter: str, now_s: float) -> Progress:
    result, closed = gravity(snapshot), loops(snapshot)
    own = [one for one in observations(snapshot).usable if one.reading.instrument == meter]
    rows = [(one, result.stations[one.station]) for one in reversed(own[-_SHOWN_READINGS:])]
    made = [visit for visit in visits(snapshot) if visit.meter == meter]
    if not made:
        base = next(iter(closed.given_mgal or snapshot.stations), "BASE")
        return Progress(rows, None, 0, base, None, base, [], result.relative_to)
    *earlier, loop = (loop for loop in closed.solution.loops if loop.meter == meter)
    # A tare can leave a loop open although the meter is back at a base.
    is_home = made[-1].station == loop.visits[0].station or made[-1].station in closed.given_mgal
    start = loop.visits[0] if loop.verdict == "open" and not is_home else made[-1]
    rested = now_s - made[-1].time_s > BREAK_S
    return Progress(
        rows,
        loop,
        len(earlier) + 1,
        start.station,
        None
        if rested and start is made[-1]
        else start.time_s + snapshot.settings.loop_hours * 3600,
        start.station if rested else next_station(snapshot, [visit.station for visit in made]),
        _profile([result.stations[name] for name in dict.fromkeys(v.station for v in loop.visits)]),
        result.relative_to,
    )


def following_name(name: str, taken: Container[str]) -> str:
    """The next free name in a series.

    >>> following_name("L1-009N", ["L1-010N"]), following_name("BASE", [])
    ('L1-011N', 'S01')
    """
    parts = re.fullmatch(r"(.*?)(\d+)(\D*)", name)
    stem, digits, ending = parts.groups() if parts else ("S", "00", "")
    number = int(digits) + 1
    while (candidate := f"{stem}{number:0{len(digits)}}{ending}") in taken:
        number += 1
    return candidate


def next_station(snapshot: Snapshot, route: Sequence[str]) -> str:
    read = dict.fromkeys(route)
    planned = list(snapshot.stations)
    newest = next(reversed(read))
    if newest in planned:
        for name in planned[planned.index(newest) :]:
            if name not in read and "gravity_mgal" not in snapshot.stations[name]:
                return name
    return following_name(newest, read)


def _profile(stations: Sequence[StationGravity]) -> list[tuple[float, StationGravity]]:
    """Stations without a position have no anomaly, and no place on the profile."""
    profile = []
    along_km, previous = 0.0, None
    for station in stations:
        if station.position:
            along_km += float(distance_m(*(previous or station.position), *station.position)) / 1000
            previous = station.position
            profile.append((along_km, station))
    return profile
