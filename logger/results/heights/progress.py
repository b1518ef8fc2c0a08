"""Where one instrument's heights stand, for the field screen."""

from dataclasses import dataclass

from tieback.logger.instruments import Instrument
from tieback.logger.results.heights.barometric import barometric_traverses, instruments_reading
from tieback.logger.results.heights.best import heights
from tieback.logger.results.heights.levelling import SIGHTS
from tieback.logger.results.heights.traverse import Height, HeightClosure
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.readings import Saved


@dataclass(frozen=True)
class Progress:
    rows: list[tuple[Saved, Height | None]]  # the newest first
    closure: HeightClosure | None  # of the latest section
    base: str  # the station to go back to


def height_instruments(snapshot: Snapshot) -> list[Instrument]:
    """Rover altimeters and barometers, then those at the base, then levels."""
    read = instruments_reading(snapshot, "altimeter") + instruments_reading(snapshot, "pressure")
    return sorted(read, key=lambda one: one.role == "base") + snapshot.instruments_of("level")


def progress(snapshot: Snapshot, instrument: str) -> Progress:
    """An altimeter's or barometer's rows include those that were read with another instrument."""
    own = snapshot.readings("altimeter", "pressure", *SIGHTS)
    readings = {one.id: one for one in own if one.instrument == instrument}
    for traverse in barometric_traverses(snapshot):
        if traverse.instrument == instrument:
            readings = {stop.id: stop for stop in traverse.stops} | readings
    result = heights(snapshot)
    rows = [
        (one, result.stations.get(str(one.station)))
        for one in sorted(readings.values(), reverse=True)
    ]
    closures = [one for one in result.closures if one.instrument == instrument]
    closure = max(reversed(closures), key=lambda one: one.end_s, default=None)
    if closure:
        return Progress(rows, closure, closure.stations[0])
    first = str(rows[-1][0].station) if rows else next(iter(result.stations), "")
    return Progress(rows, None, first)
