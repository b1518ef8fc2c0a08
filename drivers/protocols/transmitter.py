"""What the resistivity drivers share: current flows only on the command `measure`.

That command carries the reading-to-be, with its sounding, electrodes and stamps, so the value is
complete when it comes back and reaches the file whatever has become of the screen.
"""

from collections.abc import Mapping
from typing import Any, Literal

from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.readings import Reading

Current = Literal["off", "on", "unknown"]


class Transmitter(LineProtocol):
    """The screen reads `current`, `asked` and `failure` from its own thread."""

    shows_cut_lines = True

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.current: Current | None = None  # None until this connection has shown which
        self.asked = 0  # how many times `measure` has been taken up or refused
        self.failure = ""  # what went wrong with the latest
        self._request: Reading | None = None

    @property
    def busy(self) -> bool:
        return self._request is not None

    def start(self, now: Now) -> list[Output]:
        """Begin to measure."""
        raise NotImplementedError

    def switch_off(self, now: Now) -> list[Output]:
        """Drop whatever was to be sent, and make the electrodes safe."""
        raise NotImplementedError

    def ready(self) -> bool:
        return self.current == "off" and not self.busy

    def opened(self, now: Now) -> list[Output]:
        return self.switch_off(now)

    def command(self, name: str, arguments: Mapping[str, Any], now: Now) -> list[Output]:
        if name == "stop":
            return self._fail("stopped by the operator", now) if self.busy else self.switch_off(now)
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
        outputs = super().closing(now)
        if self.current == "on":
            outputs += self._current_is("unknown", "the port closed while current was on")
        self._request = None
        return outputs

    def _current_is(self, current: Current, why: str) -> list[Output]:
        changed, self.current = current != self.current, current
        return [Notice(f"current-{current}", why)] if changed else []

    def _fail(self, why: str, now: Now) -> list[Output]:
        """There is no second try: that is for the operator's key."""
        self.failure = why
        return [Notice("measurement-failed", why), *self.switch_off(now)]

    def _reading(self, quantity: str, value: float, now: Now, **details: Any) -> Reading:
        """One that nobody asked for is kept too, but belongs to no sounding."""
        blank = self._request or Reading(quantity, value, now.utc_s)
        details = {**(blank.details or {}), **details}
        return blank._replace(quantity=quantity, value=value, time_s=now.utc_s, details=details)
