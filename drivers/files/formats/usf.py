"""TEM soundings in the Universal Sounding Format. Built from WalkTEM and terraTEM files."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tieback.drivers import typed
from tieback.drivers.coordinates import unproject
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows, missing_rows
from tieback.drivers.files.formats._headless import assumed
from tieback.drivers.files.formats._rows import add_once, blank_lines, named, need
from tieback.drivers.files.formats._sounding import figures, noon_s, site, unquoted
from tieback.drivers.files.text import at_line
from tieback.drivers.readings import Reading

_KEY = re.compile(r"(/+)\s*(\w+)\s*:?(.*)")
# Whether each unit is still to be divided by the current, and by the receiver's area.
_UNITS = {
    "V/AM2": (False, False),
    "V/AMP": (False, True),
    "V/A": (False, True),
    "V/M2": (True, False),
    "T/SEC": (True, False),
    "V": (True, True),
}
_OF_ONE_SWEEP = ("POINTS", "SWEEP_IS_NOISE")
_OFF_CENTRE = 0.1  # of the shorter side: the early field is then 5 % off


@dataclass
class _Sweep:
    keys: dict[str, str]  # its own, over those of the sweeps, sounding and file before it
    line: int
    columns: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def numbers(self, key: str, low: float = -1e9, high: float = 1e9) -> list[float]:
        cells = figures(self.keys.get(key, ""))
        if self.keys.get("DUMMY") in cells:
            return []
        return [typed.printed_number(cell, f"/{key}", low, high) for cell in cells]

    def number(self, key: str, low: float = 0.0, high: float = 1e9) -> float:
        """Zero if it is absent."""
        return next(iter(self.numbers(key, low, high)), 0.0)


def recognises(text: str) -> bool:
    marks = r'^[ \t"]*/(/\s*(USF|SOUNDINGS)|LOOP_SIZE)\s*:'
    return re.search(marks, text, re.IGNORECASE | re.MULTILINE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    part, damage = Contents(kind="tem"), DamagedRows(data)
    readings: list[Reading] = []
    for sweep in list(_sweeps(data, damage)):
        if not sweep.rows:
            damage.add(sweep.line, "no rows follow these column names")
            continue
        with at_line(sweep.line):
            if sweep.number("SWEEP_IS_NOISE"):
                add_once(part.left_out, "the sweeps of noise alone")
                continue
            name, setup = _name(sweep, hints), _setup(sweep, part.warnings)
            scale = _scale(sweep, setup)
            need(sweep.columns, "TIME", "VOLTAGE")
            if sweep.number("POINTS") not in (0, len(sweep.rows)):
                counts = f"{len(sweep.rows)} rows, and /POINTS says {sweep.keys['POINTS']}"
                message = f"the sweep at line {sweep.line} has {counts}"
                if len(sweep.rows) < sweep.number("POINTS"):
                    part.questions.append(missing_rows(message))
                else:
                    part.warnings.append(message)
        time_s = noon_s(sweep.keys.get("DATE", ""), hints, hints.day_first)
        blank = Reading("transient", 0.0, time_s, name, details=setup)
        readings += _gates(sweep, blank, scale, damage)
        try:
            part.stations |= {name: place} if (place := _place(sweep)) else {}
        except InputError as error:
            add_once(part.warnings, f"the position of {name} is left out: {error}")
    if not re.search(rb"//\s*(USF|SOUNDINGS)\b", data[:65536].replace(b"\0", b""), re.IGNORECASE):
        what = "soundings may be missing, and a dummy such as -999 may be read as a voltage"
        part.questions.append(assumed(what, "its lines from //USF on"))
    part.readings, part.questions = readings, damage.questions(len(readings)) + part.questions
    return [part]


def _sweeps(data: bytes, damage: DamagedRows) -> Iterator[_Sweep]:
    """A sounding begins wherever a key of the sounding's own comes a second time."""
    of_file: dict[str, str] = {}
    keys: dict[str, str] = {}
    fresh: dict[str, str] = {}
    sweep, line = None, 0
    for line, text in blank_lines(data):
        if match := _KEY.match(text):
            sweep = None
            (of_file if len(match[1]) > 1 else fresh)[match[2].upper()] = unquoted(
                match[3].strip(",; ")
            )
        elif text.startswith(("!", "%", "#", "/")) or not (of_file or keys or fresh):
            continue
        elif sweep:
            sweep.rows.append((line, figures(text)))
        elif typed.is_number(figures(text)[0]):
            raise InputError(f"line {line}: the row of column names is missing above this one")
        else:
            is_new = any(key in fresh for key in ("SOUNDING_NAME", "SOUNDING_NUMBER"))
            kept = {} if is_new and "ARRAY" in fresh else keys
            keys = {key: kept[key] for key in kept if key not in _OF_ONE_SWEEP} | fresh
            sweep, fresh = _Sweep(of_file | keys, line, figures(text.upper())), {}
            yield sweep
    if keys and fresh.keys() - {"END"}:
        damage.add(line, "the file ends within the header of a sweep")


def _name(sweep: _Sweep, hints: Hints) -> str:
    own, number = sweep.keys.get("SOUNDING_NAME", ""), sweep.keys.get("SOUNDING_NUMBER")
    if not own.strip("0."):  # a terraTEM writes 0.0000 for none
        own = f"{hints.name}-{number}" if number and sweep.number("SOUNDINGS") > 1 else hints.name
    return typed.name(own[:80], "a sounding")


