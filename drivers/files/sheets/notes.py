"""What the sentences of titles and footnotes say of a table's columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tieback.drivers.coordinates import side_of
from tieback.drivers.files.sheets import words
from tieback.drivers.files.sheets.headings import Field, without_datum
from tieback.drivers.units import UNIT_SPELLINGS, plain_words

_BREAK = re.compile(r"[;|\n]|[.,] ")
_OPENING = re.compile(r"[:=(\[]")
# Such a label, as in "Level: Leica NA720", names no column.
_EQUIPMENT = re.compile(r"\b(?i:level|staff|rod|mir[ae]|latte|rambu|tape) ?: ?(?=[A-Z\d])")
# These are units wherever they stand. Others, such as bar and a, only after "in" or a bracket.
_PLAIN_UNITS = {"feet", "ft", "foot", "pies", "pieds", "fuss", "fahrenheit", "ugal", "microgal"}


@dataclass(frozen=True)
class Note:
    line: int  # 0 for the name of the file, or of a workbook's sheet
    text: str
    holds: bool = False  # for the whole table, as a title or a footnote does
    place: str = ""  # where it stands, if not in the table's own sheet
    between_rows: bool = False
    may_be_headings: bool = False
    in_cell: bool = False  # of a row of data

    def __str__(self) -> str:
        if not self.line:
            return f"its name is {self.text!r}"
        return f"{self.place}line {self.line} says {self.text[:100]!r}"


def note_of(
    line: int, cells: Sequence[str], holds: bool = False, between_rows: bool = False
) -> Note:
    """A label and the cell after it read as one, as "Elevations" and "feet" do."""
    filled = [cell for cell in cells if cell]
    is_wordy = len(filled) > 1 and not any(re.search(r"^\d|[:=]", cell) for cell in filled)
    if len(filled) == 2 and filled[0].count(" ") < 2:
        filled[0] = filled[0].rstrip(":= ") + ":"
    text = " ".join(cell if cell.endswith((":", "=")) else f"{cell};" for cell in filled)
    return Note(line, text.removesuffix(";"), holds, "", between_rows, is_wordy)


@dataclass(frozen=True)
class Clause:
    """Part of a note, such as "all heights in feet"."""

    subjects: frozenset[str]  # the fields that it names
    unit: str
    unknown: Sequence[str]  # the words left over
    states: bool  # it says what its subject is, as "heights are ..." does
    scales: bool  # or how its figures were changed, as "readings x 10" does
    spoken_of: frozenset[str]  # its subjects, but for those that a compass word alone names
    qualifies: bool  # a subject is followed by "in" or "are", though not at once

    def gives_unit_to(self, field: Field) -> bool:
        if self.unit not in field.units:
            return False
        if field.name in self.subjects:
            return not self.unknown or (self.states and not self.scales)
        return not self.subjects and not self.unknown and field.name not in ("easting", "northing")


def clauses(text: str, fields: Sequence[Field]) -> Iterator[Clause]:
    """One ends with each sentence, and with each unit that has another after it."""
    text = words.OF_A_FOOT.sub("", _EQUIPMENT.sub("", text))
    for sentence in _BREAK.split(text.replace("×", " x ").replace("(')", "(ft)")):
        said = plain_words(_OPENING.sub(" as ", sentence))
        found = list(_units(said))
        start = 0
        for number, (first, last, unit) in enumerate(found, 1):
            rest = said[last:] if number == len(found) else []
            yield _clause(said[start:first] + rest, unit, fields)
            start = last
        if not found:
            yield _clause(said, "", fields)


def _units(said: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """Where each unit that is declared begins and ends. In "10 km away", none is."""
    end = 0
    for at, word in enumerate(said):
        if at and (said[at - 1], word) in words.NO_UNITS:
            continue
        if at < end or not (word in _PLAIN_UNITS or (at and said[at - 1] in words.LINKS)):
            continue
        for last in range(min(at + 3, len(said)), at, -1):
            unit = "".join(said[at:last])
            is_a_word = len(unit) == 1 or unit in ("in", "of")
            ends = last == len(said) or said[last] in words.FILLERS
            if unit in UNIT_SPELLINGS and (not is_a_word or ends or unit == "m"):
                yield at, (end := last), unit
                break


def _clause(said: Sequence[str], unit: str, fields: Sequence[Field]) -> Clause:
    said = without_datum(said)
    subjects: set[str] = set()
    spoken_of: set[str] = set()
    unknown, at = [], 0
    states = scales = qualifies = False
    while at < len(said):
        size, named = _subject(said[at : at + 2], fields)
        subjects |= named
        spoken_of |= set() if side_of(said[at]) else named
        qualifies |= bool(spoken_of) and said[at] in words.LINKS
        if not named and said[at] not in words.FILLERS:
            unknown.append(said[at])
        at += size
        following = next((one for one in said[at:] if one not in words.FILLERS - words.LINKS), "")
        states |= bool(named) and following in words.LINKS
        scales |= bool(named) and following.rstrip("10") in words.SCALING
    scales |= bool(subjects) and bool(words.ARITHMETIC.search(" ".join(unknown)))
    return Clause(
        frozenset(subjects),
        unit,
        unknown,
        states or scales,
        scales,
        frozenset(spoken_of),
        qualifies,
    )


def _subject(pair: Sequence[str], fields: Sequence[Field]) -> tuple[int, set[str]]:
    """How many words name it, and its fields: "instrument heights" are not all heights."""
    for size in range(len(pair), 0, -1):
        word = "".join(pair[:size])
        if len(pair[size - 1]) < 2 and not word[-1].isdigit() or word in words.FILLERS:
            continue
        forms = {word, *(word.removesuffix(end) for end in ("s", "es", "n", "en"))}
        forms = {form for form in forms if len(form) > 2 or form == word}
        named = {field.name for field in fields if not forms.isdisjoint(field.names)}
        named = named.union(*(words.SUBJECTS.get(form, ()) for form in forms))
        if named := named - {"station", "note", "sounding", "sample", "line"}:
            return size, named
    return 1, set()
