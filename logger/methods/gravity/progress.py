"""Where one meter stands in its day, for the field screen.

One reading can move every station a little, so only an adjustment of all loops is final. That takes
too long to wait for in a season, so the loop in hand is first reduced on the last adjusted values.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.gravity.diagnosis.at_entry import wild_reading
from tieback.logger.methods.gravity.loops import loops, visits
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.methods.gravity.terrain.grids import GridResults, grid_results
from tieback.logger.survey.findings import Finding
from tieback.logger.survey.heights import heights
from tieback.logger.survey.plan import plan_of
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import following_name
from tieback.logger.survey.store.definitions import Edition
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.loops import BREAK_S, Loop
from tieback.reduce.heights.network import Height

_SHOWN_READINGS = 100

# Up to this many readings, the whole survey is as quick as the screen.
FEW_READINGS = 200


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


def next_station(snapshot: Snapshot, route: Sequence[str]) -> str:
    read = dict.fromkeys(route)
    planned = list(plan_of(snapshot).places | snapshot.stations)
    newest = next(reversed(read))
    if newest in planned:
        for name in planned[planned.index(newest) :]:
            if name not in read and "gravity_mgal" not in snapshot.stations.get(name, {}):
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


@dataclass(frozen=True)
class Settled:
    """What the whole survey gave."""

    edition: Edition
    meter: str
    progress: Progress
    wild: Finding | None  # about the reading that was just saved
    grids: GridResults
    from_id: int  # the first reading of the loop in hand; 0 in a small survey
    route: list[str]  # the meter's stations before that
    held: dict[str, StationGravity]  # those that the loop can close on
    heights: dict[str, Height]


def settle(snapshot: Snapshot, meter: str, now_s: float, saved_id: int | None = None) -> Settled:
    state, usable = progress(snapshot, meter, now_s), observations(snapshot).usable
    from_id, firm = 0, set()
    if state.loop and len(usable) > FEW_READINGS:
        from_id = min(min(visit.reading_ids) for visit in state.loop.visits)
        grades = loops(snapshot).solution.grades
        firm = {one.station for one in usable if one.reading.id < from_id}
        firm = {name for name in firm if grades.get(name) == "pass"}
        firm |= {state.loop.visits[0].station, *loops(snapshot).given_mgal}
    return Settled(
        snapshot.edition,
        meter,
        state,
        None if saved_id is None else wild_reading(snapshot, saved_id),
        grid_results(snapshot),
        from_id,
        [o.station for o in usable if o.reading.id < from_id and o.reading.instrument == meter],
        {name: one for name, one in gravity(snapshot).stations.items() if name in firm},
        heights(snapshot).stations,
    )


def first_look(snapshot: Snapshot, settled: Settled, meter: str, now_s: float) -> Progress | None:
    """None unless the survey is large, and has only gained readings since it was settled."""
    if not settled.from_id or (settled.edition, settled.meter) != (snapshot.edition, meter):
        return None
    before, part = settled.progress, snapshot.renewed(settled.from_id)
    read = [str(one.station) for one in part.readings("dial", "gravity", "altimeter", "pressure")]
    names = [before.relative_to, *read] if before.relative_to else read
    part.stations = {name: _known(snapshot, settled, name) for name in names}
    state = progress(part, meter, now_s)
    if not (state.loop and before.loop) or state.relative_to != before.relative_to:
        return None
    route = settled.route + [visit.station for visit in visits(part) if visit.meter == meter]
    offered = state.base if state.next_station == state.base else next_station(snapshot, route)
    if state.rows[0][0].reading == before.rows[0][0].reading:
        return replace(before, next_station=offered)
    # Held stations may cut the settled loop in pieces, so only loops after it are counted.
    end_id = max(before.loop.visits[-1].reading_ids[0], settled.from_id + 1)
    begun = [one.visits[0] for one in loops(part).solution.loops if one.meter == meter]
    return replace(
        state,
        rows=[(one, settled.held.get(one.station, station)) for one, station in state.rows]
        + [row for row in before.rows if row[0].reading.id < settled.from_id],
        loop_number=before.loop_number + sum(one.reading_ids[0] >= end_id for one in begun),
        next_station=offered,
    )


def _known(snapshot: Snapshot, settled: Settled, name: str) -> dict[str, Any]:
    """What is given for a station, and what earlier work has fixed as if it were given."""
    known: dict[str, Any] = {}
    if (held := settled.held.get(name)) and held.gravity_mgal is not None:
        known |= {"gravity_mgal": held.gravity_mgal, "gravity_sd_mgal": held.sd_mgal}
    height = settled.heights.get(name)
    if height and height.source != "gps" and "provisional" not in height.flags:
        known |= {"elevation_m": height.elevation_m, "elevation_sd_m": height.sd_m}
    return known | snapshot.stations.get(name, {})
