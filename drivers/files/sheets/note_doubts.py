"""The questions that a sheet's prose raises: its titles, footnotes, and remarks in cells.

A title or footnote that speaks of a column in use is asked about unless all its words are known.
A remark in a cell is mostly about that station, so it is asked about only for a word of warning.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from tieback.drivers import coordinates
from tieback.drivers.files.sheets import remarks, words
from tieback.drivers.files.sheets.column import Column
from tieback.drivers.files.sheets.notes import Clause, Note, clauses
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.units import UNIT_SPELLINGS, plain, plain_words

_UNITS = re.compile(r"\b(units?|unidad(es?)?|unites?|einheit(en)?|satuan) as\b")
_IN_SOMETHING = re.compile(r"\W*(\w+ ){0,2}(in|en|em|dalam) [a-z]+\W*")
_ARRAY = re.compile(r"\b(array|arreglo|arranjo|dispositi(f|vo)|anordnung|[ck]onfigura\w+)\b")
# A remark between rows that holds one of these may change the rows below, as such a column would.
_TURNS = {
    "date": r"day|dia|jour|tag|hari|morning|tomorrow|lendemain|besok|\w{3,6}day",
    "line": r"line|linea|linha|ligne|linie|profile?|perfil|lintasan|jalur|traverse",
    "meter": r"meter|gravimet\w+|instrument\w*|gerat|alat|reset|tare",
}
_SAME_AS_WGS84 = re.compile(r"(wgs|nad83|etrs|sirgas|gda|itrf|dgn|srgi|rgf|nzgd|utm)\w*|\d+[a-z]?")
_ZONE_NUMBER = re.compile(
    r"\b(?:(?:zon[ea]|huso|fuso|fuseau|faja|utm|mga)(?: as)? ?|"
    r"(?:wgs|nad|etrs|gda|sirgas) ?\d+ (?=\d\d?[c-x]\b))0?([1-5]?\d|60)[c-x]?\b"
)
_OTHER_SCRIPT = re.compile(r"([^\W\d\x00-\u024f\u1e00-\u1eff].*?){4}")  # letters beyond Latin
_SHORT_UNITS = ("ft", "cm", "mm", "uv", "amp", "fot", "fod")  # others are also words, or initials
_PLACES = ("latitude", "easting", "position")
_HALVES = {"ab": "ab2", "ab2": "ab", "mn": "mn2", "mn2": "mn"}  # a note on one is on the other too
_SPACINGS = ("ab2", "ab", "a")
# These are not measured, have questions of their own, or share their name with the instrument.
_NO_SUBJECTS = {"meter", "loop", "run", "number", "date", "time", "hour", "array", "altimeter"}


def review_notes(sheet: Sheet) -> None:
    in_cells = list(sheet.remarks_in_cells())
    for note in (*sheet.notes, *filter(lambda one: _gives_unit(sheet, one), in_cells)):
        _ask_of_note(sheet, note)
    for note in (*sheet.names, *sheet.notes, *in_cells):
        _ask_of_hints(sheet, note)
    for note in sheet.names:
        _ask_of_datum(sheet, note, " ".join(plain_words(note.text)))
    for note in sheet.notes:
        _ask_of_sentence(sheet, note)
    for note in in_cells:
        _ask_of_row(sheet, note)


def _is_asked(sheet: Sheet, note: Note) -> bool:
    return any(note.line in one.lines for one in sheet.questions)


def _is_first_title(sheet: Sheet, note: Note) -> bool:
    return not note.place and [note.line] == [line for line, _ in sheet.layout.titles[:1]]


def _names_a_place(sheet: Sheet, note: Note) -> bool:
    """As "Gravity readings: Serang" and "Station heights: lower valley" do, at the top."""
    is_placed = re.fullmatch(r"\w+ \w+: ([A-Z].*|\w+ \w+)", note.text)
    return bool(is_placed) and _is_first_title(sheet, note)


def _gives_unit(sheet: Sheet, note: Note) -> bool:
    """A remark in a row may give the unit of a whole column."""
    said = clauses(note.text, sheet.kind.fields)
    return any(one.unit and (one.subjects or not one.unknown) for one in said)


def _ask_of_units(sheet: Sheet, note: Note, doubted: Sequence[tuple[Column, str]]) -> None:
    """One question for all its columns, since AB in feet beside MN in metres would be refused."""
    if not doubted:
        return
    by_option = {sheet.option(column, unit): (column, unit) for column, unit in doubted}
    read_in = (f"{one.heading} is read in {one.unit_used}" for one, _ in by_option.values())
    # The unit that is in use would change nothing, and --remarks is there to confirm it.
    options = [text for text, (one, unit) in by_option.items() if unit not in ("", one.unit_used)]
    answer = "correct the sheet, or put the unit in the heading"
    sheet.ask_of_note(
        "note-on-units",
        note,
        " and ".join(dict.fromkeys(read_in)),
        f"give the unit, as in {' '.join(options)}" if options else answer,
    )


def _ask_of_note(sheet: Sheet, note: Note) -> None:
    said = " ".join(plain_words(re.sub("[:=]", " as ", note.text)))
    may_give_unit = bool(_UNITS.search(said) or _IN_SOMETHING.fullmatch(note.text))
    mark = note.text[0] if note.text[0] in "*†¹²" else None
    doubted = []
    for clause in clauses(note.text, sheet.kind.fields):
        for column in sheet.used.values():
            is_marked = mark is not None and mark in column.heading
            of_units = is_marked or (may_give_unit and not clause.subjects)
            if _is_in_doubt(sheet, column, clause, note, of_units):
                doubted.append((column, clause.unit or _hinted_unit(column, said.split())))
    _ask_of_units(sheet, note, doubted)
    _ask_of_array(sheet, note, said)
    if note.between_rows:
        _ask_of_turn(sheet, note, said)
    _ask_of_datum(sheet, note, said)


def _ask_of_array(sheet: Sheet, note: Note, said: str) -> None:
    if all(field.name != "array" for field in sheet.kind.fields):
        return
    is_unknown = _ARRAY.search(said) and not re.search("wenner|schlum|pol", said)
    # A sheet's own K would contradict the wrong array.
    is_bare = sheet.has(*_SPACINGS) and not sheet.has("k") and not re.search(r"pol[eo]?\b", said)
    if is_unknown or (is_bare and words.OTHER_ARRAYS.search(said)):
        sheet.ask_of_note(
            "guessed-array", note, "that array is not known", "give each electrode's position"
        )


def _ask_of_hints(sheet: Sheet, note: Note) -> None:
    """A note whose sentences said nothing that is understood may still bear on the figures."""
    said = plain_words(words.OF_A_FOOT.sub("", note.text))
    if not said or _is_asked(sheet, note):
        return
    is_unread = bool(note.line and not note.in_cell and _OTHER_SCRIPT.search(note.text))
    columns = [one for one in sheet.used.values() if not sheet.is_settled(one)]
    doubted = [
        (one, unit)
        for one in columns
        if (unit := _hinted_unit(one, said))
        or (is_unread and "ft" in one.field.units and not one.has_unit)
    ]
    _ask_of_units(sheet, note, doubted)
    if not doubted:
        warned = (one for one in columns if _may_shift(one, said) or _has_caveat(sheet, one, said))
        _ask_as_it_stands(sheet, note, next(warned, None))


def _ask_as_it_stands(sheet: Sheet, note: Note, column: Column | None) -> None:
    if column is not None:
        taken = f"{column.heading} is taken as it stands"
        sheet.ask_of_note("note-on-units", note, taken, "correct the values in the sheet")


def _ask_of_sentence(sheet: Sheet, note: Note) -> None:
    """Whatever else it says of a column in use may change it, so no list of words is trusted."""
    is_name, facts = _is_first_title(sheet, note), sheet.facts_of([note.text]).keys() - {"array"}
    is_weather = plain(note.text.partition(":")[0]) in words.WEATHER
    if facts or is_weather or _is_asked(sheet, note) or _names_a_place(sheet, note):
        return
    # A capital begins a name, as in "Heights by Leica", unless the whole note is in capitals.
    lower = {plain(word) for word in re.findall(r"\b[^\W\d_]{2,}\b", note.text) if word.islower()}
    legend = re.match(r"(\w) ?= ", note.text)  # one letter names nothing in other sentences
    for clause in clauses(note.text, sheet.kind.fields):
        subjects = set(clause.spoken_of)
        subjects |= {_HALVES[one] for one in subjects if one in _HALVES}
        if legend:
            subjects |= {one.name for one in sheet.kind.fields if legend[1].lower() in one.names}
        strange = [
            word
            for word in _strange(clause)
            if word in lower or (note.text.isupper() and word.isalpha() and not is_name)
            if not coordinates.side_of(word) and word not in UNIT_SPELLINGS
        ]
        # The first title names the sheet, as "Gravity readings, lower valley" does.
        if strange and (clause.qualifies or legend or not is_name):
            named = (
                one for one in sheet.used.values() if one.field.name in subjects - _NO_SUBJECTS
            )
            _ask_as_it_stands(
                sheet, note, next((x for x in named if not sheet.is_settled(x)), None)
            )


def _strange(clause: Clause) -> list[str]:
    known = () if clause.subjects.isdisjoint(("ab2", "mn2")) else ("half",)
    left = (word for word in clause.unknown if not word.isdecimal() and word not in known)
    return [word for word in left if word not in words.INNOCENT]


def _ask_of_row(sheet: Sheet, note: Note) -> None:
    said = " ".join(plain_words(note.text))
    if _is_asked(sheet, note):
        return
    if words.REJECTED.search(said):
        sheet.ask_of_note("guessed-row", note, "that row is used", "take it out of the sheet")
    elif sheet.has("time") and not sheet.has("date", "day") and remarks.names_a_day(note.text):
        taken = "its date is taken to be that of the rows above"
        sheet.ask_of_note("note-between-rows", note, taken, "add a column headed date")


def _hinted_unit(column: Column, said: Sequence[str]) -> str:
    """Another unit that these words suggest for a column that has none of its own."""
    units = column.field.units
    if column.has_unit or column.field.name in ("easting", "northing"):
        return ""
    for before, word in pairwise(("", *said)):
        if (before, word) in words.NO_UNITS:
            continue
        unit = "ft" if word in words.FEET else word
        is_other = unit in units and units[unit] != units.get(column.unit_used)
        if is_other and (len(word) > 3 or word in _SHORT_UNITS) and not before[-1:].isdigit():
            return unit
    return ""


def _may_shift(column: Column, said: Sequence[str]) -> bool:
    """As "1000 nT taken off" does."""
    amounts = (word for before, word in pairwise(said) if before.isdecimal())
    has_amount = any(word in column.field.units and word != "in" for word in amounts)
    if column.field.name in words.SUBJECTS["reading"] and words.OFFSET.search(" ".join(said)):
        return True
    return has_amount and words.ARITHMETIC.search(" ".join(said)) is not None


def _has_caveat(sheet: Sheet, column: Column, said: Sequence[str]) -> bool:
    """As "diurnal already removed" is."""
    name = column.field.name
    if name == "latitude" and any(text[0] in "-−" for text in sheet.sample(column.index or 0)):
        return False
    if name in ("gravity", "dial", "total_field") and not words.NEGATIONS.isdisjoint(said):
        return False  # the correction was not made
    caveats = (one for fields, one in words.CAVEATS.items() if name in fields)
    return any(one.search(" ".join(said)) for one in caveats)


def _is_in_doubt(sheet: Sheet, column: Column, clause: Clause, note: Note, of_units: bool) -> bool:
    units = column.field.units
    if not units or sheet.is_settled(column):
        return False
    is_named = column.field.name in clause.subjects
    unknown = _strange(clause)
    if not clause.unit:
        if column.field.name in ("easting", "northing"):
            return False  # their notes name systems, of which Positions asks
        is_stated = is_named and clause.states and not _names_a_place(sheet, note)
        may_be_unit = (of_units or is_stated) and not column.has_own_unit
        return bool(unknown) and (may_be_unit or (is_named and clause.scales))
    if clause.unit not in units or (clause.subjects and not is_named):
        return False
    if units[clause.unit] != units.get(column.unit_used):
        return is_named or not column.has_own_unit
    is_changed = not column.has_own_unit and column.unit_used != column.field.default_unit
    return is_changed and units[clause.unit] != 1 and bool(clause.unknown) and note.holds


def _ask_of_turn(sheet: Sheet, note: Note, said: str) -> None:
    if (
        note.may_be_headings
        and not sheet.facts_of(re.split("[:;] ", note.text))
        and not re.search(r"\d", note.text)
    ):
        sheet.ask_of_note(
            "second-table",
            note,
            "the rows below are read under the first headings",
            "put each table in a sheet of its own",
        )
    for name, spelt in _TURNS.items():
        is_needed = sheet.has("time" if name == "date" else "station") and not sheet.has(name)
        may_have = any(field.name == name for field in sheet.kind.fields)
        is_fact = name in sheet.facts_of([note.text])
        if is_needed and may_have and not is_fact and re.search(rf"\b({spelt})\d*\b", said):
            sheet.ask_of_note(
                "note-between-rows",
                note,
                f"the rows below are taken to have the same {name} as those above",
                f"add a column headed {name}",
            )


def _ask_of_datum(sheet: Sheet, note: Note, said: str) -> None:
    names = {column.field.name for column in sheet.used.values()}
    if names.isdisjoint((*_PLACES, "elevation")):
        return
    other, zone = words.OTHER_SYSTEMS.search(note.text), _ZONE_NUMBER.search(said)
    if zone and "easting" in names and not _is_read_in_zone(sheet, zone[1]):
        taken = f"the positions are read in {sheet.hints.crs}"
        answer = f"set the survey's crs to that zone, or write it as UTM {zone[1]}N or {zone[1]}S"
        sheet.ask_of_note("note-on-datum", note, taken, answer)
    elif other and not names.isdisjoint(_PLACES):
        crs = sheet.hints.crs if "easting" in names else "EPSG:4326"
        if not (crs and plain(other[0]) in plain(f"{crs} {coordinates.system_name(crs)}")):
            sheet.ask_of_note(
                "note-on-datum",
                note,
                "the positions are not read in that system",
                "give eastings and northings, with the survey's crs set to it",
            )
    elif stated := re.search(r"\b(?:datum|projection|proyeccion|crs) (?:as )?(\w+)", said):
        is_known = _SAME_AS_WGS84.fullmatch(stated[1]) or words.height_datum(note.text)
        if not is_known and not other and "date" not in sheet.facts_of([note.text]):
            sheet.ask_of_note(
                "note-on-datum",
                note,
                "that datum is not known; WGS 84 and sea level are taken",
                "convert the values",
            )


def _is_read_in_zone(sheet: Sheet, number: str) -> bool:
    """Or in a zone that the sheet states in full, or on a local grid."""
    crs = sheet.hints.crs
    if not crs or sheet.has("utm_zone") or "utm_zone" in sheet.facts:
        return True
    return number in re.findall(r"(?i)zone (\d+)", coordinates.system_name(crs))
