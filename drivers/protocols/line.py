"""Any instrument that prints a line for each reading, described by options alone."""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers import typed
from tieback.drivers.cut_lines import PROMPT
from tieback.drivers.driver import Driver, Option, between, unit_of, whole
from tieback.drivers.errors import InputError
from tieback.drivers.lines import NeedsSetting, error_word, with_error_mark
from tieback.drivers.polling import POLL_OPTIONS, PolledProtocol, PolledSimulator
from tieback.drivers.protocol import Now, Output
from tieback.drivers.protocols.feedback import STEADY_OPTIONS
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.units import parse_unit, require_unit_of_kind, unit_names

_DEGREES = "deg"
_ASSUMED = "column assumed"
_NAMED_SEPARATORS = {"space": " ", "tab": "\t", "comma": ",", "semicolon": ";"}
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|.?)")
_ESCAPES = {"r": "\r", "n": "\n", "t": "\t", "\\": "\\"}
_FRAMING = "\x02\x03 \t"  # some instruments wrap a line in STX and ETX


class Line(PolledProtocol):
    def poll(self) -> bytes:
        return bytes(self.options["poll"] or b"")

    def parse(self, line: bytes, now: Now) -> list[Output]:
        options, text = self.options, line.decode("latin-1")
        if options["poll"]:
            text = PROMPT.sub("", text)
        is_echo = text.strip() in ("", self.poll().decode("latin-1").strip())
        if is_echo or (options["filter"] and not options["filter"].search(text)):
            return []
        fields = self._fields(text)
        values = [_number(fields, column) * options["scale"] for column in _columns(options)]
        if options["unit"] == _DEGREES:
            readings = [_fix(values, now)]
        else:
            readings = [_measured(values[0] + options["offset"], options["unit"], now)]
        if column := options["temperature_column"]:
            readings.append(_measured(_number(fields, column), options["temperature_unit"], now))
        return with_error_mark(self, readings, error_word(text)) + self._warn_of_choice(
            text, fields
        )

    def _warn_of_choice(self, text: str, fields: list[str]) -> list[Output]:
        """Warn while the options leave a choice of numbers, of which the first is taken."""
        options = self.options
        if options["pattern"] and len(options["pattern"].findall(text)) > 1:
            return self.warn(_ASSUMED, "the pattern fits a line more than once; the first is read")
        expected = len(_columns(options)) + bool(options["temperature_column"])
        if options["column"] is None and sum(map(_is_number, fields)) > expected:
            return self.warn(
                _ASSUMED, "the first of several numbers is read; set the option column"
            )
        self.warnings.pop(_ASSUMED, None)
        return []

    def _fields(self, text: str) -> list[str]:
        if pattern := self.options["pattern"]:
            if not (found := pattern.search(text)):
                raise ValueError("does not match the pattern")
            return [field or "" for field in found.groups() or [found[0]]]
        separator = self.options["separator"]
        if separator not in (None, " "):
            return text.split(separator)
        fields = re.split(r"[ \t]+", text.strip(_FRAMING))
        numbers = sum(map(typed.is_number, fields))
        if self.options["column"] is None and numbers > len(_columns(self.options)):
            raise NeedsSetting("several numbers on a line; set the option column")
        return fields


def _columns(options: Mapping[str, Any]) -> tuple[int, ...]:
    return tuple(options["column"] or ((1, 2) if options["unit"] == _DEGREES else (1,)))


def _is_number(field: str) -> bool:
    return typed.is_number(field.strip(_FRAMING).replace(",", "."))


def _number(fields: list[str], column: int) -> float:
    if column > len(fields):
        raise ValueError(f"no column {column}; check the options separator and filter")
    text = fields[column - 1].strip(_FRAMING)
    if not _is_number(text):
        raise ValueError(f"column {column} is not a number; check separator, column and filter")
    return float(text.replace(",", "."))


def _measured(value: float, unit_name: str, now: Now) -> Reading:
    unit = parse_unit(unit_name, "unit")
    return Reading(unit.quantity, unit.convert(value), now.utc_s)


def _fix(values: list[float], now: Now) -> Reading:
    latitude, longitude, *height_m = values
    # A receiver without a fix tends to print zeros.
    if abs(latitude) > 90 or abs(longitude) > 180 or latitude == longitude == 0:
        raise ValueError("not a position in decimal degrees")
    fix = Reading("gps_fix", 0.0, now.utc_s, latitude=latitude, longitude=longitude)
    return fix._replace(gps_height_m=height_m[0] if height_m else None, flags="no-count")


