"""Where each station is."""

from typing import NamedTuple

from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import find_channels


class Position(NamedTuple):
    latitude: float
    longitude: float


@once
def positions(snapshot: Snapshot) -> dict[str, Position]:
    """A station's given position, or else the one stamped on its latest reading."""
    channels = ", ".join(map(str, find_channels(snapshot.store, streams=False)))
    stamped = snapshot.store.query(
        f"SELECT station, latitude, longitude FROM amended WHERE channel_id IN ({channels}) "
        "AND NOT voided AND latitude IS NOT NULL AND longitude IS NOT NULL ORDER BY id"
    )
    found = {station: Position(latitude, longitude) for station, latitude, longitude in stamped}
    for station, given in snapshot.stations.items():
        if "latitude" in given:
            found[station] = Position(given["latitude"], given["longitude"])
    return found
