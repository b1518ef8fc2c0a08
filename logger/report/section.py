"""What a section of the report is made of, and the sections that belong to no method."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table, check_survey, parts
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import amendments_within, read_amendments


class Picture(NamedTuple):
    figure: Figure
    caption: str


class Listing(NamedTuple):
    title: str
    table: Table
    columns: str = ""  # the names of those to show, with blanks between; empty shows all
    most_rows: int = 200


Block: TypeAlias = Picture | Listing | str  # a string is a paragraph


class Section(NamedTuple):
    title: str
    summary: str  # a few words, for the list of contents
    blocks: Sequence[Block]


class Part(NamedTuple):
    """A section that a report may have. `build` gives None if the survey has no use for it."""

    order: int
    anchor: str
    build: Callable[[Snapshot], Section | None]


def rows_where(table: Table, column: str, wanted: Callable[[object], bool]) -> Table:
    index = [one.name for one in table.columns].index(column)
    return Table(table.columns, [row for row in table.rows if wanted(row[index])], table.notes)


def left_out(shown: int, total: int, what: str) -> list[Block]:
    """A season's pictures are too many to send. Say so, if some are missing."""
    if total <= shown:
        return []
    return [f"Only {shown} of {total} {what} are drawn. A report with --day draws that day's."]


def amendments_section(snapshot: Snapshot) -> Section:
    ids = amendment_ids(snapshot)
    if not ids:
        return Section("Amendments", "none", ["No reading has been voided or changed."])
    table = rows_where(build_table(snapshot, "amendments"), "id", ids.__contains__)
    listing = Listing("", table, "id time kind summary reason readings", 500)
    return Section("Amendments", counted(len(ids), "change"), [listing])


def passed_section(snapshot: Snapshot) -> Section | None:
    rows = [(one.verdict, one.message) for one in check_survey(snapshot) if one.state == "pass"]
    if not rows:
        return None
    table = Table((Column("verdict"), Column("finding")), rows)
    return Section("Checks passed", counted(len(rows), "check"), [Listing("", table)])


def conventions_section(snapshot: Snapshot) -> Section:
    instruments = build_table(snapshot, "instruments")
    blocks = [
        Listing("Settings in force", build_table(snapshot, "settings")),
        *(conventions(snapshot) for conventions in parts("report", "conventions")),
        Listing(
            "Instruments",
            instruments,
            "instrument kind driver role table factor scale sensor_offset_m options",
        ),
    ]
    return Section("Conventions", "and instruments", blocks)


def amendment_ids(snapshot: Snapshot) -> set[int]:
    """Those made on the day of interest, or to readings taken on it."""
    made = {one.id for one in read_amendments(snapshot.store) if snapshot.covers(one.time_s)}
    if snapshot.day is None:
        return made
    return made | amendments_within(snapshot.store, snapshot.span_s)


SECTIONS = [
    Part(80, "amendments", amendments_section),
    Part(85, "passed", passed_section),
    Part(90, "conventions", conventions_section),
]
