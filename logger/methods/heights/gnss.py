"""What `check` says of GNSS heights: poor fixes, missing antenna heights, and other heights."""

import math
from collections.abc import Iterator

from tieback.drivers.gnss import FIX_KINDS, FLOAT, POOR_SD_M, RTK
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.fixes import fixes, has_rtk, listed_points, stamped_fixes
from tieback.logger.survey.geoid import geoid_limit_m, station_separations_m
from tieback.logger.survey.heights import heights, mgal_per_metre
from tieback.logger.survey.places import is_of_interest, stations_read
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.heights.datums import MOST_GEOID_M
from tieback.reduce.heights.network import Height

_LIMIT_IN_SD = 4.0
_LEAST_LIMIT_M, _WHOLE_METRES_LIMIT_M = 0.1, 0.5
_CORRECT = "tieback amend SURVEY correct {} antenna_height_m=METRES --reason WHY"


def gnss_findings(snapshot: Snapshot) -> Iterator[Finding]:
    yield from _missing_antenna_heights(snapshot)
    yield from _poor_fixes(snapshot)
    yield from _against_other_heights(snapshot)
    yield from _against_listed_geoid(snapshot)


def antenna_advice(snapshot: Snapshot, name: str) -> str:
    """For a station whose fixes disagree. Empty for any other."""
    if name not in fixes(snapshot).disagreements:
        return ""
    poles = tuple(
        f"{one.stamps['antenna_height_m']:g} m in reading {one.id}"
        for one in stamped_fixes(snapshot)[name]
        if "antenna_height_m" in one.stamps
    )
    return (
        f"Check the antenna heights ({listed(poles)}), and correct a wrong one with "
        f"{_CORRECT.format('ID')}. If they are right, one fix was false: read {name} again, and "
        "clear the false one with gps_height_m= in that command."
    )


def _lacking_antenna(snapshot: Snapshot) -> dict[str, list[int]]:
    """The RTK readings of each station that would have a better height with an antenna height."""
    found = {}
    for name, readings in stamped_fixes(snapshot).items():
        ids = [one.id for one in readings if one.stamps.get("fix_quality") in RTK]
        is_rough = heights(snapshot).stations[name].source in ("gps", "altimeter", "barometric")
        is_unranked = fixes(snapshot).heights[name].source == "gps"
        if ids and is_rough and is_unranked and is_of_interest(snapshot, name):
            found[name] = ids
    return found


def _missing_antenna_heights(snapshot: Snapshot) -> Iterator[Finding]:
    if lacking := _lacking_antenna(snapshot):
        names, ids = tuple(lacking), [str(number) for own in lacking.values() for number in own]
        message = (
            f"{listed(names)}: an RTK fix with no antenna height, so it counts as a hand-held's"
        )
        action = (
            f"Give it for {'readings' if ids[1:] else 'reading'} {listed(tuple(ids))} with "
            f"{_CORRECT.format(ids[0])}. For later ones, set the receiver's option antenna_height."
        )
        yield Finding("antenna-missing", "warn", names, message, action)


def _poor_fixes(snapshot: Snapshot) -> Iterator[Finding]:
    """A crew with only a hand-held receiver can do no better, and hears of it as height-gps."""
    worth, lacking = mgal_per_metre(snapshot.settings), _lacking_antenna(snapshot)
    expects_better = has_rtk(snapshot)
    poor = {
        name: one
        for name, one in heights(snapshot).stations.items()
        if one.source == "gnss" or (one.source == "gps" and expects_better)
        if "poor-fix" in one.flags or (one.source == "gps" and one.antenna_m is not None)
        if name in stations_read(snapshot) and name not in lacking
    }
    if not poor:
        return
    names, sd_m = tuple(poor), max(one.sd_m or 0.0 for one in poor.values())
    kinds = listed(tuple(dict.fromkeys(one.fix or "not RTK" for one in poor.values())))
    message = (
        f"{listed(names)}: height from a poor fix ({kinds}); up to ±{sd_m:.2f} m, "
        f"±{sd_m * worth:.2f} mGal"
    )
    is_on_site = expects_better or FIX_KINDS[FLOAT].name in kinds
    action = "Read them again on a fixed solution, level them, or import post-processed heights."
    key = " ".join(f"{name}:{one.elevation_m:.2f}" for name, one in poor.items())
    yield Finding(
        "height-poor-fix",
        "warn",
        names,
        message,
        action,
        sd_m,
        POOR_SD_M,
        unsettled=is_on_site,
        key=key * is_on_site,
    )


