"""Meters whose zone does not fit where they were."""

from tieback.logger.methods.gravity.diagnosis.causes import shifted
from tieback.logger.methods.gravity.observations import Observation, observations, tide_places
from tieback.logger.survey.findings import Finding
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_WIDEST_ZONE_H = 3.0


def doubted_zones(snapshot: Snapshot) -> dict[str, Finding]:
    """By meter. One shift corrects every day, so the readings of other days are taken in too."""
    doubted: dict[str, list[Observation]] = {}
    for one in observations(snapshot).usable:
        if "zone-doubt" in one.flags:
            doubted.setdefault(one.reading.instrument, []).append(one)
    return {
        meter: _zone_finding(snapshot, readings)
        for meter, readings in doubted.items()
        if any(snapshot.covers(one.reading.time_s) for one in readings)
    }


def _zone_finding(snapshot: Snapshot, readings: list[Observation]) -> Finding:
    first = readings[0].reading
    set_h = first.gravity["gmt_diff_h"]
    longitude = (first.gravity.get("meter_position") or tide_places(snapshot, [first])[0])[1]
    solar_h = -longitude / 15
    # What GMT DIFF should have been, for each zone that the clock may have kept.
    zone = snapshot.settings.zone
    offset = utc(first.time_s).astimezone(zone).utcoffset()
    usual_h = -set_h if abs(-set_h - solar_h) <= _WIDEST_ZONE_H else round(solar_h)
    zones = {-offset.total_seconds() / 3600: str(zone)} if offset else {}
    zones.setdefault(usual_h, f"UTC{-usual_h:+g}")
    zones.setdefault(usual_h - 1, f"summer time, UTC{1 - usual_h:+g}")
    suggestions = tuple(
        shifted(readings, hours - set_h, f"if its clock kept {name}")
        for hours, name in zones.items()
        if abs(hours - solar_h) <= _WIDEST_ZONE_H and hours != set_h
    )
    message = (
        f"The zone set in {first.instrument}, GMT DIFF {set_h:+g}, is {abs(set_h - solar_h):.0f} h "
        f"from that of longitude {longitude:.1f} (limit {_WIDEST_ZONE_H:g}; west is positive), so "
        f"{len(readings)} readings have the wrong time and tide"
    )
    action = "Compare the meter's clock with a GPS or a phone, amend to match, and set GMT DIFF."
    stations = tuple(dict.fromkeys(one.station for one in readings))
    return Finding(
        "clock-zone",
        "fail",
        stations,
        message,
        action,
        set_h - solar_h,
        _WIDEST_ZONE_H,
        suggestions,
    )
