"""Events that the recorder raises itself: clock steps, rejected lines, and how it last ended."""

import math
import threading

from tieback.drivers.adapters import ADAPTER, Adapter, adapter_on
from tieback.drivers.clock import real_s
from tieback.drivers.protocol import EventData
from tieback.drivers.rhythm import gap_notice
from tieback.drivers.typed import counted
from tieback.logger.recording.live import Alarm, Live
from tieback.logger.survey.store.evidence import Event, add_event, last_event, recent_traffic
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.series import last_live_reading
from tieback.logger.survey.times import duration, utc

REJECTED = "rejected"
_TALLY_S = 60.0

CLOCK_STEP = "clock step"
LEAST_STEP_S = 2.0
_STEP_ALARM_S = 300.0

ADAPTER_FORGOTTEN = "adapter forgotten"
_GRAVITY = ("dial", "gravity")


def span(seconds: float) -> str:
    return duration(seconds) if seconds >= 120 else f"{seconds:.0f} s"


class RejectedTally:
    """One event a minute at most for each instrument, however bad the noise."""

    def __init__(self) -> None:
        self._told: dict[str, tuple[Live, int, float]] = {}

    def look(self, name: str, live: Live, now_s: float, is_last: bool = False) -> Event | None:
        source, told, told_s = self._told.get(name, (live, 0, -math.inf))
        count = live.rejected_count
        new = count - told if source is live else count
        if not new or not live.last_rejected or (real_s() - told_s < _TALLY_S and not is_last):
            return None
        self._told[name] = live, count, real_s()
        cause = live.last_rejected.reason
        detail = f"{counted(new, 'line')}; the last: {cause}"
        return Event(now_s, name, REJECTED, detail, {"count": new, "cause": cause})


def describe_step(step_s: float) -> str:
    """
    >>> describe_step(-3600), describe_step(42)
    ('back 1 h 00 min', 'forward 42 s')
    """
    return f"{'forward' if step_s > 0 else 'back'} {span(abs(step_s))}"


def step_event(store: Store, now_s: float, step_s: float, when: str = "to this time") -> Event:
    """Times alone cannot place a step in an hour that came twice, and a merge changes ids."""
    detail = f"{step_s:+.1f} s: the laptop's clock went {describe_step(step_s)}, {when}"
    data: EventData = {"step_s": round(step_s, 1)}
    if last := last_live_reading(store, _GRAVITY):
        data["after_s"] = last[1]
        detail += f"; after the gravity reading of {utc(last[1]).isoformat()}"
    return Event(now_s, None, CLOCK_STEP, detail, data)


def last_reading_before(store: Store, step: Event) -> int:
    """The id of the gravity reading that the step came after, or 0."""
    found = "after_s" in step.data and last_live_reading(store, _GRAVITY, step.data["after_s"])
    return found[0] if found else 0


class ClockWatch:
    """Notices the wall clock being set. Sleep and daylight saving are no steps."""

    def __init__(self, store: Store) -> None:
        self._store, self._clock, self._lock = store, store.clock, threading.Lock()
        self._offset_s: float | None = None
        self._step_s, self._stepped_s = 0.0, -math.inf

    def look(self) -> Event | None:
        with self._lock:
            elapsed_s, utc_s = self._clock.elapsed_s(), self._clock.utc_s()
            if self._clock.elapsed_s() - elapsed_s > LEAST_STEP_S / 4:
                return None  # held up between the two, so they cannot be compared
            before_s, self._offset_s = self._offset_s, utc_s - elapsed_s
            if before_s is None or abs(self._offset_s - before_s) < LEAST_STEP_S:
                return None
            self._step_s, self._stepped_s = self._offset_s - before_s, real_s()
            return step_event(self._store, utc_s, self._step_s)

    def alarms(self) -> list[Alarm]:
        if real_s() - self._stepped_s > _STEP_ALARM_S:
            return []
        step = describe_step(self._step_s)
        return [Alarm(f"CLOCK STEPPED {step}: check what it affects before leaving")]


def events_since_last_run(store: Store, recording: set[str]) -> list[Event]:
    """A gap for each instrument in `recording` whose port was never closed, or a clock set back."""
    rows = recent_traffic(store)
    now_s = store.clock.utc_s()
    if rows and (step_s := now_s - rows[-1][2]) < -LEAST_STEP_S:
        return [step_event(store, now_s, step_s, "or more, while nothing was recording")]
    last = {name: (kind, time_s) for name, kind, time_s in rows if kind != "typed"}
    events = []
    for name, (kind, time_s) in last.items():
        if kind != "closed" and name in recording:
            gap = gap_notice(now_s - time_s, "the recorder was killed, or the laptop lost power")
            events.append(Event.of(now_s, name, gap))
    return events


def last_adapter(store: Store, instrument: str, port: str) -> Adapter | None:
    """None if the instrument has been given another port since."""
    found = last_event(store, instrument, (ADAPTER, ADAPTER_FORGOTTEN))
    return Adapter(*found.data["adapter"]) if found and found.data.get("port") == port else None


def note_port_given(store: Store, instrument: str, port: str) -> None:
    """Giving a port is the owner's word that the adapter there now is this instrument's."""
    now_s = store.clock.utc_s()
    if adapter := adapter_on(port):
        add_event(store, Event.of(now_s, instrument, adapter.notice(port)))
    elif last_adapter(store, instrument, port):
        add_event(store, Event(now_s, instrument, ADAPTER_FORGOTTEN, f"it was given {port} anew"))
