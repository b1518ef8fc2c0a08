"""Closures, slips in a levelling book, and what doubtful heights cost in mGal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from tieback.drivers.units import PLAUSIBLE
from tieback.logger.methods.heights.gnss import antenna_advice, gnss_findings
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.heights import (
    heights,
    mgal_per_metre,
    parted_turning_points,
)
from tieback.logger.survey.places import is_of_interest, positions
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import duration
from tieback.logger.survey.traverses import (
    UNMEASURED_SETUP_M,
    LevelledTraverse,
    levelling,
    stamped_readings,
)
from tieback.reduce.distance import distance_m
from tieback.reduce.heights.datums import datum_identity
from tieback.reduce.heights.network import Height, HeightClosure, Heights

# Six hPa in 100 km is a gale's, and is half a metre of height in each kilometre.
_WEATHER_M_PER_KM = 0.5
_GIVE_HEIGHT = "Give one of them its height with tieback station --elevation."
_ONE_DATUM = "Give all the heights above one datum, by import or with tieback station --datum."
_SET_GEOID = (
    "Bring them to sea level with tieback set SURVEY geoid=egm96, or with a national grid or a "
    "constant in place of egm96."
)
_NO_SEPARATION = "Give each ellipsoidal height a position inside the geoid's grid."
# By a height's flag or source: the check's name, the problem and the next action.
_DOUBTS = {
    "assumed-datum": (
        "height-datum",
        "tied to no known height, so heights and anomalies are all off by one unknown amount",
        _GIVE_HEIGHT,
    ),
    "no-geoid": (
        "height-geoid",
        "the GPS gave no geoid separation, so its height may be above the ellipsoid, which lies "
        "as much as 100 m from sea level",
        _GIVE_HEIGHT,
    ),
    "base-gap": (
        "height-base-gap",
        "not covered by the base pressure record",
        "Import or merge the base's record, or read them again while it runs.",
    ),
    "no-temperature": (
        "height-temperature",
        "no air temperature, so 10 °C was assumed",
        "Add one with tieback amend correct ID air_temperature_c=DEGREES.",
    ),
    "no-time": (
        "height-time",
        "no clock times, so the misclosure is shared equally among the legs",
        "Add the times to the book, if they are known.",
    ),
    "coarse": (
        "height-coarse",
        "the pressure came in steps of several metres of height",
        "Set the barometer to send more decimals.",
    ),
    "gps": (
        "height-gps",
        "height from the GPS alone",
        "Level them, or read an altimeter there and at a known height.",
    ),
}
_STAFF_M = 5.0  # the longest in common use
# Room for rounding, and for one setup's share of a misclosure that the book has taken out.
_ARITHMETIC_M = 0.05


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    result, worth = heights(snapshot), mgal_per_metre(snapshot.settings)
    closures = [one for one in result.closures if snapshot.covers(one.start_s, one.end_s)]
    for closure in closures:
        if closure.source == "levelled" or closure.worst_sd_m:
            yield _with_standing(_closure_finding(closure, worth), closure, result)
        elif closure.verdict == "warn":
            yield from _known_heights_finding(snapshot, closure)
    yield from _turning_points(snapshot)
    yield from sight_findings(snapshot)
    yield from _unused_readings(snapshot)

    read = [name for closure in closures for name in closure.stations]
    read += [str(one.station) for one in stamped_readings(snapshot) if snapshot.covers(one.time_s)]
    today = {name: result.stations[name] for name in read if name in result.stations}
    # A barometer that stays behind, but is not called a base, makes every station level.
    both = {"altimeter", "barometric"} <= {closure.source for closure in closures}
    hint = " A barometer left at the base needs --role base." if both else ""
    for name, apart in result.disagreements.items():
        if name in today:
            again = (
                f"Read {name} again and void the wrong one. If it is two places, give the readings "
                "of one another name, with tieback amend correct and station=NAME."
            )
            yield Finding(
                "height-repeat",
                "warn",
                (name,),
                f"Heights of {name} differ by {apart.difference_m:.2f} m "
                f"(limit {apart.limit_m:.2f}), or {apart.difference_m * worth:.2f} mGal",
                antenna_advice(snapshot, name) or again + hint,
                apart.difference_m,
                apart.limit_m,
                unsettled=True,
                key=f"{name}:{apart.difference_m:.2f}",
            )
    yield from _doubts(today, worth)
    yield from gnss_findings(snapshot)
    yield from _datums(snapshot, result.stations)


def _with_standing(finding: Finding, closure: HeightClosure, result: Heights) -> Finding:
    """An open or misclosed traverse is unfinished while a station has no better height."""
    if closure.verdict == "pass":
        return finding
    resting = [
        name
        for name in closure.stations
        if (height := result.stations[name]).source == closure.source
        and not {"provisional", "misclosed"}.isdisjoint(height.flags)
    ]
    if closure.verdict == "open":
        # Two runs that end on one point check each other, and height-repeat says if they differ.
        if closure.source == "levelled" and any(
            one is not closure
            and (one.source, one.stations[-1]) == ("levelled", closure.stations[-1])
            and one.stations[0] != one.stations[-1]
            for one in result.closures
        ):
            return finding
        key = " ".join(f"{name}:{result.stations[name].elevation_m:.2f}" for name in resting)
        return replace(finding, unsettled=bool(resting), key=key)
    if closure.verdict == "warn":
        key = f"{closure.stations[0]}:{closure.start_s:.0f}:{closure.misclosure_m:.1f}"
        return (
            replace(finding, unsettled=True, key=key) if resting and _is_wild(finding) else finding
        )
    # An end that another run levelled may be another place with the same name.
    borrowed = [
        name
        for name in dict.fromkeys((closure.stations[0], closure.stations[-1]))
        if any(one.run != closure.run and name in one.stations[1:-1] for one in result.closures)
    ]
    if not borrowed:
        return finding
    hint = f" Another run also has {listed(tuple(borrowed))}: if that is another place, rename one."
    return replace(finding, action=finding.action + hint)


def _known_heights_finding(snapshot: Snapshot, closure: HeightClosure) -> Iterator[Finding]:
    """A barometer carried between known heights costs nothing, but may show that one is wrong."""
    first, last = closure.stations[0], closure.stations[-1]
    placed, off_m, limit_m = (
        positions(snapshot),
        closure.misclosure_m or 0.0,
        closure.limit_m or 0.0,
    )
    if first in placed and last in placed:
        limit_m += _WEATHER_M_PER_KM * float(distance_m(*placed[first], *placed[last])) / 1000
    if abs(off_m) > limit_m:
        ends = tuple(dict.fromkeys((first, last)))
        message = (
            f"From {first} to {last}, the air pressure read with {closure.instrument} differs from "
            f"the known heights by {off_m:+.1f} m (limit {limit_m:.1f}); no height rests on it"
        )
        finding = Finding(
            "barometric-closure", "warn", ends, message, _remedy(closure), off_m, limit_m
        )
        key = f"{first}:{last}:{off_m:.1f}"
        yield replace(finding, unsettled=True, key=key) if _is_wild(finding) else finding


def _is_wild(finding: Finding) -> bool:
    """Weather can pass a barometric limit, but hardly twice over."""
    return abs(finding.value or 0.0) > 2 * (finding.limit or 0.0)


def _turning_points(snapshot: Snapshot) -> Iterator[Finding]:
    known = heights(snapshot).stations
    for _, name, own_name in parted_turning_points(snapshot):
        if is_of_interest(snapshot, name):
            first, own = known[name], known[own_name]
            message = (
                f"{name} is in two runs, at {first.elevation_m:.3f} m and {own.elevation_m:.3f} m, "
                f"so it is taken as two places; the later is called {own_name}"
            )
            if {"provisional", "misclosed"}.isdisjoint(first.flags + own.flags):
                yield Finding("turning-point", "pass", (name, own_name), message)
            else:
                action = "Close both runs. If it is one place, a sight in one of them is wrong."
                yield Finding("turning-point", "warn", (name, own_name), message, action)


def _closure_finding(closure: HeightClosure, mgal_per_m: float) -> Finding:
    levelled = closure.source == "levelled"
    check, decimals = ("levelling", 3) if levelled else ("barometric", 1)
    first, last = closure.stations[0], closure.stations[-1]
    stations = tuple(dict.fromkeys(closure.stations))
    name = f"run {closure.run}" if closure.run else f"with {closure.instrument}"
    title = f"{'Levelling' if levelled else 'Height traverse'} {name}"
    cost = f"±{closure.worst_sd_m:.{decimals}f} m, ±{closure.worst_sd_m * mgal_per_m:.2f} mGal"
    if closure.misclosure_m is None:
        message = f"{title} is open, so {listed(stations[1:])} may be off by {cost}"
        message += ", and a mistake would not show"
        action = f"{'Level on to' if levelled else 'Read'} {first} or another known height."
        return Finding(f"{check}-open", "warn", stations, message, action)

    passed = closure.verdict == "pass"
    if closure.distance_m is None:
        extent = duration(closure.end_s - closure.start_s)
    else:
        extent = f"{closure.distance_m / 1000:.2f} km"
        if "no-distance" in closure.flags:
            extent += f" at an assumed {UNMEASURED_SETUP_M:g} m a setup"
    message = (
        f"{title}, {first} to {last}, {'closes' if passed else 'miscloses'} by "
        f"{closure.misclosure_m:+.{decimals}f} m in {extent} (limit {closure.limit_m:.{decimals}f})"
        f", worth {abs(closure.misclosure_m) * mgal_per_m:.2f} mGal"
    )
    if closure.worst_sd_m and not passed:
        message += "; its heights may be wrong by as much"
    elif closure.worst_sd_m:
        message += f"; its heights are uncertain by up to {cost}"
    verdict: Verdict = "pass" if passed else "fail" if levelled else "warn"
    action = "" if passed else _remedy(closure)
    return Finding(
        f"{check}-closure",
        verdict,
        stations,
        message,
        action,
        closure.misclosure_m,
        closure.limit_m,
    )


def _remedy(closure: HeightClosure) -> str:
    first, *between, last = closure.stations
    ends = first if first == last else f"{first} and {last}"
    if closure.source == "levelled":
        return (
            f"Check the book and the height of {ends}. "
            "If they are correct, level again and void this run."
        )
    if not between:
        return f"Check the readings and heights of {ends}."
    again = f"read {listed(tuple(dict.fromkeys(between)), 3)} again"
    if "no-base" in closure.flags:
        return f"Check the readings at {ends}; {again} in shorter loops, or with a base barometer."
    return f"Check the readings at {ends} and the base record; else {again}, then {first}."


def _unused_readings(snapshot: Snapshot) -> Iterator[Finding]:
    unused = [
        (one, f"its setup has no {'foresight' if one.quantity == 'backsight' else 'backsight'}")
        for one in levelling(snapshot).unused
    ]
    low_hpa, high_hpa = PLAUSIBLE["pressure"]
    unused += [
        (one, f"{one.value:g} is not between {low_hpa:g} and {high_hpa:g} hPa")
        for one in snapshot.readings("pressure")
        if not low_hpa <= one.value <= high_hpa
    ]
    for one, problem in unused:
        if snapshot.covers(one.time_s):
            message = f"Reading {one.id} ({one.quantity} at {one.station}) is not used: {problem}"
            action = "Complete or correct it, or void it."
            finding = Finding("height-reading", "warn", (str(one.station),), message, action)
            yield replace(
                finding, unsettled=True, key=f"{one.station}:{one.quantity}:{one.value:g}"
            )


def _doubts(stations: Mapping[str, Height], mgal_per_m: float) -> Iterator[Finding]:
    for doubt, (check, problem, action) in _DOUBTS.items():
        names = tuple(name for name, one in stations.items() if doubt in (one.source, *one.flags))
        if not names:
            continue
        message = f"{listed(names)}: {problem}"
        if doubt == "assumed-datum":
            yield Finding(check, "warn", names, message, action)
        else:
            sd_m = max(stations[name].sd_m or 0.0 for name in names)
            message += f"; up to ±{sd_m:.1f} m, ±{sd_m * mgal_per_m:.2f} mGal"
            yield Finding(check, "warn", names, message, action, sd_m)


def _datums(snapshot: Snapshot, every: Mapping[str, Height]) -> Iterator[Finding]:
    """Heights on two datums make a step in the anomaly. One with none stated is at sea level."""
    groups: dict[str, list[str]] = {}
    for name, one in every.items():
        is_named = one.kind in ("sea level", "assumed", "unstated")
        groups.setdefault(datum_identity(one.datum) if is_named else one.kind, []).append(name)
    # Plain sea level agrees with any one country's.
    if national := [
        key for key, own in groups.items() if key and every[own[0]].kind == "sea level"
    ]:
        groups[national[0]] += groups.pop("", [])
    if len(groups) < 2:
        return
    most, *others = sorted(groups.values(), key=len, reverse=True)
    names = tuple(name for own in others for name in own)
    if not any(is_of_interest(snapshot, name) for name in every):
        return
    own, usual = (
        listed(tuple(dict.fromkeys(every[name].datum or "not stated" for name in group)))
        for group in (names, most)
    )
    message = f"{listed(names)}: on another height datum ({own}) than the rest ({usual})"
    kinds = {one.kind for one in every.values()}
    action, key = _GIVE_HEIGHT, " ".join([own, usual, *sorted(names)])
    if "ellipsoid" in kinds:
        message += "; sea level lies as much as 100 m from the ellipsoid"
        action = _SET_GEOID if snapshot.settings.geoid == "none" else _NO_SEPARATION
        key *= "sea level" not in kinds  # that is a mistake for certain, so it cannot be accepted
    elif len(national) > 1:
        action = _ONE_DATUM
    yield Finding("height-datums", "warn", names, message, action, unsettled=True, key=key)


def sight_findings(snapshot: Snapshot) -> Iterator[Finding]:
    for traverse in levelling(snapshot).traverses:
        if snapshot.covers(traverse.time_s(0), traverse.time_s(-1)):
            yield from _long_side_shots(traverse)
            yield from _reduced_levels(traverse)
            yield from _booked_start(snapshot, traverse.stops[0])


def _long_side_shots(traverse: LevelledTraverse) -> Iterator[Finding]:
    """A longer staff is believed if the sights that the closure checks have used it."""
    side_shots = [one for one in traverse.stops if one.quantity == "intermediate_sight"]
    checked_m = [one.value for one in traverse.stops if one.quantity != "intermediate_sight"]
    for one in side_shots:
        if abs(one.value) > _STAFF_M >= max(checked_m):
            message = (
                f"The intermediate sight at {one.station} (reading {one.id}) is {one.value:g} m, "
                f"more than a staff of {_STAFF_M:g} m can show"
            )
            yield _doubt("levelling-sight", one, message, one.value, _STAFF_M)


def _reduced_levels(traverse: LevelledTraverse) -> Iterator[Finding]:
    """The rise between two rows, as the book works it out and as their sights give it."""
    booked = [
        (stop, stop.sight["reduced_level_m"] - level_m)
        for stop, level_m in zip(traverse.stops, traverse.levels_m, strict=True)
        if "reduced_level_m" in stop.sight
    ]
    told_m = 0.0
    for (before, before_m), (stop, own_m) in pairwise(booked):
        # A slip in one row steps out and back again, and is told once.
        step_m, last_m, told_m = own_m - before_m, told_m, 0.0
        if min(abs(step_m), abs(step_m + last_m)) > _ARITHMETIC_M:
            told_m = step_m
            message = (
                f"From {before.station} to {stop.station}, the book's reduced levels differ from "
                f"its sights by {step_m:+.3f} m (limit {_ARITHMETIC_M:g}); the sights are used"
            )
            finding = _doubt("levelling-arithmetic", stop, message, step_m, _ARITHMETIC_M)
            yield replace(finding, stations=(str(before.station), str(stop.station)))


def _booked_start(snapshot: Snapshot, start: Saved) -> Iterator[Finding]:
    booked_m = start.sight.get("reduced_level_m")
    height = heights(snapshot).stations.get(str(start.station))
    if booked_m is None or height is None or height.source != "given":
        return
    if abs(off_m := booked_m - height.elevation_m) > _ARITHMETIC_M:
        message = (
            f"The levelling book begins at {booked_m:.3f} m on {start.station}, but its given "
            f"height is {height.elevation_m:.3f} m (limit {_ARITHMETIC_M:g} apart); that is used"
        )
        finding = _doubt("levelling-start", start, message, off_m, _ARITHMETIC_M)
        action = (
            "If the given height is wrong, correct it with tieback station. If the book began "
            "from an assumed height, accept this."
        )
        yield replace(finding, action=action)


def _doubt(check: str, sight: Saved, message: str, value_m: float, limit_m: float) -> Finding:
    station = str(sight.station)
    action = "Check the book. Correct a wrong sight with tieback amend, or level there again."
    finding = Finding(check, "warn", (station,), message, action, value_m, limit_m)
    return replace(finding, unsettled=True, key=f"{station}:{value_m:.3f}")