def _setup(sweep: _Sweep, warnings: list[str]) -> dict[str, Any]:
    """The details that all the gates of a sweep share."""
    kind = sweep.keys.get("ARRAY", "").upper()
    if not re.search("LOOP|TEM", kind):
        raise InputError(f"/ARRAY is {kind or 'missing'}, and only TEM soundings are read from USF")
    unit_m = 0.3048 if sweep.keys.get("LENGTH_UNITS", "").upper().startswith("F") else 1.0
    sides = [unit_m * side for side in sweep.numbers("LOOP_SIZE", 0.1, 1e5)]
    if len(sides) not in (1, 2):
        raise InputError("/LOOP_SIZE must give the sides of the loop, such as /LOOP_SIZE: 40, 40")
    coil, offset = sweep.numbers("COIL_LOCATION")[:2], sweep.numbers("RX_OFFSET")
    is_off = unit_m * math.hypot(*coil, *offset) > _OFF_CENTRE * min(sides)
    is_central = re.search(r"CENTRAL|IN.LOOP", kind) or ("FIXED" in kind and coil)
    array = "offset" if is_off else "central" if is_central else kind.split()[0].lower()
    if array != "central":
        add_once(warnings, f"its array is {array}, and only a central loop can be inverted")
    delay_s, factor = sweep.number("TIME_DELAY", -1, 1), sweep.number("FIELD_SHIFT_FACTOR") or 1
    if delay_s or factor != 1:
        add_once(warnings, "/TIME_DELAY and /FIELD_SHIFT_FACTOR are taken as applied already")
    ramp_s = sweep.number("RAMP_TIME", 0, 0.1)
    setup = {
        "array": array,
        "loop_m": [sides[0], sides[-1]],
        "turns": sweep.number("LOOP_TURNS", 0, 1000),
        "ramp_s": ramp_s,
        # Files that time the turn-on, as WalkTEM's do, count from the start of the turn-off.
        "ramp_end_s": ramp_s if "TX_TURNONTIME" in sweep.keys else 0,
        "delay_s": abs(delay_s),
        "base_hz": sweep.number("FREQUENCY", 0, 1e6) and sweep.number("FREQUENCY", 0.01),
        "on_s": abs(sweep.number("TX_TURNONTIME", -100, 100)),
        "channel": sweep.keys.get("CHANNEL"),
    }
    return {key: value for key, value in setup.items() if value}


def _scale(sweep: _Sweep, setup: Mapping[str, Any]) -> float:
    """What turns the file's voltages into V/(A m²)."""
    written = re.sub(r"[\s()^*]", "", sweep.keys.get("VOLTAGE_UNITS", ""))
    by_current, by_area = _UNITS[typed.choice(written, "/VOLTAGE_UNITS", *_UNITS)]
    is_own_receiver = setup["array"] in ("coincident", "single")
    loop_m2 = math.prod(setup["loop_m"]) * setup.get("turns", 1) if is_own_receiver else 0
    current_a = sweep.number("CURRENT") if by_current else 1.0
    area_m2 = (sweep.number("COIL_SIZE") or loop_m2) if by_area else 1.0
    if current_a * area_m2 < 1e-9:
        lacking = "/CURRENT" if area_m2 else "/COIL_SIZE, the receiver's effective area in m²"
        raise InputError(f"voltages in {written} need {lacking}; add it above this line")
    return 1 / (current_a * area_m2)


def _gates(sweep: _Sweep, blank: Reading, scale: float, damage: DamagedRows) -> Iterator[Reading]:
    for line, cells in sweep.rows:
        row: dict[str, float] = {}
        with damage.at(line):
            texts = named(sweep.columns, damage.uncut(line, cells))
            row = {
                column: typed.printed_number(texts[column], column, -1e9, 1e9)
                for column in ("TIME", "VOLTAGE", "ST_DEV", "ERROR_BAR", "QUALITY", "MASK")
                if column in texts and texts[column] != sweep.keys.get("DUMMY")
            }
        if "TIME" in row and "VOLTAGE" in row:
            details = {**(blank.details or {}), "gate_s": row["TIME"]}
            if sd := row.get("ST_DEV") or row.get("ERROR_BAR", 0) / 100 * row["VOLTAGE"]:
                details["sd"] = abs(sd) * scale
            flags = "no-time" + " rejected" * (0 in (row.get("QUALITY"), row.get("MASK")))
            value = row["VOLTAGE"] * scale
            yield blank._replace(value=value, flags=flags, details=details, line=line)


def _place(sweep: _Sweep) -> dict[str, float]:
    """Without an EPSG code, /LOCATION may be on any local grid, and so is not used."""
    location, code = sweep.numbers("LOCATION"), int(sweep.number("EPSG"))
    if not any(location[:2]) or len(location) < 2:
        return {}
    if not code:
        raise InputError("the file has no //EPSG code; give it with tieback station")
    return site(*unproject(location[0], location[1], f"EPSG:{code}"), sum(location[2:3]))


FORMAT = Format("usf", "Universal Sounding Format TEM soundings", recognises, read)
