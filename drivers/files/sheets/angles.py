"""Latitudes and longitudes: their parts in several columns, and the side that they lie on."""

import re
from itertools import islice

from tieback.drivers import coordinates, typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import words
from tieback.drivers.files.sheets.column import Cells, is_missing
from tieback.drivers.files.sheets.notes import Note, clauses
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.units import plain, plain_words

_SIDES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_HEMISPHERE = re.compile(
    r"hemis[fp]\w+|\w*halbkugel|belahan|e[qc]uador|equat[eo]u?r|aquator|khatulistiwa"
)
_SIGNED = re.compile(r"[-−a-zA-Z]")
_IN_PARTS = re.compile(r"\b([dg]ms|d?dm|m|min|minut[eo]s|d+mmss)\b")
_CALCULATOR = re.compile(r"[.,](\d+)")


def claim_parts(sheet: Sheet) -> None:
    """Minutes, seconds and a side follow their degrees, under any heading or none."""
    for name in _SIDES:
        if not sheet.has(name):
            continue
        start = at = _degrees_at(sheet, name)
        for part, marks in (("minutes", words.MINUTES), ("seconds", words.SECONDS)):
            if sheet.found.get(f"{name}_{part}") == [at + 1]:
                at += 1
            elif not sheet.has(f"{name}_{part}") and _is_part(sheet, at + 1, name):
                at += 1
                sheet.claim(f"{name}_{part}", at)
                _ask_of_part(sheet, at, f"{name}_{part}", marks)
        headed = [at for at, one in enumerate(sheet.headings) if plain(one.text).startswith("hem")]
        for beside in (at + 1, start - 1, *headed):
            if f"{name}_side" not in sheet.chosen and sheet.is_free(beside):
                texts = [text for text in sheet.sample(beside) if text != "O" or name == "latitude"]
                is_side = all((coordinates.side_of(text) or "?") in _SIDES[name] for text in texts)
                if sheet.sample(beside) and is_side and sheet.found.get("station") != [beside]:
                    sheet.claim(f"{name}_side", beside)
                    break


def _degrees_at(sheet: Sheet, name: str) -> int:
    """Of Lon G, Lon M and Lon S, the last looks most like a longitude, but the first is it."""
    at = min(sheet.found[name])
    field = next(field for field in sheet.kind.fields if field.name == name)
    is_last = at > 1 and sheet.found.get(f"{name}_minutes") == [at - 1] and sheet.is_free(at)
    if is_last and field.rank(sheet.headings[at - 2]) is not None:
        sheet.claim(name, at - 2)
        return at - 2
    return at


def _is_part(sheet: Sheet, index: int, name: str) -> bool:
    """Whether it holds figures under 60, after whole numbers, and is nothing else that is known."""
    if not sheet.is_free(index):
        return False
    owners = {own for own, found in sheet.found.items() if index in found}
    if not all(own.startswith((name, "minute", "second")) for own in owners):
        return False
    before, texts = sheet.sample(index - 1), sheet.sample(index)
    is_whole = all(re.fullmatch(r"[NSEW]? ?[-−]?\d{1,3} ?[°º'′]?", text) for text in before)
    is_small = all(re.fullmatch(r"[0-5]?\d([.,]\d*)? ?['′\"″]* ?[NSEW]?", text) for text in texts)
    return bool(texts) and is_whole and is_small


def _ask_of_part(sheet: Sheet, index: int, name: str, marks: frozenset[str]) -> None:
    typed_in = (cell for cells in sheet.layout.heading_rows for cell in cells[index : index + 1])
    if all(marks.isdisjoint([cell, *plain_words(cell)[-1:]]) for cell in typed_in):
        number = sheet.layout.number(index)
        sheet.ask(
            "guessed-column",
            f"column {number} is taken as the {name.replace('_', ' ')}",
            f"if so, give --column {name}={number}; if not, give --column unused={number}",
        )


