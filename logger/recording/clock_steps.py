"""Steps of the laptop's clock: noticing them, and placing them among the gravity readings."""

import math
import threading
from datetime import datetime

from tieback.drivers.clock import real_s
from tieback.logger.recording.watches import span
from tieback.logger.store.evidence import Event
from tieback.logger.store.file import Store
from tieback.logger.store.readings import find_channels
from tieback.logger.times import utc

CLOCK_STEP = "clock step"
LEAST_STEP_S = 2.0
_STEP_ALARM_S = 300.0
_AFTER = "; after the gravity reading of "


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
