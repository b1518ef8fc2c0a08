"""What the gravimeters' files have in common: a tide to take out, a clock and a position."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from tieback.drivers import typed
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.files.formats._rows import add_once, seconds
from tieback.drivers.files.moments import DAY_S
from tieback.drivers.readings import Reading

# Western China's clocks are the furthest from the sun's.
_WIDEST_ZONE_H = 3.2
# How much better the other sign must fit. Western Spain's summer time gives 1.2 h.
_CLEARLY_BETTER_H = 1.5
# More than a meter drifts in a day, so two readings this far apart are of two places.
_ANOTHER_PLACE_MGAL = 0.5


class Stamp(NamedTuple):
    time_s: float
    clock: datetime  # the meter's own
    gmt_diff_h: float | None = None
    flags: str = ""


def gravity_reading(
    line: int,
    station: str,
    stamp: Stamp,
    mgal: float,
    tide_mgal: float | None,
    position: Sequence[float] | None = None,
    **details: Any,
) -> Reading:
    """`tide_mgal` is the correction that the meter added to `mgal`, or None if it added none."""
    details |= {"meter_tide_mgal": tide_mgal, "gmt_diff_h": stamp.gmt_diff_h}
    if not details.get("sd_mgal"):
        details["sd_mgal"] = None  # a CG-5 can write 0.000, which is no measure of scatter
    latitude, longitude = position or (None, None)
    return Reading(
        "gravity",
        round(mgal - (tide_mgal or 0.0), 9),
        stamp.time_s,
        typed.name(station, "a station"),
        stamp.clock.isoformat(" "),
        latitude=latitude,
        longitude=longitude,
        flags=stamp.flags,
        details={key: value for key, value in details.items() if value not in (None, "")},
        line=line,
    )


def position(latitude: str, longitude: str) -> list[float] | None:
    """None for the dashes or the two zeros that stand for no position."""
    if not (latitude.strip("-") and longitude.strip("-")):
        return None
    degrees = [
        typed.number(latitude, "latitude", -90, 90),
        typed.number(longitude, "longitude", -180, 360),
    ]
    if degrees[1] > 180:
        degrees[1] -= 360
    return degrees if any(degrees) else None


def station_number(text: str) -> str:
    """Scintrex meters write station numbers as decimals.

    >>> station_number("80006.0000000"), station_number("200."), station_number("12.50")
    ('80006', '200', '12.5')
    """
    return f"{typed.number(text, 'station'):z.15g}"


def utc_stamp(clock: datetime, hints: Hints, warnings: list[str]) -> Stamp:
    """For a meter that names no zone, and computes its tide as if its clock were on UTC."""
    if hints.zone is None and hints.survey_zone.utcoffset(clock):
        add_once(warnings, "the meter's clock was taken as UTC; if it was not, give --timezone")
    return Stamp(seconds(clock, hints.zone or UTC), clock)


def scintrex_stamp(
    clock: datetime, gmt_diff_h: float, longitude: float | None, hints: Hints, warnings: list[str]
) -> Stamp:
    """UTC is the clock plus GMT DIFF, which is the reverse of the usual sign."""
    if hints.zone:
        return Stamp(seconds(clock, hints.zone), clock, gmt_diff_h)
    doubtful = longitude is not None and not gmt_diff_fits(gmt_diff_h, longitude)
    if longitude is not None and doubtful:
        add_once(
            warnings,
            f"GMT DIFF {gmt_diff_h:+g} cannot fit longitude {longitude:.1f}, where about "
            f"{-longitude / 15:+z.0f} is usual (west is positive), so times and tides may be "
            "wrong; undo the import and give the clock's zone with --timezone",
        )
    time_s = seconds(clock + timedelta(hours=gmt_diff_h), UTC)
    return Stamp(time_s, clock, gmt_diff_h, "zone-doubt" if doubtful else "")


def gmt_diff_fits(gmt_diff_h: float, longitude: float) -> bool:
    """Zero fits anywhere: it is a clock kept on UTC."""
    if gmt_diff_h <= -12 and longitude < 0:
        longitude += 360  # Samoa and Tonga keep the date of their western neighbours
    misfit_h, reversed_h = (abs(sign * gmt_diff_h + longitude / 15) for sign in (1, -1))
    return gmt_diff_h == 0 or misfit_h <= min(_WIDEST_ZONE_H, reversed_h + _CLEARLY_BETTER_H)


def by_meter(
    found: Iterable[tuple[str | None, Reading]], hints: Hints, shared: Contents
) -> list[Contents]:
    """One `Contents` for each meter. The first gets the messages gathered in `shared`."""
    meters: dict[str | None, list[Reading]] = {}
    for meter, reading in found:
        meters.setdefault(meter, []).append(reading)
    parts = [
        Contents(_named_by_line(readings, hints, shared.warnings), meter, "gravimeter")
        for meter, readings in (meters or {None: []}).items()
    ]
    parts[0].warnings, parts[0].left_out = shared.warnings, shared.left_out
    return parts


def _named_by_line(readings: list[Reading], hints: Hints, warnings: list[str]) -> list[Reading]:
    """Some crews number their stations throughout, and others afresh on each line."""
    if "station" in hints.columns:
        naming = hints.columns["station"]
        by_line = typed.choice(naming, "--column station", "station", "line+station") != "station"
    elif steps := _steps_between_lines(readings):
        step_mgal, station = max(steps)
        by_line = step_mgal > _ANOTHER_PLACE_MGAL
        taken, other = (
            ("stations were named LINE/STATION", "station")
            if by_line
            else ("a number was taken as one place on any line", "line+station")
        )
        warnings.append(
            f"station numbers recur on several lines, up to {step_mgal:.2f} mGal apart in a day "
            f"(at {station}), so {taken}; if that is wrong, undo the import and give "
            f"--column station={other}"
        )
    else:
        by_line = False
    return [
        one._replace(station=f"{_line(one)}/{one.station}") if by_line and _line(one) else one
        for one in readings
    ]


def _steps_between_lines(readings: Sequence[Reading]) -> list[tuple[float, str]]:
    """For each return to a station under another line, its change in mGal if within a day."""
    latest: dict[str | None, Reading] = {}
    steps = []
    for one in readings:
        before, latest[one.station] = latest.get(one.station, one), one
        if _line(before) != _line(one):
            same_day = abs(one.time_s - before.time_s) < DAY_S
            steps.append((abs(one.value - before.value) * same_day, str(one.station)))
    return steps


def _line(reading: Reading) -> str | None:
    return (reading.details or {}).get("survey_line")
