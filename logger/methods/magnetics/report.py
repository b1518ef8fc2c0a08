"""The base's trace, and the rover's readings."""

from collections import deque
from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
from matplotlib.figure import Figure

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table
from tieback.logger.methods.magnetics.days import MagneticDay, magnetic_days
from tieback.logger.methods.magnetics.rover import Corrected, placed_rover_points, rover_points
from tieback.logger.report.figures import (
    AMBER,
    BLUE,
    GREY,
    INK,
    RED,
    clock_axis,
    in_days,
    name_points,
    panels,
    short,
    title,
    widen,
)
from tieback.logger.report.section import Block, Listing, Part, Picture, Section, left_out
from tieback.logger.survey.places import Profile, profile_of
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import local

_MOST_TRACES = 6
_COLUMNS = "time station field_nt diurnal_nt corrected_nt anomaly_nt flags"
_TRACE = "The base's record, without its spikes."

_TRACE_POINTS = 700
_MOST_MARKS, _MOST_NAMED, _MOST_IN_LEGEND = 200, 40, 6


def magnetics_section(snapshot: Snapshot) -> Section | None:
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
        *[_without_base(snapshot)] * (not traces),
        *_profile(snapshot),
        Listing("Rover readings", build_table(snapshot, "magnetics"), _COLUMNS),
    ]
    summary = counted(count, "rover reading") if count else counted(traces, "base record")
    return Section("Magnetics", summary, blocks)


def _without_base(snapshot: Snapshot) -> str:
    sds_nt = [one.diurnal_sd_nt for one in rover_points(snapshot) if one.diurnal_sd_nt]
    if not sds_nt:
        return "There is no base record, so nothing is corrected for the diurnal."
    return (
        "There is no base record. The diurnal is spread between visits to the base point, and is "
        f"uncertain by up to {max(sds_nt):.1f} nT."
    )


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


def base_figure(day: MagneticDay, name: str, zone: tzinfo) -> Figure:
    figure, (axes,) = panels(1, 2.3)
    record = day.records[name]
    time_s, field_nt = record.despiked.outline(_TRACE_POINTS)
    marker = "." if len(time_s) < 60 else ""
    axes.plot(in_days(time_s), field_nt, color=BLUE, linewidth=1, marker=marker)
    # Spikes and rover readings are marked at the edges, so that the trace keeps its scale.
    edges = (
        ("Spike", record.time_s[record.spike_nt != 0], 0.96, "v", RED),
        ("Rover reading", [one.reading.time_s for one in day.readings], 0.04, "|", INK),
    )
    for label, times_s, up, marker, colour in edges:
        if len(days := in_days(times_s)):
            axes.plot(
                days,
                [up] * len(days),
                marker,
                color=colour,
                ms=6,
                label=label,
                transform=axes.get_xaxis_transform(),
                rasterized=len(days) > _MOST_MARKS,
            )
    for label, stretches, colour, hatch in (
        ("Storm", record.storms, AMBER, ""),
        ("Gap", record.gaps, GREY, "///"),
    ):
        if spans := [in_days((one.start_s, one.end_s - one.start_s)) for one in stretches]:
            axes.broken_barh(
                [(start, length) for start, length in spans],
                (0, 1),
                transform=axes.get_xaxis_transform(),
                facecolor=(colour, 0.2),
                edgecolor=(colour, 0.5),
                linewidth=0,
                hatch=hatch,
                label=label,
            )
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=4, frameon=False, fontsize=8)
    axes.margins(0.01, 0.15)
    axes.set_ylabel("Total field, nT")
    title(axes, f"Base {short(name)}, {day.day}")
    clock_axis(axes, zone)
    widen(axes, 5.0)
    return figure


def rover_figure(readings: Sequence[Corrected], profile: Profile | None, zone: tzinfo) -> Figure:
    """The anomaly along the profile; without one, the corrected field by reading."""
    figure, (axes,) = panels(1, 2.6)
    along = profile.along_km if profile else np.arange(1.0, len(readings) + 1)
    order = np.argsort(along, kind="stable")
    along, readings = along[order], [readings[index] for index in order]
    value_nt = np.array([one.anomaly_nt if profile else one.corrected_nt for one in readings])
    is_few = len(readings) <= _MOST_MARKS
    days = np.array([local(one.reading.time_s, zone, "%Y-%m-%d") for one in readings])
    for day in (every_day := np.unique(days)):
        own = days == day
        axes.plot(along[own], value_nt[own], "o-" if is_few else "-", ms=3, lw=0.9, label=day)
    if 1 < len(every_day) <= _MOST_IN_LEGEND:
        figure.legend(loc="outside upper left", ncols=_MOST_IN_LEGEND, frameon=False, fontsize=8)
    if flagged := [index for index, one in enumerate(readings) if {*one.flags} - {"no-position"}]:
        size = 9 if is_few else 3
        axes.plot(along[flagged], value_nt[flagged], "o", ms=size, mec=RED, mfc="none", mew=0.8)
    axes.set_xlabel(profile.label if profile else "Reading, in order of time")
    axes.set_ylabel("Anomaly from IGRF-14, nT" if profile else "Corrected field, nT")
    axes.margins(0.04, 0.12)
    if len(readings) <= _MOST_NAMED:
        names = (one.reading.station or "" for one in readings)
        name_points(axes, zip(names, along, value_nt, strict=True))
    return figure


SECTIONS = [Part(30, "magnetics", magnetics_section)]
