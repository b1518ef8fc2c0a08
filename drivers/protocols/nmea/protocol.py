"""Sentences into readings. Sound ones of other types are passed over."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

from tieback.drivers.lines import LineProtocol, NeedsSetting
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.protocols.nmea.binary import BinaryFilter
from tieback.drivers.protocols.nmea.sentences import (
    MEASURED_QUALITIES,
    NO_GEOID,
    TOLERANCE_S,
    Epoch,
    GpsClock,
    describe_offset,
    optional_number,
    position,
    read_sentence,
    seconds_of_day,
)
from tieback.drivers.readings import Reading
from tieback.drivers.typed import is_number
from tieback.drivers.units import parse_unit

# GGA qualities 6 to 8 are dead reckoning, a typed position and a simulation.
_MEASURED_QUALITIES = tuple(map(str, MEASURED_QUALITIES))
_UNMEASURED_MODES = ("N", "E", "M", "S")  # the same in RMC
_XDR_UNITS = {("P", "B"): "bar", ("P", "P"): "Pa", ("C", "C"): "C"}
_XDR_AIR_NAMES = re.compile(r"baro|air|atmos|outside", re.IGNORECASE)
_COARSE_HPA = 0.5
_METRES_PER_HPA = 8.3
# GST follows its GGA, or comes less often, so it stands for the next fixes of the same kind.
_DEVIATIONS_STAND_S = 10.0


class Nmea(LineProtocol):
    shows_cut_lines = True
    marker = b"$"

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._clock = GpsClock()
        self._has_checksums = False
        self._has_fix: bool | None = None
        self._binary, self._epoch = BinaryFilter(), Epoch()
        self._talker = ""  # of the sentence being read
        self._rmcs_since_gga: Counter[str] = Counter()  # by talker
        self._said: set[str] = set()
        self._quality = ""
        self._deviations: dict[str, float] = {}
        self._deviations_s = 0.0
        # By type: the fewest fields it can have, and its reader.
        self._readers: dict[str, tuple[int, Callable[[list[str], Now], list[Output]]]] = {
            "GGA": (10, self._gga),
            "GST": (8, self._gst),
            "RMC": (9, self._rmc),
            "ZDA": (4, self._zda),
            "XDR": (3, self._xdr),
            "MDA": (6, self._mda),
            "MMB": (4, self._mmb),
            "MTA": (2, self._mta),
            "PGRMZ": (2, self._pgrmz),
        }

    def receive(self, data: bytes, now: Now) -> list[Output]:
        outputs = self._binary.overdue(now)
        for piece in self._binary.pieces(data):
            outputs += self._binary.without_binary(super().receive(piece, now), now)
        return outputs

    def tick(self, now: Now) -> list[Output]:
        return [*super().tick(now), *self._binary.overdue(now)]

    def closing(self, now: Now) -> list[Output]:
        return [*self._binary.without_binary(super().closing(now), now), *self._binary.release(now)]

    def parse(self, line: bytes, now: Now) -> list[Output]:
        sentence = read_sentence(line)
        self._talker = sentence.talker
        if sentence.checked:
            self._binary.heard_sentence(now)
        if sentence.type not in self._readers:
            return []
        # Some old devices send none. From any other, a sentence without one was cut short.
        if self._has_checksums and not sentence.checked:
            raise ValueError("no checksum")
        self._has_checksums = sentence.checked
        fewest, read = self._readers[sentence.type]
        if len(sentence.fields) < fewest:
            raise ValueError(f"too few fields for {sentence.type}")
        return read(sentence.fields, now)

    def _gga(self, fields: list[str], now: Now) -> list[Output]:
        self._rmcs_since_gga.clear()
        if fields[5] not in _MEASURED_QUALITIES:
            return self._no_fix(now)
        satellites, hdop, height_m = map(optional_number, fields[6:9])
        # With three satellites a receiver repeats an old height.
        if fields[9] != "M" or satellites in (1, 2, 3):
            height_m = None
        details = {"quality": int(fields[5]), **({} if hdop is None else {"hdop": hdop})}
        if fields[11:12] == ["M"] and is_number(fields[10]):
            details["geoid_separation_m"] = float(fields[10])
        if fields[5] != self._quality or now.utc_s - self._deviations_s > _DEVIATIONS_STAND_S:
            self._quality, self._deviations = fields[5], {}
        details |= self._deviations
        return self._fix(fields[0], fields[1:5], now, satellites, height_m, details)

    def _gst(self, fields: list[str], now: Now) -> list[Output]:
        north_m, east_m, up_m = map(optional_number, fields[5:8])
        self._deviations, self._deviations_s = {}, now.utc_s
        if up_m and up_m > 0:  # a receiver that does not know prints nothing, or zero
            self._deviations["height_sd_m"] = up_m
        if north_m and east_m:
            self._deviations["position_sd_m"] = round(math.hypot(north_m, east_m), 4)
        return []

    def _rmc(self, fields: list[str], now: Now) -> list[Output]:
        # GGA says more, so this gives the position only where a whole cycle brings no GGA.
        self._rmcs_since_gga[self._talker] += 1
        count = self._rmcs_since_gga[self._talker]
        alone = count > 2 or (count == 2 and not self._has_fix)
        if fields[1] != "A" or any(mode in _UNMEASURED_MODES for mode in fields[11:12]):
            return self._no_fix(now) if alone else []
        if not re.fullmatch(r"\d{6}", fields[8]):
            raise ValueError(f"{fields[8]!r} is not a date")
        day, month, year = (int(fields[8][start : start + 2]) for start in (0, 2, 4))
        self._clock.set_date(
            year + (1900 if year >= 80 else 2000), month, day, fields[0], now.utc_s
        )
        return self._fix(fields[0], fields[2:6], now, None, None, {}) if alone else []

    def _zda(self, fields: list[str], now: Now) -> list[Output]:
        if all(fields[:4]):
            if not re.fullmatch(r"\d\d?,\d\d?,(19|20)\d\d", ",".join(fields[1:4])):
                raise ValueError("not a date")
            day, month, year = map(int, fields[1:4])
            self._clock.set_date(year, month, day, fields[0], now.utc_s)
        return []

    def _fix(
        self,
        time: str,
        place: list[str],
        now: Now,
        satellites: float | None,
        height_m: float | None,
        details: Mapping[str, Any],
    ) -> list[Output]:
        latitude, longitude = position(place)
        time_s = self._clock.fix_time_s(time, now.utc_s)
        doubts = {
            "no-count": not satellites,  # some print 00 beside a good fix
            # Without a geoid it prints nothing or zero, and may measure from the ellipsoid.
            NO_GEOID: height_m is not None and not details.get("geoid_separation_m"),
        }
        fix = Reading(
            "gps_fix",
            satellites or 0.0,
            now.utc_s,
            instrument_time=f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%dT%H:%M:%S.%f}"[:-3]
            + "Z",
            latitude=latitude,
            longitude=longitude,
            gps_height_m=height_m,
            flags=" ".join(flag for flag, holds in doubts.items() if holds),
            details={**details, "clock_offset_s": round(now.utc_s - time_s, 3)},
        )
        if not self._epoch.accepts(fix, seconds_of_day(time), self._talker, now):
            return []
        return [fix, *self._note_fix(True), *self._judge_clock()]

    def _no_fix(self, now: Now) -> list[Output]:
        return [] if self._epoch.has_fix_without(self._talker, now) else self._note_fix(False)

    def _note_fix(self, has_fix: bool) -> list[Output]:
        had_fix, self._has_fix = self._has_fix, has_fix
        if has_fix:
            return [Notice("fix", "the GPS has a position")] if had_fix is False else []
        return [] if had_fix is False else [Notice("no fix", "the GPS has no position")]

    def _judge_clock(self) -> list[Output]:
        outputs = []
        if self._clock.rollovers:
            weeks = 1024 * self._clock.rollovers
            outputs += self._say_once("week rollover", f"added {weeks} weeks to the GPS's date")
        offset_s = self._clock.offset_s
        if offset_s is None:
            return outputs
        if abs(offset_s) > TOLERANCE_S:
            warning = f"the laptop's CLOCK is {describe_offset(offset_s)} the GPS; set it"
            outputs += self.warn("clock disagrees", warning)
        elif abs(offset_s) < TOLERANCE_S - 1 and "clock disagrees" in self.warnings:
            del self.warnings["clock disagrees"]
            outputs.append(Notice("clock agrees", "the laptop's clock is with the GPS again"))
        return outputs

    def _xdr(self, fields: list[str], now: Now) -> list[Output]:
        """Groups of kind, value, unit and name, sought at every field: real ones have extras."""
        outputs: list[Output] = []
        for kind, value, letter, name in zip(
            fields, fields[1:], fields[2:], [*fields[3:], ""], strict=False
        ):
            if (kind, letter) not in _XDR_UNITS or not is_number(value):
                continue
            key = "pressure_name" if kind == "P" else "temperature_name"
            wanted, unit = self.options[key], _XDR_UNITS[kind, letter]
            if name.lower() == wanted.lower() if wanted else _XDR_AIR_NAMES.search(name):
                if kind == "P" and self.options["unit"]:
                    unit = self.options["unit"]
                elif unit == "bar" and float(value) > 2:
                    raise NeedsSetting(f"{name} is not {value} bar; set the option unit")
                outputs += self._air(value, unit, now)
            elif not wanted:
                advice = f"passed over XDR {name!r}; if it is the air's, set the option {key}"
                outputs += self._say_once(f"unused {key.removesuffix('_name')}", advice)
        return outputs

    def _mda(self, fields: list[str], now: Now) -> list[Output]:
        return self._mmb(fields, now) + self._mta(fields[4:], now)

    def _mmb(self, fields: list[str], now: Now) -> list[Output]:
        given = [
            (value, unit)
            for value, letter, unit in ((*fields[2:4], "bar"), (*fields[0:2], "inHg"))
            if value and letter == unit[0].upper()
        ]
        return self._air(*min(given, key=lambda one: _step(*one)), now) if given else []

    def _mta(self, fields: list[str], now: Now) -> list[Output]:
        return self._air(fields[0], "C", now) if fields[1] == "C" else []

    def _pgrmz(self, fields: list[str], now: Now) -> list[Output]:
        feet = optional_number(fields[0])
        if self.options["pgrmz"] == "ignore" or feet is None or fields[1].lower() != "f":
            return []
        # The standard atmosphere, which defines pressure altitude.
        pressure_hpa = 1013.25 * max(0.0, 1 - feet / 145_442) ** 5.25588
        return self._air(f"{pressure_hpa:.3f}", "hPa", now)

    def _air(self, text: str, unit_name: str, now: Now) -> list[Output]:
        value, unit = optional_number(text), parse_unit(unit_name, "unit")
        if value is None:
            return []
        reading, step = (
            Reading(unit.quantity, unit.convert(value), now.utc_s),
            _step(text, unit_name),
        )
        if unit.quantity != "pressure" or step < _COARSE_HPA:
            return [reading]
        advice = f"pressure in steps of {step:g} hPa, or {step * _METRES_PER_HPA:.0f} m of height"
        coarse = reading._replace(flags="coarse", details={"pressure_step_hpa": round(step, 3)})
        return [coarse, *self._say_once("coarse pressure", advice)]

    def _say_once(self, event: str, detail: str) -> list[Output]:
        said = event in self._said
        self._said.add(event)
        return [] if said else [Notice(event, detail)]


def _step(text: str, unit_name: str) -> float:
    """What the last printed digit is worth, in the stored unit."""
    return parse_unit(unit_name, "unit").factor * 0.1 ** len(text.partition(".")[2])
