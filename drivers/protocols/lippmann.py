"""Lippmann 4point light 10W, under remote control.

A command is one letter. What the setting letters answer is not known, so each is followed by a
pause, and `T` (transmitter off) by `v`, whose reply shows that the instrument was listening.
"""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, PortSettings, between, one_of, whole
from tieback.drivers.protocol import Now, Output, Send
from tieback.drivers.protocols.transmitter import Transmitter
from tieback.drivers.simulation.scene import Scene, Simulator

_FREQUENCIES_HZ = ("0.26", "0.52", "1.04", "2.08", "4.16", "8.33", "12.5", "25")
_CURRENTS_MA = ("0.001", "0.01", "0.1", "1", "5", "15", "50", "100")
_REPLY_S = 2.0
# U0 and U90 in mV, probably after the letter M.
_VOLTAGES = re.compile(rb"(?:.*M)?\s*([+-]?\d{1,9}\.\d+) +([+-]?\d{1,9}\.\d+)\s*", re.DOTALL)


class Lippmann(Transmitter):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._frequency_letter = "abcdefgh"[_FREQUENCIES_HZ.index(options["frequency_hz"])]
        self._current_letter = "mnopqrst"[_CURRENTS_MA.index(options["current_ma"])]
        self._to_send = ""
        self._sent = ""  # the letter under way
        self._due_s = 0.0

    def start(self, now: Now) -> list[Output]:
        readings = "M" * self.options["samples"]
        self._to_send = f"{self._frequency_letter}{self._current_letter}S{readings}Tv"
        return [*self._current_is("on", "the operator's key"), self._send_next(now)]

    def switch_off(self, now: Now) -> list[Output]:
        self._to_send = "Tv"
        return [self._send_next(now)]

    def parse(self, line: bytes, now: Now) -> list[Output]:
        voltages = _VOLTAGES.fullmatch(line)
        if voltages and self._sent == "M":
            reading = self._resistance(float(voltages[1]), float(voltages[2]), now)
            return [reading, self._send_next(now)]
        if voltages or self._sent in ("M", "") or not line.isascii():
            raise ValueError("not the reply that was due")
        if self._sent != "v":
            return []
        self._sent, self._request = "", None
        return self._current_is("off", "the instrument answered after T")

    def tick(self, now: Now) -> list[Output]:
        if not self._sent or now.monotonic_s < self._due_s:
            return []
        if self._sent == "M":
            return self._fail("no reading came; check the electrodes and the cable", now)
        if self._sent != "v":
            return [self._send_next(now)]
        if self.current != "on":
            return self.switch_off(now)
        return [*self._current_is("unknown", "no answer after T"), *self.switch_off(now)]

    def closing(self, now: Now) -> list[Output]:
        return [Send(b"T"), *super().closing(now)]

    def _resistance(self, in_phase_mv: float, quadrature_mv: float, now: Now) -> Output:
        current_ma = float(self.options["current_ma"])
        return self._reading(
            "resistance",
            in_phase_mv / current_ma,
            now,
            voltage_v=in_phase_mv / 1000,
            quadrature_v=quadrature_mv / 1000,
            current_a=current_ma / 1000,
            frequency_hz=float(self.options["frequency_hz"]),
            frequency_letter=self._frequency_letter,
        )

    def _send_next(self, now: Now) -> Send:
        self._sent, self._to_send = self._to_send[0], self._to_send[1:]
        measuring_s = 4 / float(self.options["frequency_hz"])
        waits_s = {"M": _REPLY_S + measuring_s, "v": _REPLY_S}
        self._due_s = now.monotonic_s + waits_s.get(self._sent, self.options["pause_s"])
        return Send(self._sent.encode())


class LippmannSimulator(Simulator):
    _AMPERES = {
        "m": 1e-6,
        "n": 1e-5,
        "o": 1e-4,
        "p": 1e-3,
        "q": 5e-3,
        "r": 0.015,
        "s": 0.05,
        "t": 0.1,
    }

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        self.triggers = 0
        self.transmitting = False
        self._current_a = 1e-6

    def receive(self, data: bytes) -> bytes:
        said = ""
        for letter in data.decode("latin-1"):
            self._current_a = self._AMPERES.get(letter, self._current_a)
            if letter in "ST":
                self.transmitting = letter == "S"
                self.triggers += self.transmitting
            elif letter == "M":
                millivolts = 1000 * self.scene.spread.volts(self._current_a * self.transmitting)
                said += f"M{millivolts:.4f} {-0.003 * millivolts:.4f}\r"
            elif letter == "v":
                said += "vsimulated\r"
        return said.encode()


DRIVER = Driver(
    name="lippmann",
    summary="Lippmann 4point light 10W, triggered from the resistivity tab",
    kind="resistivity",
    evidence="The MARTAS observatory logger's driver, and the relation R = U0/I in real GeoTest "
    "files. Neither the maker's protocol nor a capture was found.",
    unknowns="Error replies, settling time, and the frequencies of units set for 60 Hz mains. The "
    "current is not read back: if the ground will not take it, R comes out too low.",
    wiring="The maker's serial cable, without flow control. Put the instrument in remote mode.",
    port=PortSettings(baud=19200),
    options={
        "current_ma": Option(", ".join(_CURRENTS_MA), one_of(*_CURRENTS_MA), "15"),
        "frequency_hz": Option(", ".join(_FREQUENCIES_HZ), one_of(*_FREQUENCIES_HZ), "4.16"),
        "samples": Option("readings each time the key is pressed", whole(1, 20), 2),
        "pause_s": Option("wait after each setting letter", between(0, 5), 0.5),
    },
    protocol=Lippmann,
    simulator=LippmannSimulator,
)
