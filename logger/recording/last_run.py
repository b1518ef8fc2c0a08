"""What the file shows of earlier recording: how it ended, and which adapters it used."""

from tieback.drivers.adapters import Adapter
from tieback.drivers.outage import gap_notice
from tieback.drivers.transport import ADAPTER
from tieback.logger.recording.clock_steps import LEAST_STEP_S, step_event
from tieback.logger.store.evidence import Event
from tieback.logger.store.file import Store

# Evidence has no index by instrument, so only its end is looked at.
_ROWS = 2000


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
    sql = "SELECT detail FROM event_log WHERE instrument = ? AND event = ? ORDER BY id DESC LIMIT 1"
    found = store.query(sql, (instrument, ADAPTER)).fetchone()
    return Adapter.parse(found[0].removeprefix(f"{port} is ")) if found else None
