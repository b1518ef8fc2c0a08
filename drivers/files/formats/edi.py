"""SEG EDI magnetotelluric transfer functions. Built from real files, not from the standard."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_angle
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints, Question
from tieback.drivers.files.formats._damage import DamagedRows, missing_rows
from tieback.drivers.files.formats._rows import blank_lines
from tieback.drivers.files.formats._sounding import figures, noon_s, site, unquoted
from tieback.drivers.readings import Reading

_COMPONENTS = ("XX", "XY", "YX", "YY")
_WANTED = re.compile(r"FREQ|(Z|RHO)ROT|Z[XY]{2}(R|I|\.VAR)|(RHO|PHS)[XY]{2}|PHS[XY]{2}\.ERR")
_KEY = re.compile(r"""([A-Za-z]\w*)\s*=\s*("[^"]*"|.*?)(?=\s+[A-Za-z]\w*\s*=|\s*$)""")
_LARGEST = 1e15  # beyond this is a marker, whatever EMPTY says

Column = list[float | None]


@dataclass
class _Block:
    name: str
    line: int
    title: str
    rows: list[tuple[int, str]] = field(default_factory=list)

    def numbers(self, empty: float | None, damage: DamagedRows) -> Column:
        """An unreadable one keeps its place, since its place gives its frequency."""
        values: Column = []
        for line, text in self.rows:
            cells = figures(text)
            for index, cell in enumerate(cells, 1):
                values.append(None)
                with damage.at(line):
                    # Rows differ in length, so only the last number of each is compared.
                    damage.uncut(line, [cell], used=int(index == len(cells)))
                    values[-1] = _number(cell, self.name, empty)
        return values


