"""What the crews did on the day of interest, and where."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from tieback.logger.results.magnetics.bases import day_of, days_with_readings
from tieback.logger.results.magnetics.corrected import Corrected, corrected_readings
from tieback.logger.results.positions import Position, positions
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.amendments import read_amendments
from tieback.logger.store.readings import find_channels
from tieback.reduce.distance import distance_m
from tieback.reduce.strays import middle


class Places(NamedTuple):
    near: dict[str, Position]
    remote_km: dict[str, float]  # from the middle of the rest


@once
def stations_read(snapshot: Snapshot) -> dict[str, set[str]]:
    """The quantities read at each station on the day of interest, in the order first read."""
    channels = find_channels(snapshot.store, streams=False)
    found: dict[str, set[str]] = {}
    for station, channel in snapshot.store.query(
        f"SELECT station, channel_id FROM amended WHERE channel_id IN ({_listed(snapshot)}) "
        "AND NOT voided AND time_s >= ? AND time_s < ? GROUP BY 1, 2 ORDER BY min(id)",
        snapshot.span_s,
    ):
        found.setdefault(station, set()).add(channels[channel][1])
    return found


def field_days(snapshot: Snapshot) -> list[date]:
    """The days with readings at stations, or of a magnetometer."""
    quarters = snapshot.store.query(
        f"SELECT DISTINCT CAST(time_s / 900 AS INTEGER) FROM amended WHERE channel_id IN "
        f"({_listed(snapshot)}) AND NOT voided AND flags NOT LIKE '%no-time%'"
    )
    days = {day_of(snapshot, 900 * quarter) for (quarter,) in quarters}
    magnetometers = [one.name for one in snapshot.instruments_of("magnetometer")]
    return sorted(days.union(days_with_readings(snapshot, *magnetometers)))


@once
def rover_points(snapshot: Snapshot) -> list[Corrected]:
    return list(corrected_readings(snapshot))


@once
def station_places(snapshot: Snapshot) -> Places:
    """The stations read. One far from all the others would shrink them to a dot on a picture."""
    known = positions(snapshot)
    places = {name: known[name] for name in stations_read(snapshot) if name in known}
    out_km = dict(zip(places, _remote_km(list(places.values())), strict=True))
    near = {name: one for name, one in places.items() if not out_km[name]}
    return Places(near, {name: km for name, km in out_km.items() if km})


@once
def placed_rover_points(snapshot: Snapshot) -> list[tuple[Position, Corrected]]:
    """Those with a position that is not remote."""
    placed = [(one.position, one) for one in rover_points(snapshot) if one.position]
    out_km = _remote_km([position for position, _ in placed])
    return [pair for pair, km in zip(placed, out_km, strict=True) if not km]


def _remote_km(places: Sequence[Position]) -> list[float]:
    """Each one's distance from the middle if it is remote, and otherwise zero."""
    if len(places) < 4:
        return [0.0] * len(places)
    latitude, longitude = np.transpose(places)
    centre, limit_m = middle(latitude, longitude)
    out_m = distance_m(latitude, longitude, *centre)
    return [one / 1000 if one > limit_m else 0.0 for one in out_m.tolist()]


def amendment_ids(snapshot: Snapshot) -> set[int]:
    """Those made on the day of interest, or to readings taken on it."""
    made = {one.id for one in read_amendments(snapshot.store) if snapshot.covers(one.time_s)}
    if snapshot.day is None:
        return made
    sql = "SELECT DISTINCT amendment_id FROM revisions WHERE time_s >= ? AND time_s < ?"
    return made | {number for (number,) in snapshot.store.query(sql, snapshot.span_s)}


def _listed(snapshot: Snapshot) -> str:
    return ", ".join(map(str, find_channels(snapshot.store, streams=False)))
