"""The data of each sounding that an inversion can use."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.methods.layered.mt import MtPoint, mt_sites
from tieback.logger.methods.layered.tem import TemPoint, tem_soundings
from tieback.logger.methods.resistivity.soundings import Sounding, soundings
from tieback.logger.survey.findings import listed
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.distance import distance_m

Method = Literal["dc", "mt", "tem"]

SAME_SITE_M = 100.0
LEAST_POINTS, _MOST_POINTS = 3, 1000
# The voltage falls as time to this power, which turns doubt of the one into doubt of the other.
_DECAY_POWER = 2.5


class Datum(NamedTuple):
    place: str  # as the crew would say it
    x: float  # spacing in m, period in s, or time in s
    value: float  # apparent resistivity; for TEM, the voltage
    error: float  # its own, as a fraction; 0 if it has none
    setup: Any  # a DC layout, an MT phase in degrees, or a TEM gate


@dataclass(frozen=True)
class Dataset:
    name: str
    method: Method
    data: Sequence[Datum]
    cautions: Sequence[str] = ()
    obstacle: str = ""  # why it cannot be inverted
    is_sounding: bool = True  # or else it is inverted only when named
    tem: "Dataset | None" = None  # what gives an MT site its static shift

    @property
    def refusal(self) -> str:
        count = len(self.data)
        if self.obstacle or LEAST_POINTS <= count <= _MOST_POINTS:
            return self.obstacle
        needs = f"it has {count} usable points, and needs {LEAST_POINTS} to {_MOST_POINTS}"
        return "; ".join([needs, *self.cautions])


@once
def datasets(snapshot: Snapshot) -> dict[tuple[str, Method], Dataset]:
    """One name may have a sounding of each method."""
    found = [dc_dataset(sounding) for sounding in soundings(snapshot).values()]
    found += [_tem_dataset(name, points) for name, points in tem_soundings(snapshot).items()]
    found += [_mt_dataset(name, points) for name, points in mt_sites(snapshot).items()]
    return {(one.name, one.method): one for one in found}


def with_tem(snapshot: Snapshot, site: Dataset, name: str | None = None) -> Dataset:
    """An MT site with the TEM sounding that is named, or has its name, or else lies beside it."""
    if site.method != "mt":
        return site
    every = {one.name: one for one in datasets(snapshot).values() if one.method == "tem"}
    if name is None:
        usable = [one.name for one in every.values() if not one.refusal]
        name = site.name if site.name in usable else _nearest(snapshot, site.name, usable)
        return replace(site, tem=every[name]) if name else site
    if name not in every:
        known = listed(tuple(every)) or "none"
        raise InputError(f"--tem: there is no TEM sounding {name!r}; the survey has {known}")
    if every[name].refusal:
        raise InputError(f"--tem: {name} cannot be inverted: {every[name].refusal}")
    return replace(site, tem=every[name])


def dc_dataset(sounding: Sounding) -> Dataset:
    data, reasons = [], []
    for point in sounding.points:
        if point.layout and point.apparent_ohm_m and point.apparent_ohm_m > 0:
            percent = max(point.mean_detail("sd_percent") or 0, (point.spread_percent or 0) / 2)
            place, spacing_m = sounding.place(point), point.layout.spacing_m
            data.append(Datum(place, spacing_m, point.apparent_ohm_m, percent / 100, point.layout))
        else:
            reasons.append("negative" if point.layout else "no-geometry")
    data.sort(key=lambda datum: (datum.setup.mn2_m or 0, datum.x))
    cautions, is_sounding = _left_out(reasons), sounding.kind == "sounding"
    if not is_sounding:
        cautions.append(f"this is a {sounding.kind}, so the layers are an average along it")
    obstacle = "it has only one spacing" * (len({datum.x for datum in data}) == 1)
    return Dataset(sounding.name, "dc", data, cautions, obstacle, is_sounding)


def _mt_dataset(name: str, points: Sequence[MtPoint]) -> Dataset:
    data, reasons = [], []
    for point in points:
        if unusable := [one for one in point.flags if one in ("incomplete", "out-of-quadrant")]:
            reasons += unusable
            continue
        (apparent_ohm_m, phase_deg, error), hertz = point.curves["det"], point.frequency_hz
        data.append(
            Datum(f"{hertz:.4g} Hz", 1 / hertz, apparent_ohm_m, 2 * (error or 0), phase_deg)
        )
    cautions = _left_out(reasons)
    if skewed := sum("skewed" in point.flags for point in points):
        cautions.append(f"{skewed} of {len(points)} frequencies are skewed, as no layers can be")
    obstacle = ""
    if reasons.count("out-of-quadrant") > len(points) / 2:
        obstacle = "most of its phases lie outside 0 to 90°; check the file's sign convention"
    return Dataset(name, "mt", data, cautions, obstacle)


def _tem_dataset(name: str, points: Sequence[TemPoint]) -> Dataset:
    central = [point for point in points if point.array == "central"]
    data = []
    for point in (one for one in central if not one.flags):
        timing = _DECAY_POWER * point.readings[0].tem.get("delay_s", 0) / point.gate.time_s
        place = f"{1e6 * point.gate_s:.4g} µs" + f" of channel {point.channel}" * bool(
            point.channel
        )
        error = math.hypot(point.error or 0, timing)
        data.append(Datum(place, point.gate_s, point.voltage, error, point.gate))
    reasons = [point.flags[0] for point in central if point.flags]
    reasons += [point.array for point in points if point.array != "central"]
    obstacle = f"its array is {points[0].array}, and only a central loop is modelled"
    return Dataset(name, "tem", data, _left_out(reasons), "" if central else obstacle)


def _left_out(reasons: Sequence[str]) -> list[str]:
    counts = ", ".join(f"{count} {reason}" for reason, count in Counter(reasons).items())
    return [f"points left out: {counts}"] if reasons else []


def _nearest(snapshot: Snapshot, name: str, others: Sequence[str]) -> str | None:
    places = positions(snapshot)
    placed = [one for one in others if one in places and name in places]
    apart_m = {one: float(distance_m(*places[name], *places[one])) for one in placed}
    near = [one for one in placed if apart_m[one] <= SAME_SITE_M]
    return min(near, key=apart_m.__getitem__, default=None)
