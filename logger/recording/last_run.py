"""What the file shows of earlier recording: how it ended, and which adapters it used."""

from tieback.drivers.adapters import Adapter, adapter_on
from tieback.drivers.outage import gap_notice
from tieback.drivers.transport import ADAPTER
from tieback.logger.recording.clock_steps import LEAST_STEP_S, step_event
from tieback.logger.store.evidence import Event, add_event, last_event
from tieback.logger.store.file import Store

# Evidence has no index by instrument, so only its end is looked at.
_ROWS = 2000
ADAPTER_FORGOTTEN = "adapter forgotten"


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
