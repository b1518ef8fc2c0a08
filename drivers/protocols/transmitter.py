"""What the resistivity drivers share.

Current flows only on the command `measure`. That command carries the reading-to-be, with its
sounding, electrodes and stamps, so the value reaches the file whatever has become of the screen.

The current is on, off or unknown, and "off" needs evidence from the meter. A time-out, a version
reply and zero amperes are not evidence.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Notice, Now, Output, Send
from tieback.drivers.readings import Reading

Current = Literal["off", "on", "unknown"]

# A byte can be lost, so an off command that cannot wait for its answer goes out this many times.
OFF_REPEATS = 3


class CurrentState(NamedTuple):
    current: Current
    known: str = ""  # what can be said of an unknown current that gives no reason for alarm

    @property
    def is_danger(self) -> bool:
        return self.current != "off" and not self.known

    @property
    def event(self) -> str:
        return "current-unconfirmed" if self.known else f"current-{self.current}"


ON, OFF, UNKNOWN = CurrentState("on"), CurrentState("off"), CurrentState("unknown")
OFF_SENT = CurrentState("unknown", "off command sent, but not confirmed: look at the meter")
NONE_SEEN = CurrentState("unknown", "no current seen; the supply may be live")
NOT_HEARD = CurrentState("unknown", "not heard, so its current is not known: look at the meter")


class Transmitter(LineProtocol):
    """The screen reads `state`, `asked` and `failure` from its own thread."""

    shows_cut_lines = True
    off_command = b""
    caution = ""  # a limit of its readings, for the tab

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.state: CurrentState | None = None  # None until this connection has shown something
        self.asked = 0  # how many times `measure` has been taken up or refused
        self.failure = ""  # what went wrong with the latest
        self._request: Reading | None = None

    @property
    def current(self) -> Current | None:
        state = self.state
        return state.current if state else None

    @property
    def busy(self) -> bool:
        return self._request is not None

    def start(self, now: Now) -> list[Output]:
        """Begin to measure."""
        raise NotImplementedError

    def switch_off(self, now: Now) -> list[Output]:
        """Drop whatever was to be sent, and repeat the off command until the meter has shown it."""
        raise NotImplementedError

    def ready(self) -> bool:
        return self.state in (OFF, OFF_SENT) and not self.busy

    def opened(self, now: Now) -> list[Output]:
        return self.switch_off(now)

    def command(self, name: str, arguments: Mapping[str, Any], now: Now) -> list[Output]:
        if name == "stop":
            is_news = self.busy and not self.failure
            return self._fail("stopped by the operator", now) if is_news else self.switch_off(now)
        if name != "measure":
            return super().command(name, arguments, now)
        outputs: list[Output]
        if self.ready():
            self._request, self.failure = Reading(**arguments["reading"]), ""
            outputs = self.start(now)
        else:
            self.failure = "the instrument is busy, or has not answered"
            outputs = [Notice("refused", self.failure)]
        self.asked += 1  # last, so that the screen never sees it taken up yet not busy
        return outputs

    def closing(self, now: Now) -> list[Output]:
        outputs: list[Output] = [Send(self.off_command * OFF_REPEATS)] if self.off_command else []
        outputs += super().closing(now)
        if self.state == ON:
            outputs += self._become(UNKNOWN, "the port closed while current was on")
        self._request = None
        return outputs

    def _become(self, state: CurrentState, why: str) -> list[Output]:
        changed, self.state = state != self.state, state
        return [Notice(state.event, why)] if changed else []

    def _unanswered(self, why: str) -> list[Output]:
        """Silence is an alarm only if current may have been flowing before it."""
        if self.state is None:
            return []
        return self._become(UNKNOWN if self.state.is_danger else NOT_HEARD, why)

    def _fail(self, why: str, now: Now) -> list[Output]:
        """There is no second try: that is for the operator's key."""
        self.failure = why
        return [Notice("measurement-failed", why), *self.switch_off(now)]

    def _reading(self, quantity: str, value: float, now: Now, **details: Any) -> Reading:
        """One that nobody asked for is kept too, but belongs to no sounding."""
        blank = self._request or Reading(quantity, value, now.utc_s)
        details = {**(blank.details or {}), **details}
        return blank._replace(quantity=quantity, value=value, time_s=now.utc_s, details=details)
