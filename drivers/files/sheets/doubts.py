"""The questions that the headings, columns and rows of any sheet may raise, once it is read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import log

from tieback.drivers import coordinates
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import UNUSED, VALUE
from tieback.drivers.files.sheets import places, totals, words
from tieback.drivers.files.sheets.column import Column, is_missing
from tieback.drivers.files.sheets.headings import Field, unknown_words
from tieback.drivers.files.sheets.note_doubts import review_notes
from tieback.drivers.files.sheets.notes import Note, clauses
from tieback.drivers.files.sheets.remarks import is_figure
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.units import FOOT_M, UNIT_SPELLINGS, plain, plain_words, split_unit

_WEEKDAY = re.compile(
    "mon|tue|wed|thu|fri|sat|sun|lun|mar|mie|mer|jue|jeu|vie|ven|sab|sam|dom|dim|seg|ter|qua|qui|sex|"
    "die|mit|don|fre|son|sen|sel|rab|kam|jum|min"
)
# One of these cannot be named without the other.
_PAIRS = {
    name: pair for pair in (("latitude", "longitude"), ("easting", "northing")) for name in pair
}
_QUALIFYING = re.compile(
    r"[ap]m|utc\d*|gmt\d*|local|wib|wita?|[a-z]{1,2}[sd]t|\d\d?[ns]|x10+|[ns][ewo]|o"
)
_INNER_TEMPERATURE = re.compile(r"(?=.*\b(meter|gravimet|sensor|intern|instr)).*\b(temp|suhu)")
_MOST_TOTALS = 6  # rows of them under a table
_NEVER_MISSED = ("note", "number", "quality", "active", "sd", "station", "hour", "minute", "second")


def review(sheet: Sheet) -> None:
    for column in sheet.used.values():
        _ask_of_heading(sheet, column)
        _ask_of_lone_unit(sheet, column)
    _ask_of_mixed_lengths(sheet)
    _ask_of_titles_with_data(sheet)
    _ask_of_spare_columns(sheet)
    _ask_of_remarks_column(sheet)
    _ask_of_repeat_words(sheet)
    review_notes(sheet)
    _ask_of_struck_rows(sheet)
    _ask_of_last_rows(sheet)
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
        answer = f"if that is right, give {sheet.option(column)}; if not, correct the sheet"
        if "ft" in field.units and column.unit_used == "m" and not column.has_unit:
            answer += f"; if it is in feet, give {sheet.option(column, 'ft')}"
        if field.name == "time":
            answer += "; if it names their zone, give that with the option --timezone"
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


def _ask_of_lone_unit(sheet: Sheet, column: Column) -> None:
    """A unit is often written once, in the first cell. The figures below then look like its own."""
    if column.index is None or not column.field.units or sheet.is_settled(column):
        return
    for text, below in pairwise(sheet.sample(column.index)):
        figures, unit = split_unit(text, column.field.units)
        if not unit or not below[-1].isdigit():
            continue
        with suppress(InputError):
            meant, bare, after = (
                abs(column.parse(one, column.unit) or 0.0) + 1e-9 for one in (text, figures, below)
            )
            if abs(log(after / bare)) < abs(log(after / meant)):
                sheet.ask(
                    "guessed-unit",
                    f"{column.heading} has {text}, but the {below} below it is taken in "
                    f"{column.unit_used}",
                    f"give the column's unit, as in {sheet.option(column, unit)}",
                )
                return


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


def _ask_of_struck_rows(sheet: Sheet) -> None:
    for line in sheet.layout.grid.struck if sheet.rows.sample else ():
        if line >= sheet.rows.sample[0][0] and line not in sheet.hints.remark_lines:
            sheet.ask(
                "guessed-row",
                f"line {line} is struck through, but is used",
                f"take it out of the sheet; or if it is right, give --remarks {line}",
                line,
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


def _ask_of_remarks_column(sheet: Sheet) -> None:
    """One that holds nothing but sides, units or zones is no column of remarks."""
    for index in filter(sheet.is_free, sheet.found.get("note", ())):
        texts = sheet.sample(index)
        is_full = 2 * len(texts) > len(sheet.sample_rows)
        if is_full and len(set(texts)) < 3 and all(_is_qualifying_word(text) for text in texts):
            number = sheet.layout.number(index)
            sheet.doubted.add(index)
            sheet.ask(
                "unused-column",
                f"{texts[0]!r} in column {sheet.headings[index].text} is taken as a remark, but "
                "it may say how to read another column",
                f"if so, put it in that column's heading; if not, give --column note={number}",
            )


def _ask_of_repeat_words(sheet: Sheet) -> None:
    """Such a word may mean the station above, or the base, so it is no ditto mark."""
    if sheet.has("station") and "station" not in sheet.chosen:
        at = sheet.found["station"][0]
        for line, cells in sheet.rows.sample:
            if plain(cells[at]) in words.REPEATS:
                sheet.ask(
                    "guessed-names",
                    f"{cells[at]!r} is taken as the name of one station",
                    "write the name of the station that was read again; or if it is a name, "
                    f"give --column station={sheet.layout.number(at)}",
                    line,
                )


def _is_kept(sheet: Sheet, index: int) -> bool:
    return index in sheet.used and sheet.used[index].field.name == VALUE


def _ask_of_columns(sheet: Sheet, indexes: Sequence[int], doubt: str, remedy: str) -> None:
    numbers = [str(sheet.layout.number(index)) for index in indexes]
    headings = (sheet.headings[at].text or one for at, one in zip(indexes, numbers, strict=True))
    sheet.doubted.update(indexes)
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
    if rival := _rival_of(sheet, index):
        return f"it may correct or replace {rival.heading}"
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
    if doubt := _sorts_rows(sheet, index):
        return doubt
    qualifiers = [text for text in dict.fromkeys(texts) if _qualifies(sheet, text)]
    if qualifiers and (" " in qualifiers[0] or len(qualifiers) == len(set(texts))):
        return f"its {qualifiers[0]!r} may say how to read another column"
    return "it may hold the names of a second table" if _names_its_neighbour(sheet, index) else None


def _rival_of(sheet: Sheet, index: int) -> Column | None:
    """The column of a station list that this one's heading names again, as "Elevation type" does.

    A field book's like columns are the crew's own reductions, which are made again here.
    """
    heading = sheet.headings[index].text
    if sheet.has("time", "backsight") or not sheet.has("station"):
        return None
    said = set(plain_words(heading))
    if not words.HARMLESS.isdisjoint(said - words.CORRECTED) or words.height_datum(heading):
        return None
    named = set().union(*(one.spoken_of for one in clauses(heading, sheet.kind.fields)))
    named &= {"elevation", "latitude", "longitude", "easting", "northing"}
    return next((one for one in sheet.used.values() if one.field.name in named), None)


def _sorts_rows(sheet: Sheet, index: int) -> str | None:
    """A column of a few words may say that some rows are not like the rest."""
    texts = [cells[index] for cells in sheet.sample_rows]
    kinds = {plain(text) or text for text in texts}
    if len(kinds) > 1 and kinds <= words.YES | words.NO and kinds & words.NO - {""}:
        return "it may mark rows that are not to be used"
    spacing = next((sheet.found[one][0] for one in ("ab2", "ab", "a") if sheet.has(one)), None)
    if spacing is not None and 1 < len(kinds - {""}) < len(texts) / 2 and not sheet.has("sounding"):
        spacings = [cells[spacing] for cells in sheet.sample_rows]
        if len(set(spacings)) < 0.6 * len(texts) and not sheet.has("centre", "n"):
            return "it may name several soundings, which --column sounding=HEADING would part"
    return None


def _has_figures(sheet: Sheet, index: int) -> bool:
    texts = sheet.sample(index)
    return sum(map(is_figure, texts)) > len(texts) / 2


def _qualifies(sheet: Sheet, text: str) -> bool:
    """Whether a cell names a side, a unit, a zone or a datum."""
    is_system = words.OTHER_SYSTEMS.search(text) or words.height_datum(text) == "ellipsoid"
    gives_unit = any(one.unit and one.subjects for one in clauses(text, sheet.kind.fields))
    return bool(_is_qualifying_word(text) or is_system or gives_unit)


def _is_qualifying_word(text: str) -> bool:
    word = plain(text)
    return bool(coordinates.side_of(word) or word in UNIT_SPELLINGS or _QUALIFYING.fullmatch(word))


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
    if _is_housekeeping(said) or not _has_figures(sheet, index):
        return None
    runs = {run for run in _runs(said) if len(run) > 2}
    needless = (*_NEVER_MISSED, *sheet.chosen, *(("day",) if sheet.has("date") else ()))
    missed = (
        one for one in sheet.kind.fields if not sheet.has(one.name) and one.name not in needless
    )
    field = next((field for field in missed if not runs.isdisjoint(field.names)), None)
    is_small = not any(re.search(r"\d{3}[.,]", text) for text in sheet.sample(index))
    if field and field.name == "gravity" and sheet.has("dial") and is_small:
        return None if sheet.has("feedback") else sheet["feedback"].field
    return field


def _is_housekeeping(said: Sequence[str]) -> bool:
    return not words.HARMLESS.isdisjoint(said) or bool(_INNER_TEMPERATURE.search(" ".join(said)))


def _is_harmless(sheet: Sheet, index: int) -> bool:
    """It counts the rows, or is worked out from other columns, as mGal beside a dial are."""
    texts, said = sheet.sample(index), plain_words(sheet.headings[index].text)
    counts = [str(count) for count in range(len(texts) + 1)]
    if len(texts) > 2 and texts in (counts[1:], counts[:-1]):
        return True
    if _is_housekeeping(said) or (said and words.COUNTERS.issuperset(said)):
        return True
    if sheet.has("backsight"):
        return not _runs(said).isdisjoint((*places.ELEVATION.names, "hi", "ai", "instrument"))
    return sheet.has("dial") and not _runs(said).isdisjoint(("mgal", "gravity"))


def _ask_of_last_rows(sheet: Sheet) -> None:
    """Totals may be labelled with any words."""
    if not sheet.layout.is_whole or not sheet.has("station") or "station" in sheet.chosen:
        return
    rows, at = sheet.sample_rows, sheet.found["station"][0]
    above, doubted = rows[: max(len(rows) - _MOST_TOTALS, 2)], list[str]()
    for row in rows[len(above) :]:
        columns = [
            (row[index], [cells[index] for cells in above])
            for index in sheet.rows.measured
            if is_figure(row[index])
        ]
        is_label = re.fullmatch(r"\D{4,}", row[at]) and not sheet.rows.is_timed(row)
        is_new = all(cells[at] != row[at] for cells in above)
        is_bare = any(not row[one] and all(x[one] for x in above) for one in sheet.rows.measured)
        if not (is_label and is_new and columns):
            above, doubted = [*above, row], []
        elif doubted or all(totals.summed_up(*one, " " in row[at] or is_bare) for one in columns):
            doubted.append(row[at])
        else:
            above = [*above, row]
    if doubted:
        sheet.ask(
            "guessed-row",
            f"what seems to sum up the rows above is taken for stations: {', '.join(doubted)}",
            f"take that out; or if they are stations, give --column "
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
