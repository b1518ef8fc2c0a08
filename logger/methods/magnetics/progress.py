"""What the field screen shows of the magnetic day under way."""

import math
from dataclasses import dataclass
from datetime import date

from tieback.logger.methods.magnetics.base import (
    Datums,
    base_names,
    bases,
    field_channels,
    rover_names,
)
from tieback.logger.methods.magnetics.loops import Loops, day_loops
from tieback.logger.methods.magnetics.rover import (
    Corrected,
    correct,
    without_named_twins,
)
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.stations import following_name
from tieback.logger.survey.store.series import first_station, first_time_s, latest_readings
from tieback.logger.survey.times import day_span
from tieback.reduce.magnetics.base import BaseRecord


@dataclass(frozen=True)
class Progress:
    day: date
    rows: list[Corrected]  # the latest first
    base: tuple[str, BaseRecord] | None  # the first that has a record of that day
    base_point: str  # where the rover ties
    next_station: str
    has_recorder: bool
    loops: Loops | None  # with no recorder, those of the rover that read last
    due_s: float | None  # when that rover must be back at its base point

    @property
    def awaits_base(self) -> bool:
        """Whether the base's next sample may yet change the latest reading."""
        last_s = self.base[1].time_s[-1] if self.base else -math.inf
        return bool(self.rows and self.rows[0].reading.time_s > last_s)


def progress(snapshot: Snapshot, datums: Datums, now_s: float) -> Progress:
    """The latest rover readings of the last day that has any."""
    channels = field_channels(snapshot, *rover_names(snapshot))
    readings = without_named_twins(latest_readings(snapshot.store, channels))[::-1]
    day = day_of(snapshot, readings[0].time_s if readings else now_s)
    readings = [one for one in readings if day_of(snapshot, one.time_s) == day]
    records = ((name, bases(snapshot).record(snapshot, name, day)) for name in base_names(snapshot))
    base = next((one for one in records if len(one[1].time_s)), None)
    # The base point is that of the day's tie. Before any reading, it is the name that will serve.
    span_s = day_span(day, snapshot.settings.zone)
    point = first_station(snapshot.store, channels, span_s, "base") or "BASE"
    own = (one for one in day_loops(snapshot, day) if one.instrument == readings[0].instrument)
    loops, due_s = next(own, None) if readings else None, None
    point = loops.point if loops else point
    if not base_names(snapshot) and readings and day == day_of(snapshot, now_s):
        # Until a station not called BASE is read again, the day's first reading stands for it.
        left_s = (
            loops.record.visits[-1].end_s
            if loops
            else first_time_s(snapshot.store, channels, span_s[0])
        )
        due_s = left_s and left_s + 60 * snapshot.settings.magnetic_loop_minutes
    route = [one.station for one in readings if one.station and one.station != point]
    following = following_name(route[0] if route else point, route) if readings else point
    rows = correct(snapshot, datums, day, readings)
    return Progress(day, rows, base, point, following, bool(base_names(snapshot)), loops, due_s)
