"""The shift that would correct the times which a wrong laptop clock gave."""

import math
from collections.abc import Sequence

from tieback.logger.recording.checks import gps_findings
from tieback.logger.recording.events import CLOCK_STEP, last_reading_before
from tieback.logger.survey.findings import Finding, Shift
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.store.amendments import recorded_state
from tieback.logger.survey.store.evidence import Event, read_events
from tieback.logger.survey.store.readings import Saved, read_readings


def offered_shift(snapshot: Snapshot, finding: Finding) -> Shift | None:
    """For `gps-clock` and `clock-step`: one instrument's readings that have not been moved yet."""
    if finding.value is None or finding.check not in ("gps-clock", "clock-step"):
        return None
    store = snapshot.store
    events = read_events(store, -math.inf, math.inf)
    steps = [one for one in events if one.event == CLOCK_STEP]
    if finding.check == "clock-step":
        own = [one for one in steps if one.data["step_s"] == finding.value]
        shift_s, lag_s = finding.value, finding.value  # the event has the time after the step
    else:
        own = [one for one in events if _raised(snapshot, one, finding)]
        shift_s, lag_s = -finding.value, 0.0
    if not own:
        return None
    # The clock was wrong by this amount only between the steps on either side.
    place = events.index(own[-1])
    ends = [(events.index(one) < place, last_reading_before(store, one)) for one in steps]
    after_id = max((number for is_earlier, number in ends if is_earlier), default=0)
    last_id = min((number for is_earlier, number in ends if not is_earlier), default=math.inf)
    day = day_of(snapshot, own[-1].time_s - lag_s)
    readings = [one for one in read_readings(store) if day_of(snapshot, one.time_s) == day]
    wrong = [
        one
        for one in readings
        if one.line is None
        and after_id < one.id <= last_id
        and one.time_s == recorded_state(store, one.id)["time_s"]
    ]
    return _first_clear_shift(readings, wrong, shift_s)


def _raised(snapshot: Snapshot, event: Event, finding: Finding) -> bool:
    found = gps_findings(snapshot, event.instrument or "", [event])
    return any(one.key == finding.key for one in found)


def _first_clear_shift(
    readings: Sequence[Saved], wrong: Sequence[Saved], shift_s: float
) -> Shift | None:
    """After a step back, right times may lie among the wrong ones. No span parts those."""
    for name in dict.fromkeys(one.instrument for one in wrong):
        times_s = [one.time_s for one in wrong if one.instrument == name]
        start_s, end_s = math.floor(min(times_s)), math.ceil(max(times_s))
        held = [
            one for one in readings if one.instrument == name and start_s <= one.time_s <= end_s
        ]
        if len(held) == len(times_s):
            return Shift(name, shift_s / 3600, start_s, end_s)
    return None