class Angles:
    """Each row's `latitude` or `longitude`, in degrees."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self._sheet, self._name = sheet, name
        self._columns = [sheet[name + part] for part in ("", "_minutes", "_seconds", "_side")]
        self._degrees = degrees = self._columns[0]
        self._above = ["", ""]
        self._is_said = bool(degrees) and sheet.is_settled(degrees)
        self._told = self._side_in(sheet.stated_units[name]) if self._is_said else ""
        spaced = re.sub("(?i)^([nsew]|north|south|east|west)(?=lat|lon)", r"\1 ", degrees.heading)
        self._side = self._told or self._side_in(spaced) or self._noted_side()
        self._is_calculator = bool(re.search(r"[dg]\.mm", degrees.heading.lower())) or (
            self._is_said and degrees.unit.startswith("ddmmss")
        )
        self._first: float | None = None
        self._mirrored: float | None = None  # as far as the first, on the other side
        if degrees:
            sheet.reviews += [self._ask_of_plain_numbers, self._ask_of_notes, self._ask_of_signs]

    def at(self, cells: Cells) -> float | None:
        angle = self._read(cells) if self._degrees else None
        self._first = first = self._first or angle
        if angle and first and abs(angle + first) < 1 and 2 < abs(first) < 178:
            self._mirrored = angle
        return angle

    def _read(self, cells: Cells) -> float | None:
        *parts, side = (
            "" if is_missing(text := one.text(cells)) else text for one in self._columns
        )
        for at in (1, 0):  # degrees and minutes may be written only where they change
            if not parts[at] and any(parts[at + 1 :]):
                parts[at] = self._above[at] or "0" * at
        if not parts[0]:
            return None
        self._above = parts
        side = self._side_of_o() if side.upper() == "O" else side
        text = " ".join(filter(None, (*parts, side)))
        if self._side in ("S", "W") and not _SIGNED.search(text):
            text += self._side
        if self._is_calculator:  # 18.033 is 18° 03' 30"
            return coordinates.parse_angle(_CALCULATOR.sub(_parted, text), self._name)
        return coordinates.parse_angle(text, self._name, packed="ddmm" in self._degrees.unit)

    def _side_in(self, text: str) -> str:
        # In "D M S" the last is seconds, and in "graus e minutos" no word is east.
        said = re.sub(r"\b(m|mm|min) s\b|\be (?=min|seg)", "", " ".join(plain_words(text))).split()
        sides = {side for word in said if (side := coordinates.side_of(word))}
        if "o" in said and self._name == "longitude":
            sides.add(self._side_of_o())
        if len(sides) == 1 and sides.isdisjoint(_SIDES[self._name]):
            raise InputError(f"{text} names a side that no {self._name} has")
        return sides.pop() if len(sides) == 1 else ""

    def _side_of_o(self) -> str:
        """O is Ost in German, and west in Spanish, Portuguese and French."""
        sheet, degrees = self._sheet, self._degrees
        if self._is_said and (side := coordinates.side_of(sheet.stated_units[self._name])):
            return side
        key = "".join(plain_words(degrees.heading)[:1])
        if key.startswith(("lange", "laenge")):
            return "E"
        if key != "longitud":
            sheet.ask(
                "guessed-hemisphere",
                f"O in {degrees.heading} is taken as west",
                f"if so, give {sheet.option(degrees, 'W')}; "
                f"if not, give {sheet.option(degrees, 'E')}",
            )
        return "W"

    def _noted_side(self) -> str:
        noted = (self._sides_of(note) for note in self._sheet.notes if self._degrees and note.holds)
        return next((sides[0] for sides, is_clear in noted if is_clear and len(sides) == 1), "")

    def _sides_of(self, note: Note) -> tuple[list[str], bool]:
        """The sides that a note may give (? if not understood), and whether it says no more."""
        sides, is_clear = set(), True
        # A coordinate system has questions of its own.
        is_system = re.search("(?i)utm|wgs|datum", note.text) or words.OTHER_SYSTEMS.search(
            note.text
        )
        for clause in clauses(note.text, self._sheet.kind.fields):
            rest = [word for word in clause.unknown if not _HEMISPHERE.fullmatch(word)]
            is_named = len(rest) < len(clause.unknown)
            if is_named or not clause.subjects.isdisjoint(_SIDES):
                found = {side for word in rest if (side := coordinates.side_of(word))}
                known = words.ANGLE_WORDS | words.IDLE
                others = [one for one in rest if not coordinates.side_of(one) and one not in known]
                sides |= found.intersection(_SIDES[self._name])
                is_stated = is_named or (clause.states and self._name in clause.subjects)
                if is_stated and others and not found and not is_system:
                    sides.add("?")
                is_clear &= not others
        return sorted(sides), is_clear

    def _ask_of_plain_numbers(self) -> None:
        sheet, degrees = self._sheet, self._degrees
        texts = (text.replace(",", ".") for text in sheet.sample(degrees.index or 0))
        parted = _IN_PARTS.search(" ".join(plain_words(degrees.heading)))
        is_in_parts = parted and not self._is_calculator
        if (
            is_in_parts
            and not self._is_said
            and not self._columns[1]
            and any(map(typed.is_number, texts))
        ):
            sheet.ask(
                "guessed-unit",
                f"{degrees.heading} names minutes, but holds plain numbers",
                f"if they are decimal degrees, give {sheet.option(degrees)}; "
                f"if 18.0330 is 18 degrees, 3 minutes and 30 "
                f"seconds, give {sheet.option(degrees, 'dd.mmss')}",
            )

    def _ask_of_signs(self) -> None:
        sheet, degrees, negative = self._sheet, self._degrees, _SIDES[self._name][1]
        if self._is_said:
            return
        texts = sheet.sample(degrees.index or 0)
        lettered = [text for text in texts if negative in _sides_written(text)]
        is_given = self._columns[3] or self._side or all(map(_SIGNED.search, texts))
        if lettered and not (is_given or self._mirrored):
            sheet.ask(
                "guessed-hemisphere",
                f"{degrees.heading} has {lettered[0]}, but its cells without a letter are taken as "
                f"{_SIDES[self._name][0]}",
                f"give their side, as in {sheet.option(degrees, negative)}",
            )
        elif self._mirrored:
            sheet.ask(
                "lost-sign",
                f"{degrees.heading} has both {self._first:g} and {self._mirrored:g}; one "
                "seems to have the wrong sign",
                f"correct it; or if both are right, give {sheet.option(degrees)}",
            )

    def _ask_of_notes(self) -> None:
        sheet, degrees = self._sheet, self._degrees
        is_signed = any(map(_SIGNED.search, sheet.sample(degrees.index or 0)))
        has_side = self._told or self._columns[3] or is_signed
        positive, negative = _SIDES[self._name]
        # In a remark, a side is mostly that of a road or a river.
        remarked = (
            one
            for one in (*sheet.names, *sheet.remarks_in_cells())
            if negative in self._sides_of(one)[0]
        )
        for note in (*sheet.notes, *islice(remarked, 1)):
            if re.search(r"(?i)[dg]\.mm", note.text):
                if not (self._is_calculator or self._is_said or self._columns[1]):
                    taken = f"{degrees.heading} is taken as decimal degrees"
                    answer = f"give {sheet.option(degrees, 'dd.mmss')}"
                    sheet.ask_of_note("note-on-units", note, taken, answer)
            elif not has_side and self._sides_of(note)[0] not in ([], [self._side or positive]):
                sheet.ask_of_note(
                    "note-on-hemisphere",
                    note,
                    f"{degrees.heading} is taken as {self._side or positive}",
                    f"give its side, as in {sheet.option(degrees, negative)}",
                )


def _sides_written(text: str) -> set[str | None]:
    return {coordinates.side_of(word) for word in re.findall(r"[^\W\dº_]+", text)}


def _parted(fraction: re.Match[str]) -> str:
    digits = fraction[1].ljust(5, "0")
    return f" {digits[:2]} {digits[2:4]}.{digits[4:]}"
