"""A transmitter that was last heard with its current on."""

from collections.abc import Iterator

from tieback.logger.checks._clock import WHEN
from tieback.logger.recording.resistivity.transmitters import left_on
from tieback.logger.results.finding import Finding
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.times import local


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    """Whichever day is checked, because the danger is now."""
    for name, event in left_on(snapshot.store).items():
        when = local(event.time_s, snapshot.settings.zone, WHEN)
        message = f"DANGER: CURRENT MAY BE ON. {name} has not shown that it is off since {when}"
        action = (
            "switch it off at the instrument before anyone touches an electrode; this clears "
            "when it answers tieback log again, or when its port is removed"
        )
        yield Finding("current-may-be-on", "warn", (), message, action)
