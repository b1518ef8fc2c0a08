"""Vaisala PTB210, PTB220 and PTB330 barometers.

The owner's FORM setting lays out the line, and is never overwritten. So the pressure is taken only
where the line leaves no doubt; otherwise the owner is asked for its column or its unit.
"""

import re
from typing import NamedTuple

from tieback.drivers.driver import Driver, Option, PortSettings, one_of, unit_of, whole
from tieback.drivers.lines import NeedsSetting
from tieback.drivers.polling import POLL_OPTIONS, PolledProtocol, PolledSimulator
from tieback.drivers.protocol import Now, Output
from tieback.drivers.readings import Reading
from tieback.drivers.units import Unit, find_unit, parse_unit

# An optional label and `=`, a number or the stars of a missing one, and perhaps a unit.
_FIELD = re.compile(
    r"(?:(?P<label>[A-Za-z]\w*) *[=:] *|(?P<bare>QNH|QFE|HCP|P[123]?) +|(?<![^\s,;]))"
    r"(?P<value>[+-]?\d+(?:\.\d+)?|\*[*.]*|/{3,})"
    r"(?: *(?!QNH|QFE|HCP|P[123]? )(?P<unit>['%A-Za-z]\w*)\b(?! *[=:]))?(?![^\s,;])"
)
_MEASURED = ("P", "PRESSURE")
_HEIGHT_CORRECTED = ("QNH", "QFE", "HCP")


class _Field(NamedTuple):
    label: str
    value: str
    unit: str


class Vaisala(PolledProtocol):
    def poll(self) -> bytes:
        address = "" if self.options["address"] is None else self.options["address"]
        command = f"{address}.P" if self.options["model"] == "ptb210" else f"SEND {address}"
        return f"{command.strip()}\r".encode()

    def parse(self, line: bytes, now: Now) -> list[Output]:
        # With echo on, our command comes back, and a prompt stands before the next line.
        text = line.decode("ascii").strip("> \t")
        if not text or text.upper() == self.poll().decode().strip():
            return []
        field = self._choose(
            [
                _Field((one["label"] or one["bare"] or "").upper(), one["value"], one["unit"] or "")
                for one in _FIELD.finditer(text)
            ]
        )
        if field.label in _HEIGHT_CORRECTED:
            raise NeedsSetting(f"{field.label} is corrected for height; put P in its FORM")
        if field.value[0] in "*/":
            raise ValueError("the barometer has no value")
        return [Reading("pressure", self._unit(field).convert(float(field.value)), now.utc_s)]

    def _choose(self, fields: list[_Field]) -> _Field:
        column = self.options["column"]
        if len(fields) < (column or 1):
            raise ValueError("too few numbers")
        if column:
            return fields[int(column) - 1]
        labelled = [one for one in fields if one.label in _MEASURED]
        pressures = [one for one in fields if find_unit(one.unit, "pressure")]
        for candidates in (labelled, pressures, fields):
            if len(candidates) == 1:
                return candidates[0]
        raise NeedsSetting(f"which of {len(fields)} numbers is the pressure? Set the option column")

    def _unit(self, field: _Field) -> Unit:
        given = find_unit(self.options["unit"] or "")
        printed = find_unit(field.unit, "pressure")
        if field.unit and not printed:
            raise NeedsSetting(f"{field.unit} is not a known unit of pressure; set it to hPa")
        if printed and given and printed.factor != given.factor:
            raise NeedsSetting(
                f"it prints {printed.name}, not {given.name}; remove the option unit"
            )
        if unit := printed or given:
            return unit
        raise NeedsSetting("it prints no unit; set the option unit, such as unit=hPa")


class VaisalaSimulator(PolledSimulator):
    """A PTB330 echoes and prompts, as it does from the factory."""

    def record(self, time_s: float) -> bytes:
        unit = parse_unit(self.options["unit"] or "hPa", "unit")
        pressure_hpa = self.scene.pressure_hpa(time_s) + self.random.gauss(0, 0.005)
        decimals = 2 if unit.factor <= 1 else 6
        label = "pressure = " if self.options["model"] == "ptb330" else ""
        return f"{label}{pressure_hpa / unit.factor:.{decimals}f} {unit.name}\r\n".encode()

    def answer(self, command: bytes, time_s: float) -> bytes:
        model = self.options["model"]
        understood = re.fullmatch(rb"\d*\.P" if model == "ptb210" else rb"(?i)SEND( \d+)?", command)
        reply = self.record(time_s) if understood else b""
        return command + b"\r\n" + reply + b">" if model == "ptb330" else reply


DRIVER = Driver(
    name="vaisala",
    summary="Vaisala PTB210, PTB220 or PTB330 barometer, polled or streaming",
    kind="barometer",
    evidence="The three user's guides, and the drivers of NCAR's NIDAS and of MSL. No capture.",
    unknowns="The PTB220's factory port settings, and a real PTB210 line. An unlabelled QNH, QFE "
    "or HCP cannot be told from the measured pressure P, so check the barometer's FORM.",
    wiring="RS-232. Any port setting may have been changed in the barometer.",
    port=PortSettings(4800, 7, "E"),
    model_ports={"ptb210": PortSettings(9600, 7, "E"), "ptb220": PortSettings(9600)},
    options={
        "model": Option("ptb210, ptb220 or ptb330", one_of("ptb210", "ptb220", "ptb330"), "ptb330"),
        "unit": Option("needed if the line has none", unit_of("pressure")),
        "column": Option("which number on the line is the pressure, from 1", whole(1, 50)),
        "address": Option("its number on a shared line", whole(0, 255)),
        **POLL_OPTIONS,
    },
    protocol=Vaisala,
    simulator=VaisalaSimulator,
    signature=rb"^>?(?:\w+ *=)? *\d+\.\d+ *(?:hPa|mbar|kPa|inHg|mmHg|psi)\b(?! +[AT]\b)",
)
