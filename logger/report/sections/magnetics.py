"""The base's trace, and the rover's readings."""

from collections import deque

from tieback.drivers.typed import counted
from tieback.logger.figures.magnetic_day import base_figure, rover_figure
from tieback.logger.report.section import Block, Listing, Picture, Section, left_out
from tieback.logger.results.fieldwork import placed_rover_points, rover_points
from tieback.logger.results.magnetics.days import MagneticDay, magnetic_days
from tieback.logger.results.profiles import profile_of
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 30
_MOST_TRACES = 6
_COLUMNS = "time station field_nt diurnal_nt corrected_nt anomaly_nt flags"
_TRACE = "The base's record, without its spikes."


def section(snapshot: Snapshot) -> Section | None:
    latest: deque[tuple[MagneticDay, str]] = deque(maxlen=_MOST_TRACES)
    traces = 0
    for day in magnetic_days(snapshot):
        latest.extend((day, name) for name in day.records)
        traces += len(day.records)
    count = len(rover_points(snapshot))
    if not traces and not count:
        return None
    blocks: list[Block] = [
        *(Picture(base_figure(*one, snapshot.settings.zone), _TRACE) for one in latest),
        *left_out(len(latest), traces, "base records"),
        *["There is no base record, so nothing is corrected for the diurnal."] * (not traces),
        *_profile(snapshot),
        Listing("Rover readings", build_table(snapshot, "magnetics"), _COLUMNS),
    ]
    summary = counted(count, "rover reading") if count else counted(traces, "base record")
    return Section("Magnetics", summary, blocks)


def _profile(snapshot: Snapshot) -> list[Block]:
    caption = "The rover's readings, corrected for the diurnal. Any in red rings are flagged."
    placed = [pair for pair in placed_rover_points(snapshot) if pair[1].anomaly_nt is not None]
    if len(placed) > 1:
        profile = profile_of([position for position, _ in placed])
        figure = rover_figure([one for _, one in placed], profile, snapshot.settings.zone)
        return [Picture(figure, caption)]
    corrected = [one for one in rover_points(snapshot) if one.corrected_nt is not None]
    if len(corrected) > 1:
        return [Picture(rover_figure(corrected, None, snapshot.settings.zone), caption)]
    return []
