"""The loop in hand, reduced at once on the values that the whole survey last gave.

One reading can move every station a little, so only an adjustment of all loops is final. That
takes too long to wait for at each entry of a season.
"""

from dataclasses import dataclass, replace
from typing import Any

from tieback.logger.results.finding import Finding
from tieback.logger.results.gravity.loops import loops, visits
from tieback.logger.results.gravity.observations import observations
from tieback.logger.results.gravity.progress import Progress, next_station, progress
from tieback.logger.results.gravity.stations import StationGravity, gravity
from tieback.logger.results.gravity.wild import wild_reading
from tieback.logger.results.heights import Height, heights
from tieback.logger.results.snapshot import Edition, Snapshot
from tieback.logger.results.terrain.grids import GridResults, grid_results

# Up to this many readings, the whole survey is as quick as the screen.
FEW_READINGS = 200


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
