"""A reading, as every driver, file reader and form hands it over."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

# Each quantity has one unit. Whoever makes a reading converts to it; the evidence keeps the rest.
UNITS = {
    "dial": "div",
    "gravity": "mGal",
    "feedback": "mGal",
    "feedback_voltage": "V",
    "elevation": "m",
    "altimeter": "m",
    "backsight": "m",
    "foresight": "m",
    "intermediate_sight": "m",
    "pressure": "hPa",
    "air_temperature": "°C",
    "gps_fix": "satellites",
    "total_field": "nT",
    "resistance": "ohm",
    "apparent_resistivity": "ohm m",
    "voltage": "V",
    "current": "A",
    "impedance": "mV/km/nT",
    "transient": "V/(A m²)",
    "ground_temperature": "°C",
}

KINDS = (
    "gravimeter",
    "magnetometer",
    "altimeter",
    "barometer",
    "level",
    "thermometer",
    "gps",
    "resistivity",
    "mt",
    "tem",
)


# Each is a reason to doubt a reading, given by whatever made it.
Flag = Literal[
    "assumed-time",
    "no-date",
    "date-doubt",
    "no-time",
    "zone-doubt",
    "error-mark",
    "unconfirmed",
    "unstable",
    "coarse",
    "no-count",
    "no-geoid",
    "dial-changed",
    "no-feedback",
    "unsteady",
    "no-signal",
    "poor-signal",
    "second-sensor",
    "set-up",
    "no-mn",
    "marked-invalid",
    "overload",
    "rejected",
]


# A sample with one of these is kept, but no stamp, mean or base record is taken from it.
UNSOUND: tuple[Flag, ...] = ("unstable", "unconfirmed", "error-mark", "set-up")


class Reading(NamedTuple):
    """One measured value and what was known at that moment. A missing value is None.

    A tuple, not a dataclass, because a month of base data makes millions of them.
    """

    quantity: str
    value: float
    time_s: float  # UTC, in seconds since 1970
    station: str | None = None  # None for a stream, such as a base record
    instrument_time: str | None = None  # the instrument's own clock, as it gave it
    air_temperature_c: float | None = None
    pressure_hpa: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    gps_height_m: float | None = None
    flags: str = ""  # words separated by spaces, each a reason for doubt
    details: Mapping[str, Any] | None = None  # what belongs to this quantity alone, as JSON
    line: int | None = None  # where in an imported file

    def has(self, *flags: Flag) -> bool:
        return bool(self.flags) and any(flag in self.flags.split() for flag in flags)