def _against_other_heights(snapshot: Snapshot) -> Iterator[Finding]:
    result = heights(snapshot)
    for name, fix in fixes(snapshot).heights.items():
        height = result.outranked.get(name, result.stations[name])
        is_underground = "surface_elevation_m" in snapshot.stations.get(name, {})
        if height.kind == "assumed" or is_underground or not is_of_interest(snapshot, name):
            continue
        off_m, limit_m = height.elevation_m - fix.elevation_m, _limit_m(height, fix)
        if abs(off_m) <= limit_m:
            continue
        is_precise = fix.source == "gnss"
        own, fine = (2, 2) if is_precise else (1, 0)
        message = (
            f"The {height.source} height of {name} is {height.elevation_m:.{own}f} m, but the GPS "
            f"there read {fix.elevation_m:.{fine}f} m (limit {limit_m:.{fine}f} apart)"
        )
        action = "Check that height and its unit, and what it was carried from."
        if is_precise:
            action += f" Check the antenna height.{_geoid_advice(snapshot, name, height, fix)}"
        key = f"{name}:{height.elevation_m:.1f}" + f":{fix.elevation_m:.1f}" * is_precise
        yield Finding(
            "height-against-gps",
            "warn",
            (name,),
            message,
            action,
            off_m,
            limit_m,
            unsettled=True,
            key=key,
        )


def _limit_m(height: Height, fix: Height) -> float:
    limit_m = _LIMIT_IN_SD * math.hypot(fix.sd_m or 0.0, height.sd_m or 0.0)
    is_rounded = height.elevation_m == round(height.elevation_m) and height.sd_m is None
    limit_m = max(limit_m, _WHOLE_METRES_LIMIT_M if is_rounded else _LEAST_LIMIT_M)
    return limit_m + MOST_GEOID_M * ((height.kind == "ellipsoid") != (fix.kind == "ellipsoid"))


def _geoid_advice(snapshot: Snapshot, name: str, height: Height, fix: Height) -> str:
    """The separation that would make the two agree, where the fix's ellipsoidal height is known."""
    stamps = [one.stamps for one in stamped_fixes(snapshot).get(name, ())]
    used_m = [fix.separation_m, *(one.get("geoid_separation_m") for one in reversed(stamps))]
    if (point := listed_points(snapshot).get(name)) and "ellipsoidal_m" in point:
        used_m.insert(1, point["ellipsoidal_m"] - point["height_m"])
    separation_m = next((one for one in used_m if one is not None), None)
    if separation_m is None or height.separation_m is not None or height.kind == "ellipsoid":
        return ""
    fitting_m = separation_m + fix.elevation_m - height.elevation_m
    if abs(fitting_m) > MOST_GEOID_M:
        return ""
    return (
        " If both are right, the geoid or the RTK base is off: set geoid to a national grid, or "
        f"for a small area use tieback set SURVEY geoid={fitting_m:.2f}"
    )


def _against_listed_geoid(snapshot: Snapshot) -> Iterator[Finding]:
    """A list that has both kinds of height shows the geoid that its receiver used."""
    separations_m, limit_m = station_separations_m(snapshot), geoid_limit_m(snapshot)
    apart_m = {
        name: point["ellipsoidal_m"] - point["height_m"] - separations_m[name]
        for name, point in listed_points(snapshot).items()
        if name in separations_m and is_of_interest(snapshot, name)
        if point.get("ellipsoidal_m", point["height_m"]) != point["height_m"]
    }
    if names := tuple(name for name, off_m in apart_m.items() if abs(off_m) > limit_m):
        worst_m = max(apart_m.values(), key=abs)
        message = (
            f"{listed(names)}: the setting geoid gives heights up to {worst_m:+.2f} m from the "
            f"list's own above sea level (limit {limit_m:g}), and the setting is used"
        )
        action = "Check the setting. With geoid=none, the list's own heights are used."
        yield Finding("geoid-differs", "warn", names, message, action, worst_m, limit_m)
