"""A LaCoste & Romberg's feedback or CPI voltage, read through a SCPI bench meter.

Volts are what is stored, so correcting `mgal_per_volt` later corrects every result.
"""

from collections.abc import Mapping
from typing import Any

from tieback.drivers import typed
from tieback.drivers.driver import Driver, Option, between
from tieback.drivers.errors import InputError
from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Now, Output, Send
from tieback.drivers.protocols import scpi
from tieback.drivers.protocols.feedback import STEADY_OPTIONS
from tieback.drivers.readings import Reading

_SET_UP = b"SYST:REM\nCONF:VOLT:DC\n"
_REPLY_TIMEOUT_S = 5.0


class Voltmeter(LineProtocol):
    shows_cut_lines = True

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._asked_s = 0.0
        self._waiting = False

    def opened(self, now: Now) -> list[Output]:
        return [Send(_SET_UP), self._ask(now)]

    def tick(self, now: Now) -> list[Output]:
        waited_s = now.monotonic_s - self._asked_s
        if self._waiting and waited_s > _REPLY_TIMEOUT_S:
            # A meter that was switched off wakes in local mode. 0x03 drops what it had begun.
            return [Send(b"\x03" + _SET_UP), self._ask(now)]
        if not self._waiting and waited_s >= self.options["poll_s"]:
            return [self._ask(now)]
        return []

    def parse(self, line: bytes, now: Now) -> list[Output]:
        self._waiting = False
        return [Reading("feedback_voltage", scpi.parse_reading(line), now.utc_s)]

    def closing(self, now: Now) -> list[Output]:
        return [*super().closing(now), Send(b"\x03SYST:LOC\n")]

    def _ask(self, now: Now) -> Send:
        self._asked_s, self._waiting = now.monotonic_s, True
        return Send(b"READ?\n")


class VoltmeterSimulator(scpi.MeterSimulator):
    suggested_options = {"mgal_per_volt": "2"}

    def measure(self, time_s: float) -> float:
        volts = self.scene.meter.feedback_mgal(time_s) / self.options["mgal_per_volt"]
        return float(volts + self.options["zero_v"])


def _sensitivity(text: str, what: str) -> float:
    value = typed.number(text, what, -1e4, 1e4)
    if value == 0:
        raise InputError(f"{what} cannot be 0")
    return value


DRIVER = Driver(
    name="voltmeter",
    summary="LaCoste & Romberg feedback or CPI volts through a SCPI meter, plus the typed dial",
    kind="gravimeter",
    evidence="The HP/Agilent 34401A user's guide, a bench log of that meter, and the MVR "
    "feedback manual. No source shows the two wired together.",
    unknowns="The mGal per volt and polarity of any gravimeter. A CPI shows beam position, "
    "so keep the beam near its reading line.",
    wiring="Null-modem cable with DTR and DSR wired. Choose RS-232, 9600 baud and no parity on "
    "the meter's panel.",
    port=scpi.PORT,
    options={
        "mgal_per_volt": Option(
            "signed; find it by turning the dial in known steps at one station",
            _sensitivity,
            required=True,
        ),
        "zero_v": Option("volts with the beam on its reading line", between(-100, 100), 0.0),
        "poll_s": Option("seconds between readings", between(0.01, 60), 0.5),
        **STEADY_OPTIONS,
    },
    protocol=Voltmeter,
    simulator=VoltmeterSimulator,
)
