"""ABEM Terrameter SAS 1000 and 4000, under remote control.

Each command ends in `!` and is acknowledged by `#`; the next waits for that. Between measurements
the instrument is left in mode 0, in which a stray `TRG` has nothing to measure.

A `#` does not say which command it answers, so it may be a late one. From `TRG`, or from the `!`
that says that measuring has begun, the current is therefore on until a record or an error code
comes. After that, `OPM 0` must be acknowledged twice.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers import typed
from tieback.drivers.driver import Driver, Option, PortSettings, between, one_of, whole
from tieback.drivers.protocol import Now, Output, Send
from tieback.drivers.protocols.transmitter import OFF, ON, Transmitter
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.scene import Scene, Simulator

_OFF, _TRIGGER = b"OPM 0!", b"TRG!"
_ACKNOWLEDGE_S = 3.0
_ACKNOWLEDGEMENTS_NEEDED = 2
# Between two off commands, so that a repeated `#` cannot pass for two answers.
_PAUSE_S = 0.3
_ERROR_CODE = re.compile(rb"[ -~]*\d[ -~]*")
# CH<channel> <I mA>,<V volts>,<std dev %>,<stacks>[,<chargeability>,<its error> ...];
_RECORD = re.compile(rb"CH([1-4])[ ,:]+([^;]*);\s*$")


class Terrameter(Transmitter):
    off_command = _OFF

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._to_send: list[bytes] = []
        self._sent: bytes | None = None  # the command that awaits its acknowledgement
        self._due_s = math.inf
        # The manual's own example takes a fifth longer than its formula.
        cycle_s = 4 * (options["delay_s"] + options["acquire_s"])
        self._longest_s = 1.5 * cycle_s * options["stacks"] + 10
        self._may_be_measuring = False
        self._measuring_until_s = -math.inf
        self._record_due = False
        self._acknowledged_s: list[float] = []  # of the off commands answered without a break

    def start(self, now: Now) -> list[Output]:
        timing = "{current_ma:.0f},0,{mains_hz},{delay_s:.1f},{acquire_s:.1f}".format(
            **self.options
        )
        stacks = self.options["stacks"]
        stacking = f"{min(2, stacks)},{stacks},1.0,0"
        self._to_send = [f"STR {timing}!".encode(), f"SAS {stacking}!".encode(), _TRIGGER]
        self._acknowledged_s = []
        return [*self._become(ON, "the operator's key"), self._send(b"OPM 2!", now)]

    def switch_off(self, now: Now) -> list[Output]:
        self._to_send = []
        return [self._send(_OFF, now)]

    def receive(self, data: bytes, now: Now) -> list[Output]:
        # The marks come without a line end. Taken as one, they cannot splice a garbled number.
        outputs: list[Output] = []
        for piece in re.split(rb"([#!])", data):
            outputs += super().receive(b"\n" if piece in (b"#", b"!") else piece, now)
            if piece == b"#":
                outputs += self._acknowledged(now)
            elif piece == b"!":
                outputs += self._measuring_began(now)
        return outputs

    def parse(self, line: bytes, now: Now) -> list[Output]:
        try:
            channel, resistance_ohm, details = _parse_record(line)
        except ValueError:
            if self._record_due:
                # It may be an error code or mere noise, so the record is still waited for.
                self.failure = f"the instrument said {line.decode('latin-1').strip()[:40]!r}"
                self._due_s = min(self._due_s, now.monotonic_s + _ACKNOWLEDGE_S)
            if _ERROR_CODE.fullmatch(line):
                self._measuring_ended()
            raise
        self._measuring_ended()
        if channel != 1 or not self._record_due:
            return [Reading("resistance", resistance_ohm, now.utc_s, details=details)]
        self._record_due, self.failure = False, ""
        return [self._reading("resistance", resistance_ohm, now, **details), *self.switch_off(now)]

    def tick(self, now: Now) -> list[Output]:
        if now.monotonic_s < self._due_s:
            return []
        if self._sent is None:
            return self.switch_off(now)
        if self._sent != _OFF:
            return self._fail(self.failure or f"no answer to {self._sent.decode()}", now)
        self._acknowledged_s = []
        if now.monotonic_s < self._measuring_until_s:  # it does not answer while it measures
            return self.switch_off(now)
        return [*self._unanswered("no answer to OPM 0"), *self.switch_off(now)]

    def _measuring_began(self, now: Now) -> list[Output]:
        self._may_be_measuring, self._acknowledged_s = True, []
        self._measuring_until_s = now.monotonic_s + self._longest_s
        news = self._become(ON, "the meter says that it is measuring")
        return news if self._sent in (_TRIGGER, _OFF) else [*news, *self.switch_off(now)]

    def _measuring_ended(self) -> None:
        if self._may_be_measuring:
            self._may_be_measuring, self._acknowledged_s = False, []
            self._measuring_until_s = -math.inf

    def _acknowledged(self, now: Now) -> list[Output]:
        if self._to_send:
            return [self._send(self._to_send.pop(0), now)]
        if self._sent != _OFF:
            return []
        self._acknowledged_s.append(now.monotonic_s)
        self._sent, self._due_s = None, now.monotonic_s + _PAUSE_S
        # If the record was lost, the meter must answer for longer than it could have measured.
        needed_s = self._longest_s if self._may_be_measuring else 0.0
        answered_s = now.monotonic_s - self._acknowledged_s[0]
        if len(self._acknowledged_s) < _ACKNOWLEDGEMENTS_NEEDED or answered_s < needed_s:
            return []
        self._measuring_ended()
        self._request, self._record_due = None, False
        self._due_s, self._acknowledged_s = math.inf, []
        return self._become(OFF, "no measurement is under way, and OPM 0 was acknowledged twice")

    def _send(self, command: bytes, now: Now) -> Send:
        self._sent, self._due_s = command, now.monotonic_s + _ACKNOWLEDGE_S
        if command == _TRIGGER:
            self._may_be_measuring = self._record_due = True
            self._due_s += self._longest_s
        return Send(command)


def _parse_record(line: bytes) -> tuple[int, float, dict[str, float]]:
    found = _RECORD.search(line)
    fields = [field.strip() for field in found[2].decode("latin-1").split(",")] if found else []
    if not found or len(fields) < 4 or len(fields) % 2 or not all(map(typed.is_number, fields)):
        raise ValueError("not a CH record")
    current_ma, voltage_v, sd_percent, stacks = map(float, fields[:4])
    if not 0.001 <= current_ma <= 1000:
        raise ValueError("the current is not between 0 and 1000 mA")
    if abs(voltage_v) > 1000:
        raise ValueError("the voltage is over 1000 V")
    details = {"voltage_v": voltage_v, "current_a": current_ma / 1000, "sd_percent": sd_percent}
    channel = int(found[1])
    return channel, 1000 * voltage_v / current_ma, {**details, "stacks": stacks, "channel": channel}


class TerrameterSimulator(Simulator):
    """Runs one command at a time, and none while it measures."""

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        self.triggers = 0
        self.mode = 0
        self._heard = b""
        self._current_ma, self._cycle_s = 200.0, 3.2
        self._done_s: float | None = None

    @property
    def transmitting(self) -> bool:
        return self._done_s is not None

    def receive(self, data: bytes) -> bytes:
        self._heard += data
        return self.tick()

    def tick(self) -> bytes:
        said, time_s = b"", self.scene.clock.utc_s()
        if self._done_s is not None and time_s >= self._done_s:
            volts, self._done_s = self.scene.spread.volts(self._current_ma / 1000), None
            said += f"CH1 {self._current_ma:g},{volts:.6f},0.10,2;\r\n".encode()
        while self._done_s is None and b"!" in self._heard:
            command, _, self._heard = self._heard.partition(b"!")
            said += b"#" + self._run(command.decode("latin-1"), time_s)
        return said

    def _run(self, command: str, time_s: float) -> bytes:
        word, _, rest = command.partition(" ")
        numbers = [float(text) for text in rest.split(",") if typed.is_number(text)]
        if word == "OPM" and numbers:
            self.mode = int(numbers[0])
        elif word == "STR" and len(numbers) == 5:
            self._current_ma, self._cycle_s = numbers[0], 4 * (numbers[3] + numbers[4])
        elif word == "TRG" and self.mode == 2:
            self.triggers += 1
            self._done_s = time_s + 2 * self._cycle_s
            return b"!"
        return b""


DRIVER = Driver(
    name="terrameter",
    summary="ABEM Terrameter SAS 1000 or 4000, triggered from the resistivity tab",
    kind="resistivity",
    evidence="The remote-control appendices of ABEM's manual GGEO-100049. No capture was found.",
    unknowns="How error codes and numbers are written, and which menu item starts remote control. "
    "No abort command is known, so a measurement once triggered runs to its end. Only channel 1 "
    "is filed under the electrodes.",
    wiring="ABEM's serial cable; its pins are not known. DTR, which it needs, is raised. "
    "Match the baud rate in its main menu.",
    port=PortSettings(baud=115200),
    options={
        "current_ma": Option("the most to send; it may choose less", between(1, 1000), 200.0),
        "mains_hz": Option("50 or 60", one_of("50", "60"), "50"),
        "delay_s": Option("wait before each acquisition", between(0, 4), 0.3),
        "acquire_s": Option("length of each acquisition", between(0.1, 4), 0.5),
        "stacks": Option("the most cycles to stack", whole(1, 50), 4),
    },
    protocol=Terrameter,
    simulator=TerrameterSimulator,
)
