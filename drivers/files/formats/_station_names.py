"""Which of a gravimeter's readings are of one place, where the names typed into it do not say."""

import math
from collections.abc import Iterator, Sequence

from tieback.drivers import typed
from tieback.drivers.files.format import Hints
from tieback.drivers.readings import Reading
from tieback.drivers.times import DAY_S

# More than a meter drifts in a day, so two readings this far apart are of two places.
_ANOTHER_PLACE_MGAL = 0.5
_DEGREE_M = 111_200.0
_FURTHER_THAN_A_FIX_M = 100.0
_SAME_PLACE_M = 5.0
_TIME_TO_MOVE_S = 45.0


def station_names(readings: list[Reading], hints: Hints, warnings: list[str]) -> list[Reading]:
    naming = "station"
    if "station" in hints.columns:
        ways = ("station", "line+station", "position")
        naming = typed.choice(hints.columns["station"], "--column station", *ways)
    elif _is_numbered_by_line(readings, warnings):
        naming = "line+station"
    else:
        _warn_of_a_stale_name(readings, warnings)
    if naming == "position":
        return list(_named_by_position(readings))
    return [
        one._replace(station=f"{_line(one)}/{one.station}")
        if naming == "line+station" and _line(one)
        else one
        for one in readings
    ]


def _warn_of_a_stale_name(readings: Sequence[Reading], warnings: list[str]) -> None:
    """Some crews never change the name in the meter, and go by its GPS."""
    first: dict[str | None, Reading] = {}
    spans = [
        (_apart_m(first.setdefault(one.station, one), one), str(one.station))
        for one in readings
        if one.latitude is not None
    ]
    apart_m, station = max(spans, default=(0.0, ""))
    if apart_m > _FURTHER_THAN_A_FIX_M:
        warnings.append(
            f"the readings named {station} lie up to {apart_m:.0f} m apart, yet are taken as one "
            "station; if they are not, undo the import and give --column station=position"
        )


def _named_by_position(readings: Sequence[Reading]) -> Iterator[Reading]:
    """Each set-up is named after its first fix, or after an earlier set-up at that place."""
    places: list[Reading] = []
    name, ended_s = None, -math.inf
    for one in readings:
        if one.latitude is None:
            name = one.station
        elif abs(one.time_s - ended_s) > _TIME_TO_MOVE_S:
            near = (other for other in places if _apart_m(other, one) <= _SAME_PLACE_M)
            if (place := next(near, None)) is None:
                places.append(place := one)
            name = f"{place.latitude:.5f},{place.longitude:.5f}"
        ended_s = one.time_s + (one.details or {}).get("duration_s", 0)
        yield one._replace(station=name)


def _apart_m(one: Reading, other: Reading) -> float:
    north, east = one.latitude or 0.0, one.longitude or 0.0
    across = math.remainder(east - (other.longitude or 0.0), 360) * math.cos(math.radians(north))
    return _DEGREE_M * math.hypot(north - (other.latitude or 0.0), across)


def _is_numbered_by_line(readings: Sequence[Reading], warnings: list[str]) -> bool:
    """Some crews number their stations throughout, and others afresh on each line."""
    if steps := _steps_between_lines(readings):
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
        return by_line
    return False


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
