"""Lippmann 4point light 10W, under remote control.

A command is one letter. What the setting letters answer is not known, so each is followed by a
pause. To switch off, `T` is repeated, each time with a question after it:

1. `v` (version), until it is answered. That is no evidence of the current. But replies come in
   order, so no reply after it can be a late one from before the transmitter was switched on.
2. `N` (transmitter voltage), until two replies running are zero. Only that means off.

A meter that never answers `N` is asked `v` instead, and its current stays unconfirmed.
"""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, PortSettings, between, one_of, whole
from tieback.drivers.protocol import Now, Output, Send
from tieback.drivers.protocols.transmitter import OFF, OFF_REPEATS, OFF_SENT, ON, Transmitter
from tieback.drivers.simulation.scene import Scene, Simulator

_FREQUENCIES_HZ = ("0.26", "0.52", "1.04", "2.08", "4.16", "8.33", "12.5", "25")
_CURRENTS_MA = ("0.001", "0.01", "0.1", "1", "5", "15", "50", "100")
_REPLY_S = 2.0
# U0 and U90 in mV, probably after the letter M.
_VOLTAGES = re.compile(rb"(?:.*M)?\s*([+-]?\d{1,9}\.\d+) +([+-]?\d{1,9}\.\d+)\s*", re.DOTALL)
_TRANSMITTER_VOLTAGE = re.compile(rb"\s*N\s*([+-]?\d{1,9}(?:\.\d+)?)\s*V?\s*")
_VERSION = re.compile(rb"v|[1-9]\d*[.,]\d")
_ZERO_V = 0.1
_ZEROS_NEEDED = 2  # one could be 10.0 that has lost a byte
_VOLTAGE_TRIES = 2
_REMINDER_S = 5.0  # while off is unconfirmed, T goes on being sent


class Lippmann(Transmitter):
    off_command = b"T"
    caution = "the current is not read back: poor contact at A or B makes R too low"

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._frequency_letter = "abcdefgh"[_FREQUENCIES_HZ.index(options["frequency_hz"])]
        self._current_letter = "mnopqrst"[_CURRENTS_MA.index(options["current_ma"])]
        self._to_send = ""
        self._sent = ""  # the letter under way
        self._due_s = 0.0
        self._has_voltage = False
        self._voltage_tries = _VOLTAGE_TRIES if options["confirm"] == "voltage" else 0
        self._versions = self._zeros = 0  # replies since the last start

    def start(self, now: Now) -> list[Output]:
        # The current's letter goes twice: if it were lost, R would be wrong with no sign of it.
        settings = f"{self._current_letter}{self._frequency_letter}{self._current_letter}"
        self._to_send = f"{settings}S{'M' * self.options['samples']}"
        self._versions = self._zeros = 0
        return [*self._become(ON, "the operator's key"), self._send_next(now)]

    def switch_off(self, now: Now) -> list[Output]:
        self._to_send = ""
        return [self._send_next(now)]

    def parse(self, line: bytes, now: Now) -> list[Output]:
        if voltages := _VOLTAGES.fullmatch(line):
            if self._sent != "M":
                raise ValueError("not the reply that was due")
            reading = self._resistance(float(voltages[1]), float(voltages[2]), now)
            return [reading, self._send_next(now)]
        if voltage := _TRANSMITTER_VOLTAGE.fullmatch(line):
            return self._take_voltage(abs(float(voltage[1])), now)
        if self._sent in ("M", "") or not line.isascii():
            raise ValueError("not the reply that was due")
        if self._sent != "v" or not _VERSION.search(line):
            return []
        self._versions += 1
        if self._asks_voltage or self._versions < OFF_REPEATS:
            return self.switch_off(now)
        self._sent, self._request, self._versions = "", None, 0
        return self._become(OFF_SENT, "T was repeated and the meter answers, but gives no voltage")

    def tick(self, now: Now) -> list[Output]:
        if now.monotonic_s < self._due_s:
            return []
        if not self._sent:
            self._due_s = now.monotonic_s + _REMINDER_S
            return [Send(b"T")] if self.state == OFF_SENT else []
        if self._sent == "M":
            return self._fail("no reading came; check the electrodes and the cable", now)
        if self._sent not in "vN":
            return [self._send_next(now)]
        if self._sent == "N" and not self._has_voltage:
            self._voltage_tries -= 1
            self._versions = OFF_REPEATS - 1  # T has gone out with each try
            return self.switch_off(now)
        return [*self._unanswered("no answer after T"), *self.switch_off(now)]

    @property
    def _asks_voltage(self) -> bool:
        return self._has_voltage or self._voltage_tries > 0

    def _take_voltage(self, volts: float, now: Now) -> list[Output]:
        if not self._asks_voltage or not self._versions:
            return []
        self._has_voltage = True
        if volts >= _ZERO_V:
            self._zeros = 0
            still_on = self._become(ON, f"the transmitter voltage is {volts:g} after T")
            return [*still_on, *self.switch_off(now)]
        if self._sent != "N":
            return []
        self._zeros += 1
        if self._zeros < _ZEROS_NEEDED:
            return self.switch_off(now)
        self._sent, self._request, self._zeros = "", None, 0
        return self._become(OFF, "the transmitter voltage is zero")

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
        if not self._to_send:
            self._to_send = "TN" if self._versions and self._asks_voltage else "Tv"
        self._sent, self._to_send = self._to_send[0], self._to_send[1:]
        measuring_s = 4 / float(self.options["frequency_hz"])
        waits_s = {"M": _REPLY_S + measuring_s, "v": _REPLY_S, "N": _REPLY_S}
        self._due_s = now.monotonic_s + waits_s.get(self._sent, self.options["pause_s"])
        return Send(self._sent.encode())


class LippmannSimulator(Simulator):
    _CONTACT_OHM = 2000.0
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
            elif letter == "N":
                said += f"N{self._CONTACT_OHM * self._current_a * self.transmitting:.2f}\r"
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
    "reply to N (transmitter voltage) is taken to be that letter and a number, like the others; "
    "its unit and its limit are not known. So it only confirms that the transmitter is off, and "
    "the current is not read back: if the ground will not take it, R comes out too low.",
    wiring="The maker's serial cable, without flow control. Put the instrument in remote mode.",
    port=PortSettings(baud=19200),
    options={
        "current_ma": Option(", ".join(_CURRENTS_MA), one_of(*_CURRENTS_MA), "15"),
        "frequency_hz": Option(", ".join(_FREQUENCIES_HZ), one_of(*_FREQUENCIES_HZ), "4.16"),
        "samples": Option("readings each time the key is pressed", whole(1, 20), 2),
        "confirm": Option(
            "voltage, or none for a meter whose voltage does not fall to zero when it is off",
            one_of("voltage", "none"),
            "voltage",
        ),
        "pause_s": Option("wait after each setting letter", between(0, 5), 0.5),
    },
    protocol=Lippmann,
    simulator=LippmannSimulator,
)
