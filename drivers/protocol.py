"""What a protocol is: a state machine that is told of bytes and time, and does no I/O.

The transport makes a new one for every connection, so nothing carries across a gap: neither half
a line nor a command that was under way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypedDict

from tieback.drivers.readings import Reading


class Now(NamedTuple):
    utc_s: float  # for stamping readings
    monotonic_s: float  # for polls and time-outs


@dataclass(frozen=True)
class Send:
    data: bytes


@dataclass(frozen=True)
class Rejected:
    """Bytes that gave no reading."""

    data: bytes
    reason: str


class EventData(TypedDict, total=False):
    """What the program reads back from an event. Its sentence is only for people."""

    length_s: float  # of a gap
    count: int  # of rejected lines
    cause: str  # of either
    step_s: float  # of the clock
    after_s: float  # the time of the gravity reading that the step came after
    port: str
    adapter: Sequence[str]  # the fields of the `Adapter` on that port


@dataclass(frozen=True)
class Notice:
    """Something for the operator and the `events` table."""

    event: str
    detail: str
    data: EventData | None = None


Output: TypeAlias = Reading | Send | Rejected | Notice


def flagged(reading: Reading, flag: str) -> Reading:
    return reading._replace(flags=f"{reading.flags} {flag}".strip())


class Protocol:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options
        self.warnings: dict[str, str] = {}  # by event; on the alarm line until taken out

    def warn(self, event: str, detail: str) -> list[Output]:
        """Put a warning up. The first time, it is an event too."""
        is_new = event not in self.warnings
        self.warnings[event] = detail
        return [Notice(event, detail)] if is_new else []

    def opened(self, now: Now) -> list[Output]:
        return []

    def receive(self, data: bytes, now: Now) -> list[Output]:
        raise NotImplementedError

    def tick(self, now: Now) -> list[Output]:
        """Called several times a second, bytes or no bytes."""
        return []

    def command(self, name: str, arguments: Mapping[str, Any], now: Now) -> list[Output]:
        """The operator pressed a key. Nothing else leads here."""
        return [Notice("refused", f"this instrument has no command {name!r}")]

    def closing(self, now: Now) -> list[Output]:
        """Called on every way out. What it sends is written if the port still takes it."""
        return []
