"""One slip of the pen in a sound day's book, and what the import and the check make of it.

A method takes part with a module `NAME_book.py` beside this one, which has a `Subject` as SUBJECT.
"""

import csv
import random
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.methods import check_survey
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store


@dataclass(frozen=True)
class Book:
    sheets: Mapping[str, list[list[str]]]  # by file name, in the order imported; headings first
    settings: Mapping[str, str] = field(default_factory=lambda: {"timezone": "UTC"})
    prepare: Callable = lambda store: None  # what the crew sets up before the import


@dataclass(frozen=True)
class Subject:
    book: Callable  # from a seed to a sound Book
    results: Callable  # from a snapshot to a number, or None, for each station or layout
    matters: float  # a slip matters if it moves a result by more than this, or loses one
    conditions: str  # printed with the rates
    name_heading: str = "station"  # a finding names a slip if it lists the cell in this column


class Slip(NamedTuple):
    sheet: str
    row: int
    heading: str
    kind: str
    was: str
    now: str


class Checked(NamedTuple):
    results: dict
    doubts: list  # the findings that keep the verdict from PASS


def slips_of(text):
    """Every way in which a cell can be miswritten, by kind.

    >>> {kind: texts[0] for kind, texts in slips_of("-1.25").items()}
    {'changed': '-0.25', 'swapped': '-1.52', 'dropped': '-.25', 'point': '-125', 'sign': '1.25'}
    """
    digits = [at for at, mark in enumerate(text) if mark.isdigit()]
    texts = {
        "changed": [text[:at] + new + text[at + 1 :] for at in digits for new in "0123456789"],
        "swapped": [
            text[:at] + text[at + 1] + text[at] + text[at + 2 :]
            for at in digits
            if at + 1 in digits
        ],
        "dropped": [text[:at] + text[at + 1 :] for at in digits],
        "point": [text.replace(".", "", 1)],
        "sign": [text.removeprefix("-")],
    }
    differing = {kind: [one for one in own if one != text] for kind, own in texts.items()}
    return {kind: own for kind, own in differing.items() if own}


def slipped(book, seed):
    """The book with one slip. Each cell with a digit is as likely as another, then each kind."""
    draw = random.Random(f"slip {seed}")
    sheet, row, column = draw.choice(
        [
            (name, row, column)
            for name, rows in book.sheets.items()
            for row in range(1, len(rows))
            for column, text in enumerate(rows[row])
            if any(map(str.isdigit, text))
        ]
    )
    rows = [list(cells) for cells in book.sheets[sheet]]
    was = rows[row][column]
    kind, texts = draw.choice(list(slips_of(was).items()))
    rows[row][column] = now = draw.choice(texts)
    slip = Slip(sheet, row, rows[0][column], kind, was, now)
    return replace(book, sheets={**book.sheets, sheet: rows}), slip


def write_book(folder, book):
    """A new survey with the book's sheets imported, left open for writing."""
    store = Store.create(folder / "book.db", "test")
    try:
        change_settings(store, book.settings)
        book.prepare(store)
        for name, rows in book.sheets.items():
            with (folder / name).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
            import_file(store, folder / name, Options())
    except InputError:
        store.close()
        raise
    return store


def checked(subject, book):
    """Raises InputError if a sheet is refused."""
    with tempfile.TemporaryDirectory() as folder, write_book(Path(folder), book) as store:
        snapshot = Snapshot(store)
        doubts = [one for one in check_survey(snapshot) if one.verdict == "fail" or one.unsettled]
        return Checked(subject.results(snapshot), doubts)


def outcome(subject, sound, book, slip):
    """refused, harmless, named, noticed (doubted, but at another place) or missed."""
    try:
        after = checked(subject, book)
    except InputError:
        return "refused"
    if not any(
        after.results[key] is None or abs(after.results[key] - value) > subject.matters
        for key, value in sound.results.items()
        if value is not None and key in after.results
    ):
        return "harmless"
    told = {one.message for one in sound.doubts}
    new = [one for one in after.doubts if one.message not in told]
    headings, cells = book.sheets[slip.sheet][0], book.sheets[slip.sheet][slip.row]
    if subject.name_heading not in headings:
        return "named" if new else "missed"
    names = {cells[headings.index(subject.name_heading)]}
    names |= {slip.was} if slip.heading == subject.name_heading else set()
    if any(names.intersection(one.stations) for one in new):
        return "named"
    return "noticed" if new else "missed"