class LineSimulator(PolledSimulator):
    """Prints what its unit measures, in the columns that the options name."""

    suggested_options = {"unit": "C"}

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        if options["pattern"] or (options["filter"] and not options["filter"].search(self._tag)):
            raise InputError("a pattern cannot be simulated; play a capture with --replay")
        if not options["poll"]:
            self.interval_s = 0.5

    @property
    def _tag(self) -> str:
        return (
            re.sub(r"[\^\\]", "", self.options["filter"].pattern) if self.options["filter"] else ""
        )

    def receive(self, data: bytes) -> bytes:
        poll = self.options["poll"]
        return self.record(self.scene.clock.utc_s()) if poll and data.endswith(poll[-1:]) else b""

    def record(self, time_s: float) -> bytes:
        options = self.options
        shown = zip(_columns(options), self._shown(time_s), strict=False)
        cells = {column: f"{value / options['scale']:.10g}" for column, value in shown}
        if options["temperature_column"]:
            air = self._in_unit(options["temperature_unit"], time_s)
            cells[options["temperature_column"]] = f"{air:.2f}"
        separator = options["separator"] or " "
        fields = [cells.get(column, "0") for column in range(1, max(cells) + 1)]
        if tag := self._tag.rstrip(separator):
            fields = [*fields, tag] if 1 in cells else [tag, *fields[1:]]
        return f"{separator.join(fields)}\r\n".encode()

    def _shown(self, time_s: float) -> list[float]:
        site = self.scene.site
        if self.options["unit"] == _DEGREES:
            return [site.latitude, site.longitude, site.elevation_m]
        return [self._in_unit(self.options["unit"], time_s) - self.options["offset"]]

    def _in_unit(self, name: str, time_s: float) -> float:
        scene, unit = self.scene, parse_unit(name, "unit")
        value = {
            "pressure": scene.pressure_hpa(time_s),
            "air_temperature": scene.air_temperature_c(time_s),
            "altimeter": scene.world.altimeter_m(time_s, scene.site.elevation_m),
            "feedback": scene.meter.feedback_mgal(time_s),
            "total_field": self.random.gauss(41_000, 0.2),
            "resistance": self.random.gauss(10, 0.01),  # a test resistor
        }[unit.quantity]
        return round(value, 4) / unit.factor + unit.zero


def _unit(text: str, what: str) -> str:
    return _DEGREES if text.strip().lower() == _DEGREES else parse_unit(text, what).name


def _expression(text: str, what: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError) as error:
        raise InputError(f"{what}: {text!r} is not a regular expression: {error}") from error


def _filter(text: str, what: str) -> re.Pattern[str]:
    # Many lines begin with a `$`, which as an expression would match none of them.
    return _expression(re.sub(r"^(\^?)([$*+])", r"\1\\\2", text), what)


def _unescaped(text: str, what: str) -> str:
    def character(escape: re.Match[str]) -> str:
        if len(escape[1]) == 3:
            return chr(int(escape[1][1:], 16))
        if escape[1] not in _ESCAPES:
            raise InputError(rf"{what}: {escape[0]} is not one of \r, \n, \t, \\ and \xNN")
        return _ESCAPES[escape[1]]

    if not text.isascii():
        raise InputError(rf"{what}: write a byte outside ASCII as \xNN")
    return _ESCAPE.sub(character, text)


def _column_numbers(text: str, what: str) -> tuple[int, ...]:
    return tuple(whole(1, 500)(part, what) for part in text.split(","))


def _check(options: Mapping[str, Any], kind: str) -> None:
    if (kind, options["unit"]) != ("gps", _DEGREES):
        require_unit_of_kind(options["unit"], kind)
    columns, pattern = _columns(options), options["pattern"]
    if len(columns) not in ((2, 3) if kind == "gps" else (1,)):
        raise InputError("option column: give one, or for a gps latitude,longitude[,height]")
    if pattern and options["separator"]:
        raise InputError("give the option separator or the option pattern, not both")
    if pattern and max(*columns, options["temperature_column"] or 1) > max(1, pattern.groups):
        raise InputError("option pattern: put each column in parentheses")
    if options["temperature_column"] and not options["temperature_unit"]:
        raise InputError("option temperature_column needs temperature_unit: C, F or K")
    if options["poll"] and kind == "resistivity":
        raise InputError(
            "option poll could start a current unasked; trigger the meter on its panel"
        )
    if options["scale"] == 0:
        raise InputError("option scale cannot be 0")


DRIVER = Driver(
    name="line",
    summary="Any instrument that prints a line for each reading, set up by options",
    kind=None,
    evidence="Captures of a Sea-Bird SBE 38 thermometer and of a ship's weather mast.",
    unknowns="Everything about your instrument. A plain line has no checksum, so only an "
    "impossible value is caught, and a word such as ERR or OL flagged. A status code, or a number "
    "such as -999 that stands for none, is not known: pass over it with filter. Compare "
    "the Links tab with the instrument's display.",
    wiring="As the instrument's manual says.",
    options={
        "unit": Option(f"after scaling: {unit_names()}, or deg for a gps", _unit, required=True),
        "filter": Option("read only lines that hold this text or regular expression", _filter),
        "separator": Option(
            "between columns, such as a comma or the word tab; spaces if not given",
            lambda text, what: _NAMED_SEPARATORS.get(text.lower()) or _unescaped(text, what),
        ),
        "pattern": Option("instead, a regular expression whose groups are columns", _expression),
        "column": Option("from 1; for a gps, latitude,longitude[,height in m]", _column_numbers),
        "scale": Option("multiplies the number", between(-1e12, 1e12), 1.0),
        "offset": Option("is added after that", between(-1e9, 1e9), 0.0),
        "temperature_column": Option("an air temperature on the same line", whole(1, 500)),
        "temperature_unit": Option("its unit", unit_of("air_temperature")),
        "poll": Option(
            r"a command to send for each reading, with its line end, such as TS\r\n",
            lambda text, what: _unescaped(text, what).encode("latin-1"),
        ),
        **POLL_OPTIONS,
        **STEADY_OPTIONS,
    },
    protocol=Line,
    simulator=LineSimulator,
    check=_check,
)
