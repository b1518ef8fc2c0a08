"""Events that the recorder raises itself: clock steps, rejected lines, and how it last ended."""

import math
import threading
from datetime import datetime

from tieback.drivers.adapters import Adapter, adapter_on
from tieback.drivers.clock import real_s
from tieback.drivers.outage import gap_notice
from tieback.drivers.transport import ADAPTER
from tieback.logger.recording.live import Live
from tieback.logger.survey.store.evidence import Event, add_event, last_event
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels
from tieback.logger.survey.times import duration, utc

REJECTED = "rejected"
_TALLY_S = 60.0

CLOCK_STEP = "clock step"
LEAST_STEP_S = 2.0
_STEP_ALARM_S = 300.0
_AFTER = "; after the gravity reading of "

# Evidence has no index by instrument, so only its end is looked at.
_ROWS = 2000
ADAPTER_FORGOTTEN = "adapter forgotten"


def figure(event: Event) -> float:
    return float(event.detail.partition(" ")[0])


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
        lines = "line" if new == 1 else "lines"
        return Event(now_s, name, REJECTED, f"{new} {lines}; the last: {live.last_rejected.reason}")


def describe_step(step_s: float) -> str:
    """
    >>> describe_step(-3600), describe_step(42)
    ('back 1 h 00 min', 'forward 42 s')
    """
    return f"{'forward' if step_s > 0 else 'back'} {span(abs(step_s))}"


def step_event(store: Store, now_s: float, step_s: float, when: str = "to this time") -> Event:
    """Times alone cannot place a step in an hour that came twice, and a merge changes ids."""
    detail = f"{step_s:+.1f} s: the laptop's clock went {describe_step(step_s)}, {when}"
    sql = f"SELECT time_s, max(id) FROM recorded WHERE {_live_gravity(store)}"
    if (last_s := store.query(sql).fetchone()[0]) is not None:
        detail += f"{_AFTER}{utc(last_s).isoformat()}"
    return Event(now_s, None, CLOCK_STEP, detail)


def last_reading_before(store: Store, step: Event) -> int:
    """The id of the gravity reading that the step came after, or 0."""
    if not (text := step.detail.partition(_AFTER)[2]):
        return 0
    time_s = datetime.fromisoformat(text).timestamp()
    sql = f"SELECT max(id) FROM recorded WHERE {_live_gravity(store)} AND time_s BETWEEN ? AND ?"
    return store.query(sql, (time_s - 1e-5, time_s + 1e-5)).fetchone()[0] or 0


def _live_gravity(store: Store) -> str:
    channels = find_channels(store, ("dial", "gravity"), streams=False)
    return f"channel_id IN ({', '.join(map(str, channels))}) AND line IS NULL"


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

    def alarms(self) -> list[str]:
        if real_s() - self._stepped_s > _STEP_ALARM_S:
            return []
        return [f"CLOCK STEPPED {describe_step(self._step_s)}: check what it spoils before leaving"]


def events_since_last_run(store: Store, recording: set[str]) -> list[Event]:
    """A gap for each instrument in `recording` whose port was never closed, or a clock set back."""
    rows = store.query(
        "SELECT instrument, kind, time_s FROM "
        "(SELECT id, instrument, kind, time_s, run FROM evidence ORDER BY id DESC LIMIT ?) "
        "WHERE run = 0 AND kind NOT IN ('file', 'sent') ORDER BY id",
        (_ROWS,),
    ).fetchall()
    now_s = store.clock.utc_s()
    if rows and (step_s := now_s - rows[-1][2]) < -LEAST_STEP_S:
        return [step_event(store, now_s, step_s, "or more, while nothing was recording")]
    last = {name: (kind, time_s) for name, kind, time_s in rows if kind != "typed"}
    events = []
    for name, (kind, time_s) in last.items():
        if kind != "closed" and name in recording:
            gap = gap_notice(now_s - time_s, "the recorder was killed, or the laptop lost power")
            events.append(Event(now_s, name, gap.event, gap.detail))
    return events


def last_adapter(store: Store, instrument: str, port: str) -> Adapter | None:
    """None if the instrument has been given another port since."""
    found = last_event(store, instrument, (ADAPTER, ADAPTER_FORGOTTEN))
    if not found or found.event == ADAPTER_FORGOTTEN:
        return None
    return Adapter.parse(found.detail.removeprefix(f"{port} is "))


def note_port_given(store: Store, instrument: str, port: str) -> None:
    """Giving a port is the owner's word that the adapter there now is this instrument's."""
    now_s = store.clock.utc_s()
    if adapter := adapter_on(port):
        add_event(store, Event(now_s, instrument, ADAPTER, f"{port} is {adapter}"))
    elif last_adapter(store, instrument, port):
        add_event(store, Event(now_s, instrument, ADAPTER_FORGOTTEN, f"it was given {port} anew"))
