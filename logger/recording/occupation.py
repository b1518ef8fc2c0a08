"""A station's GNSS position: the mean of the fixes since the antenna came to rest there."""

import math
from collections.abc import Sequence
from statistics import fmean, pstdev
from typing import NamedTuple

from tieback.drivers.details import StampDetails
from tieback.drivers.gnss import ALONE, FIX_KINDS, FIXED, FLOAT, POOR_SD_M, RTK
from tieback.drivers.readings import Reading
from tieback.reduce.distance import EARTH_RADIUS_M

LONGEST_S = 300.0
# A fix further than this from the latest was made elsewhere, or while the pole was being set up.
# Lesser kinds of fix wander too far to show that, so only the latest of them is taken.
_AT_REST_M = {FIXED: 0.08, FLOAT: 1.0}


class Occupation(NamedTuple):
    latitude: float | None
    longitude: float | None
    height_m: float | None  # of the antenna
    quality: int = ALONE
    stated_sd_m: float | None = None
    fix_count: int = 1

    @property
    def sd_m(self) -> float:
        return FIX_KINDS[self.quality].sd_m(self.stated_sd_m)

    @property
    def is_poor(self) -> bool:
        return self.height_m is None or self.sd_m > POOR_SD_M

    @property
    def details(self) -> StampDetails:
        """Nothing for a hand-held receiver's fix, of which there is nothing to say."""
        details: StampDetails = {}
        if self.quality != ALONE:
            details |= {"fix_quality": self.quality, "fix_count": self.fix_count}
        if self.stated_sd_m is not None:
            details["gps_height_sd_m"] = round(self.stated_sd_m, 4)
        return details

    def __str__(self) -> str:
        height = "no height" if self.height_m is None else f"±{self.sd_m:.2f} m"
        return f"{FIX_KINDS[self.quality].name} {height}"


def occupation(earlier: Sequence[Reading], latest: Reading) -> Occupation:
    """Errors change slowly, so the mean earns no smaller deviation than one fix has."""
    quality = _quality(latest)
    if quality not in _AT_REST_M or latest.gps_height_m is None:
        return Occupation(
            latest.latitude, latest.longitude, latest.gps_height_m, quality, _stated_m(latest)
        )
    steps, stated_m = [(0.0, 0.0, 0.0)], [_stated_m(latest)]
    for fix in reversed(earlier):
        if fix is latest or fix.gps_height_m is None:
            continue
        step = _step(latest, fix)
        if _quality(fix) != quality or _length_m(latest, *step) > _AT_REST_M[quality]:
            break
        steps.append(step)
        stated_m.append(_stated_m(fix))
    north, east, up_m = zip(*steps, strict=True)
    known_m = [one for one in stated_m if one is not None]
    return Occupation(
        (latest.latitude or 0.0) + fmean(north),
        math.remainder((latest.longitude or 0.0) + fmean(east), 360),
        latest.gps_height_m + fmean(up_m),
        quality,
        max(fmean(known_m), pstdev(up_m)) if known_m else None,
        len(steps),
    )


def fix_warning(height_m: float | None, stamps: StampDetails, expects_rtk: bool) -> str:
    """What is wrong with the fix of a reading just saved. A hand-held receiver can do no better."""
    quality = stamps.get("fix_quality", ALONE)
    fix = Occupation(None, None, height_m, quality, stamps.get("gps_height_sd_m"))
    if not expects_rtk and quality not in RTK:
        return ""
    if fix.is_poor:
        what = "NO GPS HEIGHT" if height_m is None else f"a POOR FIX, {fix}"
        return f"{what}: wait for RTK fixed and read again before you move"
    if "antenna_height_m" not in stamps:
        return "NO ANTENNA HEIGHT: press Ctrl-Z and type it"
    return ""


def _quality(fix: Reading) -> int:
    return int((fix.details or {}).get("quality", ALONE))


def _stated_m(fix: Reading) -> float | None:
    return (fix.details or {}).get("height_sd_m")


def _step(start: Reading, end: Reading) -> tuple[float, float, float]:
    """Degrees north, degrees east and metres up."""
    return (
        (end.latitude or 0.0) - (start.latitude or 0.0),
        math.remainder((end.longitude or 0.0) - (start.longitude or 0.0), 360),
        (end.gps_height_m or 0.0) - (start.gps_height_m or 0.0),
    )


def _length_m(start: Reading, north: float, east: float, up_m: float) -> float:
    across = east * math.cos(math.radians(start.latitude or 0.0))
    return math.hypot(math.radians(math.hypot(north, across)) * EARTH_RADIUS_M, up_m)
