"""What a kind of sheet looks for, and which heading answers to it."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from tieback.drivers.coordinates import side_of
from tieback.drivers.files.sheets import words as usual
from tieback.drivers.units import LENGTH, UNIT_SPELLINGS, Units, plain, plain_words

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
# Words that end a heading without changing what it names.
_QUALIFIERS = re.compile(
    r"(utc|gmt|ut)\d*|z|local|lt|deg|degrees?|dd|dms|ddm|dm|decimal|wgs|wgs84|84|hh|mm|ss|h|hrs?|"
    r"hours|hhmm(ss)?|ddmm+|dmy|mdy|yy|yyyy|yyyymmdd|n|s|e|w|north|south|east|west|asl|msl"
)
_ENDINGS = re.compile(
    r"[dgo]|gms|grados|graus|degres|grad|derajat|decimal[ei]s|locale?|tu|wib|wita?"
)
_DATUM = re.compile(f"({usual.SEA_LEVEL}|{usual.ELLIPSOID})")
_CLOCKS = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute", "second")
_LONGEST_PHRASE = 6
_LOOSE_RANK = 1000  # after every name that is spelt just as we have it


@dataclass(frozen=True)
class Field:
    name: str  # ours, for --column
    aliases: str = ""  # theirs, best first, as `plain` leaves them and joined by blanks
    units: Units = field(default_factory=dict)
    limits: tuple[float, float] = (-math.inf, math.inf)  # in our unit
    usual_unit: str = ""  # where the sheet gives none, if not ours
    zero_is_none: bool = False  # its instrument writes zero when it has no reading
    many: bool = False  # it may fill several columns, such as R1 and R2
    carried: bool = False  # an empty cell is the one above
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
        named = (unit for key, unit in (*heading.readings, *heading.loose) if key in self.names)
        unit = next(named, heading.readings[-1][1])
        is_symbol = unit in self.names and unit not in self.units  # as in "Geometric factor (K)"
        return "" if is_symbol else unit


@dataclass(frozen=True)
class Heading:
    text: str
    readings: Sequence[tuple[str, str]]  # each way to split it into name and unit, longest first
    loose: Sequence[tuple[str, str]] = ()  # the same, with `_stems` for words, where that differs


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    """
    >>> parse_heading("air_temp_deg_F").readings[-1], parse_heading("AB/2 [ft]").readings
    (('airtemp', 'degf'), [('ab2', 'ft')])
    """
    halved = re.sub(r"^(?:1/2|½|half)[ _]*(AB|MN)|^.*\((AB|MN)/2\)", r"\1\2/2", text, flags=re.I)
    halved = re.sub(r"(UTC|GMT) ?[+-][\d:]+", r"\1", halved, flags=re.I)
    halved = re.sub(r"[(\[]['′’][)\]]", "(ft)", halved)
    inside = [plain(re.sub(r"^in | (above|over) .*", "", one)) for one in _BRACKETS.findall(halved)]
    bracketed = next(filter(None, map(_unit_of, _BRACKETS.findall(halved))), "".join(inside))
    words = plain_words(_BRACKETS.sub(" ", halved))
    splits = [(words, bracketed)]
    for cut in range(len(words) - 1, max(0, len(words) - 2 * _LONGEST_PHRASE), -1):
        tail = words[cut + (words[cut] in usual.LINKS and cut < len(words) - 1) :]
        unit = _unit_of(" ".join(tail))
        if unit or all(map(_is_qualifier, without_datum(tail))):
            is_outer = unit and bracketed not in UNIT_SPELLINGS  # as in "Elev ft (MSL)"
            own = unit if is_outer else bracketed or "".join(tail)
            splits.append((words[:cut], own))
    readings = [("".join(name), unit) for name, unit in splits]
    loose = [("".join(_stems(name)), unit) for name, unit in splits if _stems(name) != name]
    return Heading(text, readings, loose)


def _stems(said: Sequence[str]) -> list[str]:
    """Without plurals, the small words between others, or short forms.

    >>> _stems(["nom", "du", "point"]), _stems(["instr", "heights"])
    (['nom', 'point'], ['instrument', 'height'])
    """
    inner = range(1, len(said) - 1)
    kept = (word for at, word in enumerate(said) if at not in inner or word not in usual.PARTICLES)
    return [usual.SHORT_FORMS.get(one, re.sub(r"(?<=\w{3}[^s])s$", "", one)) for one in kept]


def _is_qualifier(word: str) -> bool:
    return bool(_QUALIFIERS.fullmatch(word) or _ENDINGS.fullmatch(word) or side_of(word))


@lru_cache(maxsize=4096)
def _unit_of(text: str) -> str:
    """The unit in "ft", "in feet" or "ft AMSL"; empty if there is none, or more than that."""
    said = plain_words(re.sub(r" (above|over) .*", "", text))
    said = said[1:] if said[1:] and said[0] in usual.LINKS else said
    bare = "".join(without_datum(said))
    spellings = ("".join(said), bare, re.sub(f"(?<=^ft){_DATUM.pattern}$", "", bare))
    return next((one for one in spellings if one in UNIT_SPELLINGS), "")


def without_datum(said: Sequence[str]) -> list[str]:
    return _without(said, lambda phrase: _DATUM.fullmatch(phrase) is not None)


def _without(said: Sequence[str], is_known: Callable[[str], bool]) -> list[str]:
    """The words that are in no known phrase. The longest phrase is taken first."""
    left, at = [], 0
    while at < len(said):
        sizes = range(min(_LONGEST_PHRASE, len(said) - at), 0, -1)
        size = next((size for size in sizes if is_known("".join(said[at : at + size]))), 0)
        left += [] if size else [said[at]]
        at += size or 1
    return left


def unknown_words(field: Field, heading: Heading, in_brackets: bool = False) -> list[str]:
    """What a heading says beyond the field's name, its unit and the like.

    >>> unknown_words(Field("elevation", "elev", LENGTH), parse_heading("Elev (m a.s.l., x10)"))
    ['x10']
    """
    said = plain_words(" ".join(_BRACKETS.findall(heading.text)))
    outside = plain_words(_BRACKETS.sub(" ", heading.text))
    starts = {size: outside[:size] for size in range(1, len(outside) + 1) if not in_brackets}
    named = [
        size
        for size, start in starts.items()
        if "".join(start) in field.names or "".join(_stems(start)) in field.names
    ]
    # The shortest, since a pattern may run on over any word.
    spelt = [size for size, start in starts.items() if re.fullmatch(field.wordy, "".join(start))]
    if named:
        said = outside[max(named + spelt[:1]) :] + said

    def is_known(phrase: str) -> bool:
        if phrase in field.units or phrase in field.names or phrase in usual.IDLE:
            return True
        if field.name.startswith(("latitude", "longitude", "position")):
            parts = usual.ANGLE_WORDS | (
                usual.MINUTES | usual.SECONDS if "_" in field.name else set()
            )
            return phrase in parts or phrase == "o" or side_of(phrase) is not None
        if field.name in ("easting", "northing", "utm_zone"):
            return phrase in usual.PLANE_WORDS or bool(re.fullmatch(r"(utm)?\d\d?[c-x]?", phrase))
        if field.name in _CLOCKS:
            is_zone = phrase.upper() in usual.ZONE_HOURS or re.fullmatch("[a-z]{1,2}[sd]t", phrase)
            return bool(is_zone or usual.CLOCK_WORDS.fullmatch(phrase))
        if phrase in usual.SYMBOLS.get(field.name, ()):
            return True
        if field.name == "station":
            return phrase in LENGTH
        if "ft" in field.units and _DATUM.fullmatch(phrase.removeprefix("ft")):
            return True
        return field.many and re.fullmatch("[1-9]", phrase) is not None

    return _without(said, is_known)


def is_remark(unit: str) -> bool:
    return (
        re.fullmatch(f"({_QUALIFIERS.pattern}|mean|avg|average|raw|obs|vi|gps)*", unit) is not None
    )


def field_named(name: str, fields: Sequence[Field]) -> Field | None:
    """The field that --column speaks of, by our name for it or any usual one."""
    heading = parse_heading(name)
    ranked = [(rank, one) for one in fields if (rank := one.rank(heading)) is not None]
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def locate(wanted: str, headings: Sequence[Heading], before: int = 0) -> list[int] | None:
    """The columns that --column points to: by heading or number, with + between several.

    `before` is how many columns lie to the left of these.
    """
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
    if bare.isdecimal() and 0 < int(bare) - before <= len(headings):
        return [int(bare) - before - 1]
    if "+" in wanted:
        parts = [locate(part, headings, before) for part in wanted.split("+")]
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
        for reading in (*heading.readings, *heading.loose):
            one = Heading(heading.text, [reading])
            ranks = [(rank, own.name) for own in fields if (rank := own.rank(one)) is not None]
            if ranks:
                rank, name = min(ranks)
                rank += _LOOSE_RANK * (reading not in heading.readings)
                claims.setdefault(name, []).append((rank, index))
                break
    best = {
        name: [index for rank, index in found if rank == min(found)[0]]
        for name, found in claims.items()
    }
    return {name: indexes for name, indexes in {**best, **chosen}.items() if indexes}
