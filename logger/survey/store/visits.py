"""When each station was read, and for what."""

from typing import NamedTuple

from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels, in_channels


class Visited(NamedTuple):
    first_s: float
    last_s: float
    quantities: set[str]


def visits_by_station(store: Store) -> dict[str, Visited]:
    """The earliest read comes first."""
    channels = find_channels(store, streams=False)
    found: dict[str, Visited] = {}
    for station, channel, first_s, last_s in store.query(
        "SELECT station, channel_id, min(time_s), max(time_s) FROM amended "
        f"WHERE {in_channels(channels)} AND NOT voided GROUP BY 1, 2 ORDER BY 3, min(id)"
    ):
        held = found.setdefault(station, Visited(first_s, last_s, set()))
        held.quantities.add(channels[channel][1])
        found[station] = held._replace(last_s=max(held.last_s, last_s))
    return found
