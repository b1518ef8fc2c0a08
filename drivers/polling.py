"""Line instruments that may have to be asked for each reading."""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Option, between
from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Now, Output, Send
from tieback.drivers.simulation.scene import Scene, Simulator

POLL_OPTIONS = {
    "poll_s": Option("seconds between polls; 0 only listens", between(0, 3600), 1.0),
}
REPLY_TIMEOUT_S = 3.0
# Listen first: an instrument that streams need not be asked.
_FIRST_POLL_S = 0.4
# A reply that is held may be the tail of a streamed line. The next tells, so it is asked for soon,
# though not so soon that the two pass for a quick stream.
_CONFIRMING_POLL_S = 3.0


class PolledProtocol(LineProtocol):
    """Sends `poll` every `poll_s`, but not while a reply is due or readings come unasked."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.waiting = False
        self._since_s = 0.0

    def poll(self) -> bytes:
        """The next question, or nothing. `waiting` is still true if the last got no reading."""
        raise NotImplementedError

    def opened(self, now: Now) -> list[Output]:
        self._since_s = now.monotonic_s + _FIRST_POLL_S - self.options["poll_s"]
        return super().opened(now)

    def answered(self, now: Now) -> None:
        if not self.waiting:
            self._since_s = now.monotonic_s
        self.waiting = False

    def tick(self, now: Now) -> list[Output]:
        outputs, poll_s = super().tick(now), self.options["poll_s"]
        if self.hold.is_holding:
            poll_s = min(poll_s, _CONFIRMING_POLL_S)
        pause_s = max(poll_s, REPLY_TIMEOUT_S) if self.waiting else poll_s
        if not poll_s or now.monotonic_s - self._since_s < pause_s:
            return outputs
        return outputs + self.ask(self.poll(), now)

    def ask(self, question: bytes, now: Now) -> list[Output]:
        self._since_s, self.waiting = now.monotonic_s, bool(question)
        return [Send(question)] if question else []


class PolledSimulator(Simulator):
    """Answers commands that end in a carriage return."""

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        self._pending = b""
        if not options["poll_s"]:
            self.interval_s = 1.0

    def answer(self, command: bytes, time_s: float) -> bytes:
        raise NotImplementedError

    def receive(self, data: bytes) -> bytes:
        *commands, self._pending = (self._pending + data).split(b"\r")
        time_s = self.scene.clock.utc_s()
        return b"".join(self.answer(command.strip(), time_s) for command in commands)