def recognises(text: str) -> bool:
    marks = r'^[ \t"]*>\s*(HEAD\b|=MTSECT|FREQ\b.*//)'
    return re.search(marks, text, re.IGNORECASE | re.MULTILINE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    blocks = list(_blocks(data))
    heads = [index for index, block in enumerate(blocks) if block.name == "HEAD"] or [0]
    ends = [*heads[1:], len(blocks)]  # files are sometimes joined
    return [
        _contents(blocks[start:end], hints, DamagedRows(data))
        for start, end in zip(heads, ends, strict=True)
    ]


def _blocks(data: bytes) -> Iterator[_Block]:
    block = _Block("", 0, "")
    for line, text in blank_lines(data):
        if title := re.match(r">\s*(=?[A-Za-z][\w.]*)(.*)", text):
            yield block
            block = _Block(title[1].upper(), line, title[2])
        elif not text.startswith((">", "!")):
            block.rows.append((line, text))
    yield block


def _contents(blocks: Sequence[_Block], hints: Hints, damage: DamagedRows) -> Contents:
    keys = {
        key.upper(): unquoted(value)
        for block in blocks
        if block.name in ("HEAD", "=DEFINEMEAS", "=MTSECT")
        for text in (block.title, *(text for _, text in block.rows))
        for key, value in _KEY.findall(text)
    }
    empty = _number(keys.get("EMPTY") or "1e32", "EMPTY", None)
    columns, first_lines = _columns(blocks, empty, damage)
    name = typed.name((keys.get("DATAID") or keys.get("SECTID") or hints.name)[:80], "a site")
    time_s = noon_s(keys.get("ACQDATE", ""), hints, hints.day_first)
    part = Contents(kind="mt")
    readings, missing = [], 0
    for component in _COMPONENTS:
        line = first_lines.get(f"Z{component}R") or first_lines.get(f"RHO{component}")
        for size, details in _elements(columns, component) if line else ():
            missing += size is None
            # Only the diagonal can be zero. Elsewhere, some programs write that for what they lack.
            if size is not None and (size or component in ("XX", "YY")):
                reading = Reading("impedance", size, time_s, name, flags="no-time", line=line)
                readings.append(reading._replace(details=details))
    if not readings:
        raise InputError("it holds no impedances, nor resistivities with phases")
    part.readings = sorted(readings, key=lambda one: -(one.details or {})["frequency_hz"])
    part.left_out += [f"{typed.counted(missing, 'element')} marked as missing"] if missing else []
    part.left_out += ["the tipper"] * any(block.name.startswith("TXR") for block in blocks)
    part.questions = damage.questions(sum(len(block.rows) for block in blocks))
    if not any(block.name == "END" for block in blocks):
        part.questions.append(missing_rows("it has no >END"))
    try:
        part.stations = {name: place} if (place := _place(keys)) else {}
    except InputError as error:
        answer = "give it with tieback station, and then accept this"
        part.questions.append(
            Question("damaged-rows", f"the position is left out: {error}", answer)
        )
    return part


def _columns(
    blocks: Sequence[_Block], empty: float | None, damage: DamagedRows
) -> tuple[dict[str, Column], dict[str, int]]:
    wanted: dict[str, _Block] = {}
    for block in (block for block in blocks if _WANTED.fullmatch(block.name)):
        if wanted.setdefault(block.name, block) is not block:
            raise InputError(f"line {block.line}: a second >{block.name}; give each site a file")
    if "FREQ" not in wanted:
        if any(block.name == "=SPECTRASECT" for block in blocks):
            raise InputError(
                "it holds only spectra (>=SPECTRASECT); export it again with impedances (>=MTSECT)"
            )
        raise InputError("it has no >FREQ block; export it again with impedances")
    columns = {name: block.numbers(empty, damage) for name, block in wanted.items()}
    count, stated = len(columns["FREQ"]), re.search(r"//\s*(\d{1,9})", wanted["FREQ"].title)
    if stated and int(stated[1]) != count:
        raise InputError(
            f"line {wanted['FREQ'].line}: >FREQ should hold {stated[1]} numbers, and holds "
            f"{count}; the file is damaged or cut short, so export it again"
        )
    for name, block in wanted.items():
        if (held := len(columns[name])) != count:
            damage.add(block.line, f">{name} has {held} numbers for {count} frequencies")
            # Only where the file ends is it known which of the numbers are missing.
            kept = columns[name] if block is blocks[-1] and held < count else []
            columns[name] = kept + [None] * (count - len(kept))
    if not all(hertz is None or 1e-9 < hertz < 1e9 for hertz in columns["FREQ"]):
        raise InputError(f"line {wanted['FREQ'].line}: a frequency in Hz must be above zero")
    return columns, {name: block.line for name, block in wanted.items()}


def _elements(
    columns: Mapping[str, Column], component: str
) -> Iterator[tuple[float | None, dict[str, Any]]]:
    """The size and details of one component at each frequency; from ρ and phase if Z is absent."""
    names = ("FREQ", "Z{}R", "Z{}I", "Z{}.VAR", "RHO{}", "PHS{}", "PHS{}.ERR", "ZROT", "RHOROT")
    absent: Column = [None] * len(columns["FREQ"])
    own = [columns.get(name.format(component), absent) for name in names]
    # Many programs turn the yx phase into the first quadrant.
    is_turned = component == "YX" and sum(math.cos(math.radians(x)) for x in own[5] if x) > 0
    for hertz, real, imaginary, variance, rho, phase, phase_sd, z_turn, rho_turn in zip(
        *own, strict=True
    ):
        details = {"component": component.lower(), "frequency_hz": hertz}
        if hertz and real is not None and imaginary is not None:
            impedance = complex(real, imaginary)
            details |= {"sd": math.sqrt(max(variance or 0, 0)), "rotation_deg": z_turn}
            if (rho_turn or 0) == (z_turn or 0):
                details |= {"stated_ohm_m": rho, "stated_phase_deg": phase}
        elif hertz and rho and rho > 0 and phase is not None and own[1] is absent:
            impedance = cmath.rect(
                math.sqrt(5 * hertz * rho), math.radians(phase - 180 * is_turned)
            )
            # Programs differ on whether the error of ρ is of its logarithm; that of phase is plain.
            details["sd"] = abs(impedance) * math.radians(abs(phase_sd or 0))
            details |= {"rotation_deg": rho_turn, "stated_ohm_m": rho, "stated_phase_deg": phase}
        else:
            yield None, {}
            continue
        known = {key: value for key, value in details.items() if value}
        yield abs(impedance), {**known, "phase_deg": math.degrees(cmath.phase(impedance))}


def _number(text: str, what: str, empty: float | None) -> float | None:
    if text.lower().lstrip("+-") in ("nan", "inf") or not text.strip("*"):
        return None
    value = typed.printed_number(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", text), what)
    return None if abs(value) > _LARGEST or (value == empty and empty != 0) else value


def _place(keys: Mapping[str, str]) -> dict[str, float]:
    """Zeros stand for no position."""
    for prefix in ("", "REF"):
        latitude = keys.get(f"{prefix}LAT")
        longitude = keys.get(f"{prefix}LONG") or keys.get(f"{prefix}LON")
        if latitude and longitude:
            degrees = parse_angle(latitude, "latitude"), parse_angle(longitude, "longitude")
            if any(degrees):
                unit_m = 0.3048 if keys.get("UNITS", "").upper().startswith("F") else 1
                height = _number(keys.get(f"{prefix}ELEV", ""), "ELEV", None) or 0
                return site(*degrees, height * unit_m)
    return {}


FORMAT = Format("edi", "SEG EDI magnetotelluric impedances", recognises, read)
