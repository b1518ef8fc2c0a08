"""Paroscientific Digiquartz barometers.

A message is `*`, two digits each of destination and source, and a body. A reply need not name its
quantity or its unit, so the unit is asked for first and only one question is ever outstanding.
Nothing that is sent changes a stored setting.
"""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, one_of, unit_of, whole
from tieback.drivers.lines import NeedsSetting
from tieback.drivers.polling import POLL_OPTIONS, PolledProtocol, PolledSimulator
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.readings import Reading
from tieback.drivers.units import Unit, find_unit, parse_unit

_MESSAGE = re.compile(r"\*(\d\d)(\d\d)(.+)")
_SETTING = re.compile(r"(?:(UN|TU) *= *)?(\d)")
# The setting SU puts underscores between the parts. Whatever follows the number must be a unit.
_VALUE = re.compile(r"_? *(?P<number>[+-]?\d*\.\d+)[_ ]*(?P<suffix>.*)")
# A streamed pressure would pass for the temperature, so none is asked for this soon after one.
_ROUNDS_AFTER_STREAM = 30
# By the code in the reply. Pressure code 0 is a unit of the owner's own.
_UNITS = {
    "UN": (None, "psi", "hPa", "bar", "kPa", "MPa", "inHg", "mmHg", "mH2O"),
    "TU": ("C", "F"),
}


class Digiquartz(PolledProtocol):
    shows_cut_lines = True
    marker = b"*"

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._units: dict[str, str | None] = {}  # as the instrument gave them
        self._asked = ""  # the outstanding question
        self._next: list[str] = []
        self._rounds_to_wait = 0  # before the temperature is asked for again
        self._unanswered = not options["poll_s"]

    def opened(self, now: Now) -> list[Output]:
        super().opened(now)
        return self.ask(self._question("UN"), now) if self.options["poll_s"] else []

    def poll(self) -> bytes:
        if self.waiting:
            # A late reply must not answer the next question, and this one's cannot be mistaken.
            self._unanswered |= self._asked == "UN"
            self._next = []
            return self._question("UN")
        if not self._next:
            self._next = ["P3"]
            self._rounds_to_wait -= 1
            if self.options["thermometer"] == "yes" and self._rounds_to_wait < 0:
                self._next.append("TT" if "TU" in self._units else "TU")
        return self._question(self._next.pop(0))

    def parse(self, line: bytes, now: Now) -> list[Output]:
        message = _MESSAGE.fullmatch(line.decode("ascii").strip())
        if not message:
            raise ValueError("not a Digiquartz message")
        destination, source, body = int(message[1]), int(message[2]), message[3].strip()
        if source == 0:
            return []  # our own command, passed round the loop
        if (destination, source) != (0, self.options["address"]):
            raise ValueError(f"from sensor {source}; to read it, set the option address={source}")
        if setting := _SETTING.fullmatch(body):
            return self._take_unit(setting[1] or self._asked, int(setting[2]))
        if not (value := _VALUE.fullmatch(body)):
            raise ValueError("not a reading")
        asked = self._asked
        if asked in ("P3", "TT"):
            self._asked = ""
        else:
            self._rounds_to_wait = _ROUNDS_AFTER_STREAM
        unit = self._unit(value["suffix"], is_temperature=asked == "TT")
        return [Reading(unit.quantity, unit.convert(float(value["number"])), now.utc_s)]

    def _unit(self, suffix: str, is_temperature: bool) -> Unit:
        printed = find_unit(suffix)
        if printed and printed.quantity == "pressure":
            return self._pressure_unit(printed.name)
        if printed and printed.quantity == "air_temperature" and is_temperature:
            return printed
        if suffix:
            raise NeedsSetting(
                f"{suffix!r} after the value is not a unit of absolute pressure; "
                "switch off its tare and anything else that it adds"
            )
        if is_temperature:
            return parse_unit(str(self._units["TU"]), "unit")
        return self._pressure_unit(self._units.get("UN"))

    def _question(self, command: str) -> bytes:
        self._asked = command
        return f"*{self.options['address']:02}00{command}\r\n".encode()

    def _take_unit(self, setting: str, code: int) -> list[Output]:
        if code >= len(_UNITS.get(setting, ())):
            raise ValueError("not a unit code")
        unit, before = _UNITS[setting][code], self._units.get(setting)
        self._units[setting] = unit
        if self._asked == setting:
            self._asked, self.waiting = "", False
        return [Notice("unit", f"the instrument reads in {unit}")] if unit != before else []

    def _pressure_unit(self, said: str | None) -> Unit:
        given = self.options["unit"]
        if said and given and parse_unit(said, "unit").factor != parse_unit(given, "unit").factor:
            raise NeedsSetting(f"it reads in {said}, not {given}; remove the option unit")
        if unit := said or given:
            return parse_unit(unit, "unit")
        if self._unanswered or "UN" in self._units:
            raise NeedsSetting("it has not said its unit; set the option unit, such as unit=hPa")
        raise ValueError("waiting to hear its unit")


class DigiquartzSimulator(PolledSimulator):
    """A MET model. Unless told otherwise it reads in psi, so an assumed hPa would show."""

    def record(self, time_s: float) -> bytes:
        unit = parse_unit(self.options["unit"] or "psi", "unit")
        pressure_hpa = self.scene.pressure_hpa(time_s) + self.random.gauss(0, 0.002)
        return self._reply(f"{pressure_hpa / unit.factor:#.8g}")

    def answer(self, command: bytes, time_s: float) -> bytes:
        body = command.removeprefix(b"*%02d00" % self.options["address"])
        if body == b"P3":
            return self.record(time_s)
        if body == b"TT":
            return self._reply(f"{self.scene.air_temperature_c(time_s):.2f}")
        if body == b"UN":
            unit = self.options["unit"] or "psi"
            return self._reply(f"UN={_UNITS['UN'].index(unit) if unit in _UNITS['UN'] else 0}")
        return self._reply("TU=0") if body == b"TU" else b""

    def _reply(self, body: str) -> bytes:
        return f"*00{self.options['address']:02}{body}\r\n".encode()


DRIVER = Driver(
    name="digiquartz",
    summary="Paroscientific Digiquartz barometer (6000, 1000, 760, MET4), polled or streaming",
    kind="barometer",
    evidence="Captures of five installations for the pressure replies; NCAR's NIDAS and a MET4 "
    "server for the commands; the digiquartz_pressure driver for the underscore before a value. "
    "The maker's command reference was not available.",
    unknowns="The exact reply to the unit question, beyond that it ends in the unit's code. "
    "How it spells a unit after the value, and how it marks a tare: a known unit there is used, "
    "and anything else is refused. A tare that is not marked cannot be seen.",
    wiring="RS-232. One known installation runs at baud=57600.",
    options={
        "unit": Option("needed only if it does not say its own", unit_of("pressure")),
        "address": Option("the sensor's number", whole(1, 98), 1),
        "thermometer": Option("yes polls a MET model's air temperature", one_of("no", "yes"), "no"),
        **POLL_OPTIONS,
    },
    protocol=Digiquartz,
    simulator=DigiquartzSimulator,
    signature=rb"\*00\d\d_? *[+-]?\d*\.\d+",
)
