"""What the field screen shows of the magnetic day under way."""

import math
from dataclasses import dataclass
from datetime import date

from tieback.logger.methods.magnetics.base import Bases, Datums, base_names, field_channels
from tieback.logger.methods.magnetics.rover import (
    Corrected,
    correct,
    rover_names,
    without_named_twins,
)
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.stations import following_name
from tieback.logger.survey.store.readings import Saved, readings_by_id
from tieback.logger.survey.times import day_span
from tieback.reduce.magnetics.base import BaseRecord

SHOWN_READINGS = 100
_DAYS_SUMMED_AT_ONCE = 3


@dataclass(frozen=True)
class Progress:
    day: date
    rows: list[Corrected]  # the latest first
    base: tuple[str, BaseRecord] | None  # the first that has a record of that day
    base_point: str  # where the rover ties
    next_station: str

    @property
    def awaits_base(self) -> bool:
        """Whether the base's next sample may yet change the latest reading."""
        last_s = self.base[1].time_s[-1] if self.base else -math.inf
        return bool(self.rows and self.rows[0].reading.time_s > last_s)


class Following:
    """Outlives the snapshots, so that each new result reads only the base's new samples."""

    def __init__(self) -> None:
        self._bases = Bases()
        self.datums = Datums(self._bases, _DAYS_SUMMED_AT_ONCE)

    def progress(self, snapshot: Snapshot, now_s: float) -> Progress:
        """The latest rover readings of the last day that has any."""
        readings = _latest(snapshot)
        day = day_of(snapshot, readings[0].time_s if readings else now_s)
        readings = [one for one in readings if day_of(snapshot, one.time_s) == day]
        rows = correct(snapshot, self._bases, self.datums, day, readings)
        records = ((name, self._bases.record(snapshot, name, day)) for name in base_names(snapshot))
        base = next((one for one in records if len(one[1].time_s)), None)
        point = _base_point(snapshot, day)
        route = [one.station for one in readings if one.station and one.station != point]
        following = following_name(route[0] if route else point, route) if readings else point
        return Progress(day, rows, base, point, following)


def _base_point(snapshot: Snapshot, day: date) -> str:
    """As in the day's tie. Before any reading, the name that will serve."""
    channels = field_channels(snapshot.store, *rover_names(snapshot))
    found = snapshot.store.query(
        f"SELECT station FROM amended WHERE channel_id IN ({channels}) "
        "AND time_s >= ? AND time_s < ? AND station IS NOT NULL AND NOT voided "
        "ORDER BY station NOT LIKE 'base%', time_s LIMIT 1",
        day_span(day, snapshot.settings.zone),
    ).fetchone()
    return str(found[0]) if found else "BASE"


def _latest(snapshot: Snapshot) -> list[Saved]:
    channels = field_channels(snapshot.store, *rover_names(snapshot))
    if not channels:
        return []
    # Left to itself, SQLite would walk back through the base's million rows to find them.
    found = snapshot.store.query(
        f"SELECT id FROM recorded INDEXED BY recorded_by_time WHERE channel_id IN ({channels}) "
        "ORDER BY id DESC"
    )
    while ids := [number for (number,) in found.fetchmany(SHOWN_READINGS)]:
        if readings := [one for one in readings_by_id(snapshot.store, ids) if not one.voided]:
            found.close()
            return without_named_twins(readings)[::-1]
    return []
