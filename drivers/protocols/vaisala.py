"""Vaisala PTB210, PTB220 and PTB330 barometers.

The owner's FORM setting lays out the line, and is never overwritten. So the pressure is taken only
where the line leaves no doubt; otherwise the owner is asked for its column or its unit.
"""

import re
from typing import NamedTuple

from tieback.drivers.driver import Driver, Option, PortSettings, one_of, unit_of, whole
from tieback.drivers.lines import NeedsSetting, error_word, with_error_mark
from tieback.drivers.polling import POLL_OPTIONS, PolledProtocol, PolledSimulator
from tieback.drivers.protocol import Now, Output
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE, Unit, find_unit, parse_unit

# An optional label and `=`, a number or the stars of a missing one, and perhaps a unit.
_FIELD = re.compile(
    r"(?:(?P<label>[A-Za-z]\w*) *[=:] *|(?P<bare>QNH|QFE|HCP|P[123]?) +|(?<![^\s,;]))"
    r"(?P<value>[+-]?\d+(?:\.\d+)?|\*[*.]*|/{3,})"
    r"(?: *(?!QNH|QFE|HCP|P[123]? |OK\b|ERR\b)(?P<unit>['%A-Za-z]\w*)\b(?! *[=:]))?(?![^\s,;])"
)
_MEASURED = ("P", "PRESSURE")
_HEIGHT_CORRECTED = ("QNH", "QFE", "HCP")
# FORM's ERR is a 0 or a 1 for each transducer: three on a PTB220, one to three on a PTB330.
_ERROR_FLAGS = re.compile(r"(?<![\w.:/+-])[01]{1,3}(?![\w.:/-])")
_ALL_TRANSDUCERS = 3
_ERROR_LABELS = ("E", "ER", "STAT", "STATUS")


class _Field(NamedTuple):
    label: str
    value: str
    unit: str

    @property
    def is_missing(self) -> bool:
        return self.value[0] in "*/"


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
        fields = [
            _Field((one["label"] or one["bare"] or "").upper(), one["value"], one["unit"] or "")
            for one in _FIELD.finditer(text)
        ]
        flags = self._error_flags(text, fields)
        is_certain = self.options["error_column"] or len(flags or "") == _ALL_TRANSDUCERS
        if mark := error_word(text) or (is_certain and flags):
            raise ValueError(
                f"the barometer reports an error ({mark}); send it ERRS from a terminal"
            )
        field = self._choose(fields)
        if field.label in _HEIGHT_CORRECTED:
            raise NeedsSetting(f"{field.label} is corrected for height; put P in its FORM")
        if field.is_missing:
            raise ValueError("the barometer has no value")
        reading = Reading(
            "pressure", self._unit(field, fields).convert(float(field.value)), now.utc_s
        )
        return with_error_mark(self, [reading], flags, "set the option error_column")

    def _error_flags(self, text: str, fields: list[_Field]) -> str | None:
        """The ERR field, or what looks like it, unless it is all zeros."""
        column = self.options["error_column"]
        if column is not None:
            if len(fields) < column:
                raise ValueError("too few numbers")
            found = [fields[column - 1].value] if column else []
        else:
            unnamed = _FIELD.sub(lambda one: " " if _is_measurement(one) else one[0], text)
            # A PTB220 always prints three. One or two may also be an address or a tendency code.
            shortest = 1 if self.options["model"] == "ptb330" else _ALL_TRANSDUCERS
            found = [one for one in _ERROR_FLAGS.findall(unnamed) if len(one) >= shortest]
        return max((one for one in found if one.strip("0")), key=len, default=None)

    def _choose(self, fields: list[_Field]) -> _Field:
        column = self.options["column"]
        if len(fields) < (column or 1):
            raise ValueError("too few numbers")
        if column:
            return fields[int(column) - 1]
        labelled = [one for one in fields if one.label in _MEASURED]
        for candidates in (labelled, _pressures(fields), fields):
            if len(candidates) == 1:
                return candidates[0]
        raise NeedsSetting(f"which of {len(fields)} numbers is the pressure? Set the option column")

    def _unit(self, field: _Field, fields: list[_Field]) -> Unit:
        given = find_unit(self.options["unit"] or "")
        printed = find_unit(field.unit, "pressure")
        if not (field.unit or given):
            printed = _shared_unit(fields)
        if field.unit and not printed:
            raise NeedsSetting(f"{field.unit} is not a known unit of pressure; set it to hPa")
        if printed and given and printed.factor != given.factor:
            raise NeedsSetting(
                f"it prints {printed.name}, not {given.name}; remove the option unit"
            )
        if unit := printed or given:
            return unit
        raise NeedsSetting("it prints no unit; set the option unit, such as unit=hPa")


def _is_measurement(field: re.Match[str]) -> bool:
    label = field["label"]
    return bool(field["unit"] or (label and label.upper() not in _ERROR_LABELS))


def _shared_unit(fields: list[_Field]) -> Unit | None:
    """One unit may be printed for several pressures."""
    units = {find_unit(one.unit, "pressure") for one in fields} - {None}
    return units.pop() if len(units) == 1 else None


def _pressures(fields: list[_Field]) -> list[_Field]:
    """Those with a unit of pressure, and those without a unit that may share it."""
    named = [one for one in fields if find_unit(one.unit, "pressure")]
    if not (unit := _shared_unit(fields)):
        return named
    low_hpa, high_hpa = PLAUSIBLE["pressure"]

    def may_share(field: _Field) -> bool:
        if field.unit or field.label in _HEIGHT_CORRECTED:
            return False
        if field.is_missing:  # a trend is missing for the first three hours, but is narrower
            return len(field.value) >= len(named[0].value) - 1
        return low_hpa <= float(field.value) * unit.factor <= high_hpa

    return [*named, *filter(may_share, fields)]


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
    unknowns="The PTB220's factory port settings. 8N1 is what NIDAS uses, but its sister models "
    "leave the factory at 7E1: if it is garbled or silent, give data_bits=7 and parity=E. A real "
    "PTB210 line. An unlabelled QNH, QFE or HCP cannot be told from the measured pressure P, so "
    "check the barometer's FORM. An unlabelled ERR is known only by its looks: three digits such "
    "as 010 are refused, and one or two on a PTB330 are flagged, unless error_column is set.",
    wiring="RS-232. Any port setting may have been changed in the barometer.",
    port=PortSettings(4800, 7, "E"),
    model_ports={"ptb210": PortSettings(9600, 7, "E"), "ptb220": PortSettings(9600)},
    options={
        "model": Option("ptb210, ptb220 or ptb330", one_of("ptb210", "ptb220", "ptb330"), "ptb330"),
        "unit": Option("needed if the line has none", unit_of("pressure")),
        "column": Option("which number on the line is the pressure, from 1", whole(1, 50)),
        "error_column": Option("which number is the ERR field; 0 if none is", whole(0, 50)),
        "address": Option("its number on a shared line", whole(0, 255)),
        **POLL_OPTIONS,
    },
    protocol=Vaisala,
    simulator=VaisalaSimulator,
    signature=rb"^>?(?:\w+ *=)? *\d+\.\d+ *(?:hPa|mbar|kPa|inHg|mmHg|psi)\b(?! +[AT]\b)",
)
