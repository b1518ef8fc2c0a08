"""Alarms from the base magnetometers that are on a cable: storm, spike, poor signal, silence."""

from typing import NamedTuple

import numpy as np

from tieback.drivers.magnetometers.field import NO_FIELD
from tieback.drivers.readings import UNSOUND, Reading
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.reduce.magnetics.base import STORM_NT, BaseRecord

TRACE_S = 1800.0
# How long a spike or a poor reading keeps its alarm up, so that it is seen.
_HELD_S = 60.0
# A record is silent after this many of its usual intervals, and never sooner than the floor.
_SILENT_INTERVALS, _SILENT_FLOOR_S = 3.0, 10.0
_FIRST_READING_S = 60.0
_JUDGED_EVERY_S = 1.0


class _Judged(NamedTuple):
    reading_count: int
    at_s: float
    record: BaseRecord
    alarms: list[Alarm]


class BaseWatch:
    """Judges the recent past in memory, and only when a reading has come."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._started_s: dict[str, float] = {}
        self._judged: dict[str, _Judged] = {}

    @property
    def names(self) -> list[str]:
        return [
            one.name
            for one in self._recorder.instruments.values()
            if (one.kind, one.role) == ("magnetometer", "base") and one.port
        ]

    def alarms(self) -> list[Alarm]:
        return [
            Alarm(f"{name}: {alarm}", f"{name} {alarm.kind}")
            for name in self.names
            for alarm in self.alarms_of(name)
        ]

    def alarms_of(self, name: str) -> list[Alarm]:
        live, link = self._recorder.live[name], self._recorder.links.get(name)
        now_s = self._recorder.clock.utc_s()
        if link is None or link.problem:  # the recorder raises that alarm
            self._started_s[name] = now_s
            return []
        if live.rejected_in_a_row and live.last_rejected and live.last_rejected.reason == NO_FIELD:
            advice = "check the sensor, its cable and the tuning"
            return [Alarm(f"POOR SIGNAL: it reads no field; {advice}", "NO FIELD")]
        interval_s = self.record(name).interval_s
        allowed_s = max(_SILENT_FLOOR_S, _SILENT_INTERVALS * interval_s)
        quiet_s = now_s - max(live.last_s or 0.0, self._started_s.setdefault(name, now_s))
        if quiet_s > (allowed_s if interval_s else _FIRST_READING_S):
            text = f"SILENT for {quiet_s // 10 * 10:.0f} s: check its battery, memory and cable"
            return [Alarm(text, "SILENT")]
        return self._judged[name].alarms

    def record(self, name: str) -> BaseRecord:
        """The half hour up to its latest reading."""
        live, now_s = self._recorder.live[name], self._recorder.clock.elapsed_s()
        judged = self._judged.get(name)
        if judged is None or (
            judged.reading_count != live.reading_count and now_s - judged.at_s >= _JUDGED_EVERY_S
        ):
            count, last = live.reading_count, live.last
            recent = live.since("total_field", last.time_s - TRACE_S) if last else []
            usable = [one for one in recent if not one.has("no-signal", *UNSOUND)]
            time_s = np.array([one.time_s for one in usable])
            order = time_s.argsort(kind="stable")
            record = BaseRecord(time_s[order], np.array([one.value for one in usable])[order])
            judged = self._judged[name] = _Judged(count, now_s, record, _alarms(record, recent))
        return judged.record


def _alarms(record: BaseRecord, recent: list[Reading]) -> list[Alarm]:
    if not recent:
        return []
    alarms, now_s = [], recent[-1].time_s
    if record.storms and record.storms[-1].end_s >= now_s - record.chord_s:
        size_nt = record.storms[-1].size_nt
        text = f"STORM of {size_nt:.0f} nT (limit {STORM_NT:g}): wait until it is over"
        alarms.append(Alarm(text, "STORM"))
    spikes_nt = record.spike_nt[record.time_s >= now_s - _HELD_S]
    if spikes_nt.any():
        size_nt = spikes_nt[np.abs(spikes_nt).argmax()]
        text = f"SPIKE of {size_nt:+.0f} nT: keep iron and radios away from the sensor"
        alarms.append(Alarm(text, "SPIKE"))
    if any(one.has("poor-signal", "no-signal") for one in recent if one.time_s >= now_s - _HELD_S):
        text = "POOR SIGNAL: check the tuning, and move the sensor clear of iron"
        alarms.append(Alarm(text, "POOR SIGNAL"))
    return alarms


WATCH = BaseWatch
