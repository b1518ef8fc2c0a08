"""What a kind of sheet looks for, and which heading answers to it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from tieback.drivers.units import UNIT_SPELLINGS, Units, plain, plain_words

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
# Words that end a heading without changing what it names.
_QUALIFIERS = re.compile(
    r"(utc|gmt|ut)\d*|z|local|lt|deg|degrees?|dd|dms|ddm|dm|decimal|wgs|wgs84|84|hh|mm|ss|h|hrs?|"
    r"hours|hhmm(ss)?|ddmm+|dmy|mdy|yy|yyyy|yyyymmdd|n|s|e|w|north|south|east|west|asl|msl"
)


@dataclass(frozen=True)
class Field:
    name: str  # ours, for --column
    aliases: str = ""  # theirs, best first, as `plain` leaves them and joined by blanks
    units: Units = field(default_factory=dict)
    limits: tuple[float, float] = (-math.inf, math.inf)  # in our unit
    usual_unit: str = ""  # where the sheet gives none, if not ours
    zero_is_none: bool = False  # its instrument writes zero when it has no reading
    many: bool = False  # it may fill several columns, such as R1 and R2
    wordy: str = ""  # a pattern for headings that spell it out at length, as a last resort

    @cached_property
    def names(self) -> list[str]:
        return [plain(self.name), *self.aliases.split()]

    @property
    def default_unit(self) -> str:
        return self.usual_unit or next((name for name, size in self.units.items() if size == 1), "")

    def rank(self, heading: "Heading") -> int | None:
        """How well the heading names this field: 0 is best, and None not at all."""
        for key, _ in heading.readings:
            for name in (key, re.sub(r"(?<!\d)\d\d?$", "", key)) if self.many else (key,):
                if name in self.names:
                    return self.names.index(name)
        if self.wordy and any(re.fullmatch(self.wordy, key) for key, _ in heading.readings):
            return len(self.names)
        return None

    def unit_in(self, heading: "Heading") -> str:
        """What is left of the heading after this field's name."""
        named = (unit for key, unit in heading.readings if key in self.names)
        unit = next(named, heading.readings[-1][1])
        is_symbol = unit in self.names and unit not in self.units  # as in "Geometric factor (K)"
        return "" if is_symbol else unit


@dataclass(frozen=True)
class Heading:
    text: str
    readings: Sequence[tuple[str, str]]  # each way to split it into name and unit, longest first


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    """
    >>> parse_heading("air_temp_deg_F").readings[-1], parse_heading("AB/2 [ft]").readings
    (('airtemp', 'degf'), [('ab2', 'ft')])
    """
    halved = re.sub(r"^(?:1/2|½|half)[ _]*(AB|MN)|^.*\((AB|MN)/2\)", r"\1\2/2", text, flags=re.I)
    halved = re.sub(r"(UTC|GMT) ?[+-][\d:]+", r"\1", halved, flags=re.I)
    inside = [plain(re.sub(r"^in | (above|over) .*", "", one)) for one in _BRACKETS.findall(halved)]
    bracketed = next((one for one in inside if one in UNIT_SPELLINGS), "".join(inside))
    words = plain_words(_BRACKETS.sub(" ", halved))
    readings = [("".join(words), bracketed)]
    for cut in range(len(words) - 1, 0, -1):
        tail = words[cut + (words[cut] in ("in", "en") and cut < len(words) - 1) :]
        if "".join(tail) in UNIT_SPELLINGS or all(map(_QUALIFIERS.fullmatch, tail)):
            readings.append(("".join(words[:cut]), bracketed or "".join(tail)))
    return Heading(text, readings)


def is_remark(unit: str) -> bool:
    return (
        re.fullmatch(f"({_QUALIFIERS.pattern}|mean|avg|average|raw|obs|vi|gps)*", unit) is not None
    )


def field_named(name: str, fields: Sequence[Field]) -> Field | None:
    """The field that --column speaks of, by our name for it or any usual one."""
    heading = parse_heading(name)
    ranked = [(rank, one) for one in fields if (rank := one.rank(heading)) is not None]
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def locate(wanted: str, headings: Sequence[Heading]) -> list[int] | None:
    """The columns that --column points to: by heading or number, with + between several."""
    if not wanted.strip():
        return []
    bare = _BRACKETS.sub("", wanted).strip()
    for test in (
        lambda heading: heading.text == wanted.strip(),
        lambda heading: "+" not in wanted and plain(heading.text) == plain(wanted),
        lambda heading: "+" not in bare and plain(bare) in dict(heading.readings),
    ):
        if found := [index for index, heading in enumerate(headings) if test(heading)]:
            return found[:1]
    if bare.isdecimal() and 0 < int(bare) <= len(headings):
        return [int(bare) - 1]
    if "+" in wanted:
        parts = [locate(part, headings) for part in wanted.split("+")]
        return [part[0] for part in parts if part] if all(parts) else None
    return None


def match(
    fields: Sequence[Field], headings: Sequence[Heading], chosen: Mapping[str, list[int]]
) -> dict[str, list[int]]:
    """Each field's best columns; several if they tie. `chosen` ones stand as they are."""
    taken = {index for indexes in chosen.values() for index in indexes}
    claims: dict[str, list[tuple[int, int]]] = {}
    for index, heading in enumerate(headings):
        if index in taken or not heading.text:
            continue
        # The longest name wins: "lat deg" is degrees of latitude before it is a latitude.
        for reading in heading.readings:
            one = Heading(heading.text, [reading])
            ranks = [(rank, own.name) for own in fields if (rank := own.rank(one)) is not None]
            if ranks:
                rank, name = min(ranks)
                claims.setdefault(name, []).append((rank, index))
                break
    best = {
        name: [index for rank, index in found if rank == min(found)[0]]
        for name, found in claims.items()
    }
    return {name: indexes for name, indexes in {**best, **chosen}.items() if indexes}
