"""Where each station is."""

from collections.abc import Iterator
from typing import NamedTuple

from tieback.logger.results.snapshot import Snapshot, by_station, once
from tieback.logger.store.file import Store
from tieback.logger.store.readings import find_channels, in_channels


class Position(NamedTuple):
    latitude: float
    longitude: float


@once
def positions(snapshot: Snapshot) -> dict[str, Position]:
    """A station's given position, or else the one stamped on its latest reading."""
    return stamped_positions(snapshot) | {
        station: Position(given["latitude"], given["longitude"])
        for station, given in snapshot.stations.items()
        if "latitude" in given
    }


@by_station
def stamped_positions(store: Store, from_id: int) -> Iterator[tuple[str, Position]]:
    channels = in_channels(find_channels(store, streams=False), from_id)
    stamped = store.query(
        f"SELECT station, latitude, longitude FROM amended WHERE {channels} "
        "AND NOT voided AND latitude IS NOT NULL AND longitude IS NOT NULL ORDER BY id"
    )
    return ((station, Position(latitude, longitude)) for station, latitude, longitude in stamped)
