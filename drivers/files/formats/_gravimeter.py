"""What the gravimeters' files have in common: a tide to take out, a clock and a position."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from tieback.drivers import typed
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._rows import add_once, seconds
from tieback.drivers.files.formats._station_names import station_names
from tieback.drivers.readings import Reading

# Western China's clocks are the furthest from the sun's.
_WIDEST_ZONE_H = 3.2
# How much better the other sign must fit. Western Spain's summer time gives 1.2 h.
_CLEARLY_BETTER_H = 1.5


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


def optional_number(text: str, what: str) -> float | None:
    """None for the dashes of no value, or the stars of one that is too wide for its column."""
    return typed.printed_number(text, what) if text.strip("-*") else None


def position(latitude: str, longitude: str) -> list[float] | None:
    """None for the dashes or the two zeros that stand for no position."""
    if not (latitude.strip("-*") and longitude.strip("-*")):
        return None
    degrees = [
        typed.printed_number(latitude, "latitude", -90, 90),
        typed.printed_number(longitude, "longitude", -180, 360),
    ]
    if degrees[1] > 180:
        degrees[1] -= 360
    return degrees if any(degrees) else None


def station_number(text: str) -> str:
    """Scintrex meters write station numbers as decimals, on a grid with a compass letter.

    >>> station_number("80006.0000000"), station_number("200."), station_number("12.50E")
    ('80006', '200', '12.5E')
    """
    figures = text.rstrip("NSEW")
    return f"{typed.printed_number(figures, 'station'):z.15g}{text[len(figures) :]}"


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
    if gmt_diff_h == 0:  # as the meter comes, whatever time its clock was then set to
        return utc_stamp(clock, hints, warnings)._replace(gmt_diff_h=gmt_diff_h)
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
    found: Iterable[tuple[str | None, Reading]], hints: Hints, shared: Contents, damage: DamagedRows
) -> list[Contents]:
    """One `Contents` for each meter. The first gets the messages gathered in `shared`."""
    meters: dict[str | None, list[Reading]] = {}
    for meter, reading in found:
        meters.setdefault(meter, []).append(reading)
    questions = shared.questions + damage.questions(sum(map(len, meters.values())))
    parts = [
        Contents(station_names(readings, hints, shared.warnings), meter, "gravimeter")
        for meter, readings in (meters or {None: []}).items()
    ]
    parts[0].warnings, parts[0].left_out = shared.warnings, shared.left_out
    parts[0].questions = questions
    return parts
