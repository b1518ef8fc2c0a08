"""A SCPI voltmeter across M and N, or an ammeter in the current loop: one instrument for each.

The crew switches the current by hand. The ammeter is polled all the time, so that the screen can
say when current flows; a value is kept as a reading only when the operator asks for it.

The current is never called off. Zero amperes is also an open circuit, with the full voltage at
the break.
"""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, between, one_of
from tieback.drivers.protocol import Now, Output, Rejected, Send
from tieback.drivers.protocols import scpi
from tieback.drivers.protocols.transmitter import NONE_SEEN, ON, UNKNOWN, Transmitter

# A meter that was switched off wakes in local mode. 0x03 drops what it had begun.
_SET_UP = {
    "volts": b"\x03SYST:REM\nCONF:VOLT:DC\nINP:IMP:AUTO ON\n",
    "amperes": b"\x03SYST:REM\nCONF:CURR:DC\n",
}
_REPLY_S = 5.0
_LEAST_CURRENT_A = 5e-5


class Multimeter(Transmitter):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.latest: float | None = None  # None while the meter gives no value
        self._is_ammeter = options["measures"] == "amperes"
        self._asked_s = 0.0
        self._waiting = False
        self._for_request = False  # whether the reply due was asked for after the operator's key

    def ready(self) -> bool:
        return self.latest is not None and not self.busy

    def opened(self, now: Now) -> list[Output]:
        return [Send(_SET_UP[self.options["measures"]]), self._ask(now)]

    def start(self, now: Now) -> list[Output]:
        return [] if self._waiting else [self._ask(now)]

    def switch_off(self, now: Now) -> list[Output]:
        """Only the crew can."""
        self._request, self._for_request = None, False
        return []

    def parse(self, line: bytes, now: Now) -> list[Output]:
        try:
            self.latest = value = scpi.parse_reading(line)
        except scpi.Overload as error:
            self._waiting = False
            flowing = self._become(ON, str(error)) if self._is_ammeter else []
            return [Rejected(line, str(error)), *flowing, *self._no_value(str(error), now)]
        outputs: list[Output] = []
        if self._is_ammeter:
            is_on = abs(value) >= _LEAST_CURRENT_A
            outputs += self._become(ON if is_on else NONE_SEEN, f"{1000 * value:.4g} mA")
        if self._for_request:
            outputs.append(self._reading("current" if self._is_ammeter else "voltage", value, now))
            self.switch_off(now)
        self._waiting = False
        return outputs

    def tick(self, now: Now) -> list[Output]:
        waited_s = now.monotonic_s - self._asked_s
        if not self._waiting:
            return [self._ask(now)] if self.busy or waited_s >= self.options["poll_s"] else []
        if waited_s < _REPLY_S:
            return []
        why = "the meter does not answer"
        doubt = self._become(UNKNOWN, why) if self.state == ON else []
        # The crew can switch on unseen. That is an alarm now, but no event for a later day.
        self.state = self.state and UNKNOWN
        return [*doubt, *self._no_value(why, now), *self.opened(now)]

    def closing(self, now: Now) -> list[Output]:
        return [*super().closing(now), Send(b"\x03SYST:LOC\n")]

    def _no_value(self, why: str, now: Now) -> list[Output]:
        self.latest = None
        return self._fail(why, now) if self.busy else []

    def _ask(self, now: Now) -> Send:
        self._asked_s, self._waiting, self._for_request = now.monotonic_s, True, self.busy
        return Send(b"READ?\n")


class MultimeterSimulator(scpi.MeterSimulator):
    suggested_options = {"measures": "volts"}

    def measure(self, time_s: float) -> float:
        spread = self.scene.spread
        current_a = spread.battery_a(time_s)
        if self.options["measures"] == "amperes":
            return current_a + self.random.gauss(0, 1e-6)
        return spread.volts(current_a) + spread.self_potential_v


DRIVER = Driver(
    name="multimeters",
    summary="A SCPI voltmeter and ammeter, set up as two instruments, with the current reversed "
    "by hand",
    kind="resistivity",
    evidence="The HP/Agilent 34401A user's guide, and a bench log of that meter reading volts.",
    unknowns="Other makes of meter. The laptop cannot switch the current; it only shows what the "
    "ammeter reads.",
    wiring="Voltmeter: HI to M, LO to N. Ammeter: between the reversing switch and A, so that it "
    "reads both signs. Each has a null-modem cable with DTR and DSR wired; choose RS-232, 9600 "
    "baud and no parity on its panel.",
    port=scpi.PORT,
    options={
        "measures": Option("volts or amperes", one_of("volts", "amperes"), required=True),
        "poll_s": Option("seconds between looks at the meter", between(0.01, 5), 0.5),
    },
    protocol=Multimeter,
    simulator=MultimeterSimulator,
)
