"""Barometric and levelling closures, and what doubtful heights cost in mGal."""

from collections.abc import Iterator, Mapping

from tieback.drivers.units import PLAUSIBLE
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.heights import heights, mgal_per_metre
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import duration
from tieback.logger.survey.traverses import UNMEASURED_SETUP_M, levelling, stamped_readings
from tieback.reduce.heights.network import Height, HeightClosure

_GIVE_HEIGHT = "Give one of them its height with tieback station --elevation."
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


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    result, worth = heights(snapshot), mgal_per_metre(snapshot.settings)
    closures = [one for one in result.closures if snapshot.covers(one.start_s, one.end_s)]
    for closure in closures:
        # A barometer that was only carried from one known height to the next has cost nothing.
        if closure.source == "levelled" or closure.worst_sd_m or closure.verdict != "pass":
            yield _closure_finding(closure, worth)
    yield from _unused_readings(snapshot)

    read = [name for closure in closures for name in closure.stations]
    read += [str(one.station) for one in stamped_readings(snapshot) if snapshot.covers(one.time_s)]
    today = {name: result.stations[name] for name in read if name in result.stations}
    # A barometer that stays behind, but is not called a base, makes every station level.
    both = {"altimeter", "barometric"} <= {closure.source for closure in closures}
    hint = " A barometer left at the base needs --role base." if both else ""
    for name, apart in result.disagreements.items():
        if name in today:
            yield Finding(
                "height-repeat",
                "warn",
                (name,),
                f"Heights of {name} differ by {apart.difference_m:.2f} m "
                f"(limit {apart.limit_m:.2f}), or {apart.difference_m * worth:.2f} mGal",
                f"Read {name} again and void the wrong one; if it is two places, rename one.{hint}",
                apart.difference_m,
                apart.limit_m,
            )
    yield from _doubts(today, worth)
    yield from _datums(today, result.stations)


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
    if closure.worst_sd_m:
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
        return f"Check the book and the height of {ends}; else level again and void this run."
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
            yield Finding("height-reading", "warn", (str(one.station),), message, action)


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


def _datums(today: Mapping[str, Height], every: Mapping[str, Height]) -> Iterator[Finding]:
    """Heights on two datums make a step in the anomaly."""
    datums = list(dict.fromkeys(one.datum for one in every.values() if one.datum))
    names = tuple(name for name, one in today.items() if one.datum in datums[1:])
    if names:
        others = listed(tuple(dict.fromkeys(str(today[name].datum) for name in names)))
        message = f"{listed(names)}: on another height datum ({others}) than the rest ({datums[0]})"
        yield Finding("height-datums", "warn", names, message, _GIVE_HEIGHT)
