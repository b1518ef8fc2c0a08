"""The questions that any kind of sheet may raise, once its rows are read."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from tieback.drivers import coordinates
from tieback.drivers.files.format import UNUSED, VALUE
from tieback.drivers.files.sheets import places, totals, words
from tieback.drivers.files.sheets.column import Column, is_missing
from tieback.drivers.files.sheets.headings import Field, unknown_words
from tieback.drivers.files.sheets.notes import Clause, Note, clauses
from tieback.drivers.files.sheets.remarks import is_figure
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.units import FOOT_M, UNIT_SPELLINGS, plain, plain_words

_UNITS = re.compile(r"\b(units?|unidad(es?)?|unites?|einheit(en)?|satuan) as\b")
_IN_SOMETHING = re.compile(r"\W*(\w+ ){0,2}(in|en|em|dalam) [a-z]+\W*")
_WEEKDAY = re.compile(
    "mon|tue|wed|thu|fri|sat|sun|lun|mar|mie|mer|jue|jeu|vie|ven|sab|sam|dom|dim|seg|ter|qua|qui|sex|"
    "die|mit|don|fre|son|sen|sel|rab|kam|jum|min"
)
# One of these cannot be named without the other.
_PAIRS = {
    name: pair for pair in (("latitude", "longitude"), ("easting", "northing")) for name in pair
}
_ARRAY = re.compile(r"\b(array|arreglo|arranjo|dispositi(f|vo)|anordnung|[ck]onfigura\w+)\b")
# A remark between rows that holds one of these may change the rows below, as such a column would.
_TURNS = {
    "date": r"day|dia|jour|tag|hari|morning|tomorrow|lendemain|besok|\w{3,6}day",
    "line": r"line|linea|linha|ligne|linie|profile?|perfil|lintasan|jalur|traverse",
    "meter": r"meter|gravimet\w+|instrument\w*|gerat|alat|reset|tare",
}
_QUALIFYING = re.compile(
    r"[ap]m|utc\d*|gmt\d*|local|wib|wita?|[a-z]{1,2}[sd]t|\d\d?[ns]|x10+|[ns][ewo]|o"
)
_SAME_AS_WGS84 = re.compile(r"(wgs|nad83|etrs|sirgas|gda|itrf|dgn|srgi|rgf|nzgd|utm)\w*|\d+[a-z]?")
_OTHER_SCRIPT = re.compile(r"([^\W\d\x00-\u024f\u1e00-\u1eff].*?){4}")  # letters beyond Latin
_SHORT_UNITS = ("ft", "cm", "mm", "uv", "amp", "fot", "fod")  # others are also words, or initials
_NEVER_MISSED = ("note", "number", "quality", "active", "sd", "station", "hour", "minute", "second")


def review(sheet: Sheet) -> None:
    for column in sheet.used.values():
        _ask_of_heading(sheet, column)
    _ask_of_mixed_lengths(sheet)
    _ask_of_titles_with_data(sheet)
    for note in (*sheet.notes, *_notes_in_cells(sheet)):
        _ask_of_note(sheet, note)
    page = [Note(0, sheet.layout.grid.name)] * (0 not in sheet.hints.remark_lines)
    for note in (*page, *sheet.notes):
        _ask_of_hints(sheet, note)
    _ask_of_spare_columns(sheet)
    _ask_of_last_row(sheet)
    _ask_of_mere_figures(sheet)


def _ask_of_heading(sheet: Sheet, column: Column) -> None:
    field = column.field
    if field.name in (VALUE, "note") or column.index is None or sheet.is_settled(column):
        return
    is_named = column.index in sheet.found.get(field.name, ()) and field.name not in sheet.chosen
    heading = sheet.headings[column.index]
    if field.name == "time" and sheet.hints.zone:
        return  # what else a heading says of times is mostly their zone
    if unknown := unknown_words(field, heading, in_brackets=not is_named):
        unit = f", in {column.unit_used}" if column.unit_used else ""
        answer = f"say what it holds, as in {sheet.option(column)}"
        if field.name == "time":
            answer += (
                f"; if it names their zone, give that, as in --timezone {sheet.hints.survey_zone}"
            )
        if "wgs" in "".join(unknown) and any(
            one.name == "ellipsoidal_height" for one in sheet.kind.fields
        ):
            number = sheet.layout.number(column.index)
            option = f'--column "ellipsoidal_height={number} ({column.unit_used})"'
            answer += f"; if it is above the ellipsoid, give {option}"
        sheet.ask(
            "heading-word",
            f"{' '.join(unknown)!r} in the heading {heading.text!r} is not understood; the column "
            f"is taken as {_spoken(field)}{unit}",
            answer,
        )


def _ask_of_mixed_lengths(sheet: Sheet) -> None:
    lengths = [
        one
        for one in sheet.used.values()
        if "ft" in one.field.units and one.field.name not in ("easting", "northing", "k")
    ]
    in_feet = next((one for one in lengths if one.field.units.get(one.unit) == FOOT_M), None)
    for column in lengths:
        if in_feet and not column.has_unit and _has_bare_figures(sheet, column):
            sheet.ask(
                "guessed-unit",
                f"{in_feet.heading} is in feet, but {column.heading} has no unit, and is taken "
                "as metres",
                f"give its unit, as in {sheet.option(column, 'ft')}",
            )


def _has_bare_figures(sheet: Sheet, column: Column) -> bool:
    return any(text[-1].isdigit() for text in sheet.sample(column.index or 0))


def _ask_of_titles_with_data(sheet: Sheet) -> None:
    """Rows above the headings may be a table whose own headings are not known."""
    for line, cells in sheet.layout.titles:
        figures = sum(bool(re.fullmatch(r"[-+]?\d+[.,:]\d+", cell)) for cell in cells)
        is_labelled = any(cell.endswith((":", "=")) for cell in cells) or sheet.facts_of(cells)
        if figures > 1 and not is_labelled and line not in sheet.hints.remark_lines:
            sheet.ask_of_note(
                "guessed-row",
                Note(line, " ".join(filter(None, cells))),
                "it is above the headings, and is left out",
                "move it to a sheet of its own, with headings",
            )


def _notes_in_cells(sheet: Sheet) -> Iterator[Note]:
    """A remark in a row may give the unit of a whole column."""
    seen = set()
    for line, cells in sheet.rows.sample:
        for text in (cells[at] for at in sheet.found.get("note", ())):
            if len(text) > 1 and not is_figure(text) and line not in sheet.hints.remark_lines:
                said = clauses(text, sheet.kind.fields)
                if text not in seen and any(
                    one.unit and (one.subjects or not one.unknown) for one in said
                ):
                    seen.add(text)
                    yield Note(line, text)


def _ask_of_note(sheet: Sheet, note: Note) -> None:
    said = " ".join(plain_words(re.sub("[:=]", " as ", note.text)))
    may_give_unit = bool(_UNITS.search(said) or _IN_SOMETHING.fullmatch(note.text))
    mark = note.text[0] if note.text[0] in "*†¹²" else None
    for clause in clauses(note.text, sheet.kind.fields):
        for column in sheet.used.values():
            is_marked = mark is not None and mark in column.heading
            of_units = is_marked or (may_give_unit and not clause.subjects)
            if _is_in_doubt(sheet, column, clause, note, of_units):
                sheet.ask_of_note(
                    "note-on-units",
                    note,
                    f"{column.heading} is read in {column.unit_used}",
                    f"give the unit, as in {sheet.option(column, clause.unit)}",
                )
    has_array = any(field.name == "array" for field in sheet.kind.fields)
    if has_array and _ARRAY.search(said) and not re.search("wenner|schlum|pol", said):
        sheet.ask_of_note(
            "guessed-array", note, "that array is not known", "give each electrode's position"
        )
    if note.between_rows:
        _ask_of_turn(sheet, note, said)
    _ask_of_datum(sheet, note, said)


def _ask_of_hints(sheet: Sheet, note: Note) -> None:
    """A note whose sentences said nothing that is understood may still bear on the figures."""
    said = plain_words(note.text)
    if not said or any(note.line in one.lines for one in sheet.questions):
        return
    is_unread = bool(note.line and _OTHER_SCRIPT.search(note.text))
    for column in sheet.used.values():
        if sheet.is_settled(column):
            continue
        may_be_any = is_unread and "ft" in column.field.units and not column.has_unit
        if (unit := _hinted_unit(column, said)) or may_be_any:
            sheet.ask_of_note(
                "note-on-units",
                note,
                f"{column.heading} is read in {column.unit_used}",
                f"give the unit, as in {sheet.option(column, unit)}",
            )
        elif _may_shift(column, said) or _has_caveat(sheet, column, said):
            sheet.ask_of_note(
                "note-on-units",
                note,
                f"{column.heading} is taken as it stands",
                "correct the values in the sheet",
            )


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
    unknown = [word for word in clause.unknown if not word.isdecimal() and word not in words.IDLE]
    if not clause.unit:
        if column.field.name in ("easting", "northing"):
            return False  # their notes name systems, of which Positions asks
        may_be_unit = (of_units or (is_named and clause.states)) and not column.has_own_unit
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
    if names.isdisjoint(("latitude", "easting", "position", "elevation")):
        return
    other = words.OTHER_SYSTEMS.search(note.text)
    if other and not names.isdisjoint(("latitude", "easting", "position")):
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


def _ask_of_spare_columns(sheet: Sheet) -> None:
    """Those that were left out, or kept only as figures, but may bear on one that is used."""
    missed: dict[str, int] = {}
    unknown = []
    for index in filter(sheet.is_free, range(len(sheet.headings))):
        is_known = sheet.is_used(index) or any(index in found for found in sheet.found.values())
        is_filled = any(cells[index] for cells in sheet.sample_rows)
        if (is_known and not _is_kept(sheet, index)) or not is_filled:
            continue
        if (field := _missed_field(sheet, index)) and field.name not in missed:
            missed[field.name] = index
        elif doubt := _doubt_of(sheet, index):
            _ask_of_columns(sheet, [index], doubt, "correct the sheet")
        elif not is_known and _has_figures(sheet, index) and not _is_harmless(sheet, index):
            unknown.append(index)
    for names in dict.fromkeys(_PAIRS.get(name, (name,)) for name in missed):
        found = {name: missed[name] for name in names if name in missed}
        options = " ".join(
            f"--column {name}={sheet.layout.number(at)}" for name, at in found.items()
        )
        is_whole = all(name in found or sheet.has(name) for name in names)
        doubt = f"it may be the {' and '.join(found).replace('_', ' ')}"
        _ask_of_columns(
            sheet, [*found.values()], doubt, f"give {options}" if is_whole else "correct the sheet"
        )
    if unknown:
        numbers = [str(sheet.layout.number(index)) for index in unknown]
        headings = (
            sheet.headings[at].text or f"column {one}"
            for at, one in zip(unknown, numbers, strict=True)
        )
        sheet.ask(
            "unused-column",
            f"the figures under {', '.join(headings)} are not used, and may bear on the readings",
            f"name what they are with --column; or if they are not needed, "
            f"give --column {UNUSED}={'+'.join(numbers)}",
        )


def _is_kept(sheet: Sheet, index: int) -> bool:
    return index in sheet.used and sheet.used[index].field.name == VALUE


def _ask_of_columns(sheet: Sheet, indexes: Sequence[int], doubt: str, remedy: str) -> None:
    numbers = [str(sheet.layout.number(index)) for index in indexes]
    headings = (sheet.headings[at].text or one for at, one in zip(indexes, numbers, strict=True))
    state, key = ("only kept", VALUE) if _is_kept(sheet, indexes[0]) else ("not used", UNUSED)
    sheet.ask(
        "unused-column",
        f"column {' with '.join(headings)} is {state}, but {doubt}",
        f"if so, {remedy}; if not, give --column {key}={'+'.join(numbers)}",
    )


def _doubt_of(sheet: Sheet, index: int) -> str | None:
    texts, said = sheet.sample(index), plain_words(sheet.headings[index].text)
    is_raw = sheet.has("voltage") and not sheet.has("resistance", "apparent_resistivity")
    if is_raw and said[:1] in (["sp"], ["ps"]) and re.search("[1-9]", "".join(texts)):
        return "the voltage may still hold this self-potential"
    if not words.HARMLESS.isdisjoint(said):
        return None
    is_part = len(said) == 1 and said[0] in words.MINUTES | words.SECONDS and len(said[0]) > 2
    if is_part or any(map(words.QUALIFYING.fullmatch, said)):
        is_wgs84 = texts and all(plain(text) in ("wgs84", "epsg4326", "4326") for text in texts)
        return None if is_wgs84 else "it may say how to read another column"
    if not texts or (_has_figures(sheet, index) and not re.fullmatch(r"\d\d? ?[NS]", texts[0])):
        return None
    if (
        len({plain(text) for text in texts}) > 1
        and all(_WEEKDAY.match(plain(text)) for text in texts)
        and sheet.is_dated_by_option
    ):
        return "its days may differ, while the readings are given one date"
    telling = [text for text in dict.fromkeys(texts) if _qualifies(sheet, text)]
    if telling and (" " in telling[0] or len(telling) == len(set(texts))):
        return f"its {telling[0]!r} may say how to read another column"
    return "it may hold the names of a second table" if _names_its_neighbour(sheet, index) else None


def _has_figures(sheet: Sheet, index: int) -> bool:
    texts = sheet.sample(index)
    return sum(map(is_figure, texts)) > len(texts) / 2


def _qualifies(sheet: Sheet, text: str) -> bool:
    """Whether a cell names a side, a unit, a zone or a datum."""
    word = plain(text)
    is_system = words.OTHER_SYSTEMS.search(text) or words.height_datum(text) == "ellipsoid"
    gives_unit = any(one.unit and one.subjects for one in clauses(text, sheet.kind.fields))
    is_word = coordinates.side_of(word) or word in UNIT_SPELLINGS or _QUALIFYING.fullmatch(word)
    return bool(is_word or is_system or gives_unit)


def _names_its_neighbour(sheet: Sheet, index: int) -> bool:
    """It is headed as names are, or is filled in just those rows where the value after it is."""
    after = next((at for at in sorted(sheet.used) if at > index), None)
    if after is None or not sheet.used[after].field.units or not sheet.has("station"):
        return False
    said = set(plain_words(sheet.headings[index].text))
    filled = [(bool(cells[index]), not is_missing(cells[after])) for cells in sheet.sample_rows]
    first, second = sorted((index, sheet.found["station"][0]))
    measured = [at for at in sheet.rows.measured if at in sheet.used]
    parts_values = any(first < at < second for at in measured) and max(measured, default=0) > second
    if parts_values and plain(sheet.headings[index].text) in places.STATION.names:
        return True
    if index > sheet.found["station"][0] + 1 and not said.isdisjoint(places.BASE_NAMES.split()):
        return len(set(sheet.sample(index))) == len(sheet.sample(index))
    return set(filled) == {(True, True), (False, False)}


def _runs(said: Sequence[str]) -> set[str]:
    return {"".join(said[at : at + size]) for at in range(len(said)) for size in (1, 2, 3)}


def _missed_field(sheet: Sheet, index: int) -> Field | None:
    """A field that has no column, and is named within the heading of this column of figures."""
    said = plain_words(sheet.headings[index].text)
    if not words.HARMLESS.isdisjoint(said) or not _has_figures(sheet, index):
        return None
    runs = {run for run in _runs(said) if len(run) > 2}
    needless = (*_NEVER_MISSED, *sheet.chosen, *(("day",) if sheet.has("date") else ()))
    missed = (
        one for one in sheet.kind.fields if not sheet.has(one.name) and one.name not in needless
    )
    return next((field for field in missed if not runs.isdisjoint(field.names)), None)


def _is_harmless(sheet: Sheet, index: int) -> bool:
    """It counts the rows, or is worked out from other columns, as mGal beside a dial are."""
    texts, said = sheet.sample(index), plain_words(sheet.headings[index].text)
    counts = [str(count) for count in range(len(texts) + 1)]
    if len(texts) > 2 and texts in (counts[1:], counts[:-1]):
        return True
    if not words.HARMLESS.isdisjoint(said) or (said and words.COUNTERS.issuperset(said)):
        return True
    if sheet.has("backsight"):
        return not _runs(said).isdisjoint((*places.ELEVATION.names, "hi", "ai", "instrument"))
    return sheet.has("dial") and not _runs(said).isdisjoint(("mgal", "gravity"))


def _ask_of_last_row(sheet: Sheet) -> None:
    """A total may be labelled with any word."""
    if not sheet.layout.is_whole or not sheet.has("station") or "station" in sheet.chosen:
        return
    *above, last = sheet.sample_rows or [[]]
    at = sheet.found["station"][0]
    if len(above) < 2 or not re.fullmatch(r"\D{4,}", last[at]) or sheet.rows.is_timed(last):
        return
    figures = [index for index in sheet.rows.measured if is_figure(last[index])]
    is_new = all(cells[at] != last[at] for cells in above)
    if figures and is_new:
        columns = ((last[index], [cells[index] for cells in above]) for index in figures)
        if all(totals.summed_up(text, texts, labelled=" " in last[at]) for text, texts in columns):
            sheet.ask(
                "guessed-row",
                f"{last[at]} is taken as a station, but seems to sum up the rows above",
                f"take that row out; or if it is a station, give --column "
                f"station={sheet.layout.number(at)}",
            )


def _ask_of_mere_figures(sheet: Sheet) -> None:
    """A list names each station once. One that returns to a station is a book of some kind."""
    names = sheet.sample(sheet.found["station"][0]) if sheet.has("station") else []
    figures = [at for at in sheet.used if at not in sheet.found.get("station", ())]
    are_unknown = all(_is_kept(sheet, at) and sheet.is_free(at) for at in figures)
    if figures and are_unknown and len(set(names)) < len(names) and not sheet.has("time"):
        doubt = "a station recurs, so it may hold readings"
        _ask_of_columns(sheet, figures, doubt, "name what each column holds with --column")


def _spoken(field: Field) -> str:
    return field.name.replace("_", " ")
