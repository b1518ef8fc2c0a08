"""How each link is doing, for the Links tab and the headless recorder."""

from dataclasses import dataclass

from tieback.drivers.readings import UNITS, Reading
from tieback.logger.recording.live import Live
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import Instrument

_QUIET_S = 30.0
_LAYOUTS = {"pressure": ".2f", "air_temperature": ".1f", "total_field": ".2f", "feedback": ".3f"}


@dataclass(frozen=True)
class LinkStatus:
    instrument: Instrument
    state: str
    needs_operator: bool
    values: list[str]  # the last of each quantity
    age_s: float | None  # of the last reading
    readings: int
    rejected: int
    remark: str  # the present problem, or else the last notice

    @property
    def age(self) -> str:
        if self.age_s is None:
            return ""
        for unit, length_s in (("d", 86400), ("h", 3600), ("min", 60)):
            if self.age_s >= 2 * length_s:
                return f"{self.age_s // length_s:.0f} {unit}"
        return f"{self.age_s:.0f} s"


def link_statuses(recorder: Recorder) -> list[LinkStatus]:
    """Instruments with a port come first."""
    ordered = sorted(recorder.instruments.values(), key=lambda one: not one.port)
    return [_status(recorder, one) for one in ordered]


def _status(recorder: Recorder, instrument: Instrument) -> LinkStatus:
    link, live = recorder.links.get(instrument.name), recorder.live.get(instrument.name) or Live()
    # From its arrival, because a reading's own time may come from the instrument's clock.
    age_s = None if live.last_s is None else max(0.0, recorder.clock.utc_s() - live.last_s)
    remark = f"{live.notice.event}: {live.notice.detail}" if live.notice else ""
    if link is None:
        state, remark = "by eye" if instrument.driver == "manual" else "no port", ""
    elif link.problem:
        state, remark = "SILENT" if link.outage.is_silent else "NO LINK", link.problem
    elif warnings := link.warnings:
        state, remark = "WARNING", next(iter(warnings.values()))
    elif unread := live.unread:
        state, remark = "UNREAD", unread
    elif age_s is None:
        state = "waiting"
    else:
        state = "quiet" if age_s > _QUIET_S else "live"
    values = [describe_value(reading) for reading in live.latest().values()]
    counts = live.reading_count, live.rejected_count
    needs_operator = bool(link and (link.problem or link.warnings or live.unread))
    return LinkStatus(instrument, state, needs_operator, values, age_s, *counts, remark)


def describe_value(reading: Reading) -> str:
    if reading.quantity == "gps_fix":
        return f"{reading.latitude:.5f} {reading.longitude:.5f}"
    value = format(reading.value, _LAYOUTS.get(reading.quantity, ".6g"))
    return f"{value} {UNITS[reading.quantity]} {reading.flags}".rstrip()
