"""Each station's height by GNSS: from the fixes stamped on its readings, or a receiver's list."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from tieback.drivers.gnss import FIX_KINDS, POOR_SD_M, RTK, ListedPoint
from tieback.drivers.protocols.nmea.sentences import NO_GEOID
from tieback.logger.survey.geoid import above_geoid, station_separations_m
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import stamped_readings
from tieback.reduce.heights.datums import ELLIPSOID_DATUM, GPS_DATUM, UNSURE_DATUM
from tieback.reduce.heights.network import Disagreement, Height, combined

POOR_FIX = "poor-fix"

# A hand-held receiver's error, with that of its geoid and of the antenna's unknown height.
_GPS_SD_M = 8.0
# How far sea level lies from the ellipsoid, over the whole Earth.
_GEOID_RMS_M = 30.0
# The pole's measured length, its lean, and how far it sinks.
_POLE_SD_M = 0.015


class Fixes(NamedTuple):
    heights: dict[str, Height]  # of source "gnss" where the error is known, and else "gps"
    disagreements: dict[str, Disagreement]


@once
def stamped_fixes(snapshot: Snapshot) -> dict[str, list[Saved]]:
    """At each station, one reading from each entry that has a GPS height."""
    found: dict[str, list[Saved]] = {}
    for one in stamped_readings(snapshot):
        if one.gps_height_m is not None:
            found.setdefault(str(one.station), []).append(one)
    return found


@once
def listed_points(snapshot: Snapshot) -> dict[str, ListedPoint]:
    return {name: given["gnss"] for name, given in snapshot.stations.items() if "gnss" in given}


@once
def has_rtk(snapshot: Snapshot) -> bool:
    """Whether the crew has shown that it can get better heights than a hand-held's."""
    stamps = (one.stamps for own in stamped_fixes(snapshot).values() for one in own)
    return any(one.get("fix_quality") in RTK for one in stamps) or any(
        point.get("quality") in RTK for point in listed_points(snapshot).values()
    )


@once
def fixes(snapshot: Snapshot) -> Fixes:
    """A list's height replaces those of the field, unless it is poor and they are surer."""
    found, separations_m = Fixes({}, {}), station_separations_m(snapshot)
    for name, readings in stamped_fixes(snapshot).items():
        own = [_stamped_height(snapshot, one, separations_m) for one in readings]
        if surveyed := [one for one in own if one.source == "gnss"]:
            found.heights[name], apart = combined(_surest_kind(surveyed))
            if apart:
                found.disagreements[name] = apart
        else:
            found.heights[name] = _rough_mean(own)
    for name, point in listed_points(snapshot).items():
        listed = _listed_height(snapshot, point, separations_m.get(name))
        field = found.heights.get(name)
        if not field or (listed.sd_m or 0.0) <= max(POOR_SD_M, field.sd_m or 0.0):
            found.heights[name] = listed
            found.disagreements.pop(name, None)
    return found


def own_height_m(snapshot: Snapshot, reading: Saved) -> float | None:
    """Of the ground under the antenna, by this reading's fix alone."""
    if reading.gps_height_m is None or not reading.details:
        return reading.gps_height_m
    return _stamped_height(snapshot, reading, station_separations_m(snapshot)).elevation_m


def _stamped_height(
    snapshot: Snapshot, reading: Saved, separations_m: Mapping[str, float]
) -> Height:
    stamps = reading.stamps
    antenna_m, quality = stamps.get("antenna_height_m"), stamps.get("fix_quality", 0)
    mark_m = (reading.gps_height_m or 0.0) - (antenna_m or 0.0)
    height = Height(mark_m, _GPS_SD_M, "gps", GPS_DATUM, antenna_m=antenna_m)
    if antenna_m is not None and quality in FIX_KINDS:
        height = _surveyed(height, quality, stamps.get("gps_height_sd_m"))
    receivers_m = stamps.get("geoid_separation_m")
    if stamps.get("no_geoid"):
        # A hand-held may only have left the figure out. A survey receiver has its geoid off.
        if height.source == "gps" or quality not in RTK:
            sd_m = math.hypot(_GPS_SD_M, _GEOID_RMS_M)
            return Height(mark_m, sd_m, "gps", UNSURE_DATUM, (NO_GEOID,), antenna_m=antenna_m)
        height, receivers_m = replace(height, datum=ELLIPSOID_DATUM), 0.0
    separation_m = separations_m.get(str(reading.station))
    if receivers_m is None or separation_m is None:
        return height
    return above_geoid(snapshot, replace(height, elevation_m=mark_m + receivers_m), separation_m)


def _listed_height(snapshot: Snapshot, point: ListedPoint, separation_m: float | None) -> Height:
    height = Height(point["height_m"], None, "gnss", point.get("datum"))
    height = replace(height, antenna_m=point.get("antenna_m"))
    height = _surveyed(height, point.get("quality"), point.get("sd_m"))
    if separation_m is None or "ellipsoidal_m" not in point:
        return height
    return above_geoid(snapshot, replace(height, elevation_m=point["ellipsoidal_m"]), separation_m)


def _surveyed(height: Height, quality: int | None, stated_m: float | None) -> Height:
    kind = FIX_KINDS.get(quality or 0)
    sd_m = kind.sd_m(stated_m) if kind else stated_m or _GPS_SD_M
    return replace(
        height,
        sd_m=math.hypot(sd_m, _POLE_SD_M),
        source="gnss",
        flags=(POOR_FIX,) if sd_m > POOR_SD_M else (),
        fix=kind.name if kind else None,
    )


def _surest_kind(heights: Sequence[Height]) -> list[Height]:
    """A float fix adds nothing to a fixed one, and heights on two datums have no mean."""
    surest = min(heights, key=lambda one: one.sd_m or 0.0)
    return [one for one in heights if (one.fix, one.datum) == (surest.fix, surest.datum)]


def _rough_mean(heights: Sequence[Height]) -> Height:
    """Errors change slowly, so repeats earn no smaller one.

    Heights that came without a geoid count only where there is no other.
    """
    sound = [one for one in heights if NO_GEOID not in one.flags]
    if len(heights) == len(sound) == 1 and sound[0].sd_m == _GPS_SD_M:  # as at most stations
        return sound[0]
    own_m = [one.elevation_m for one in sound or heights]
    sd_m = max(_GPS_SD_M, (max(own_m) - min(own_m)) / 2)
    sd_m = sd_m if sound else math.hypot(sd_m, _GEOID_RMS_M)
    return replace((sound or heights)[-1], elevation_m=fmean(own_m), sd_m=sd_m)
