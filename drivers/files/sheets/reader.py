"""Any typed sheet: find its headings, tell its kind, and have that kind read it."""

import pkgutil
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from itertools import islice

from tieback.drivers.errors import InputError
from tieback.drivers.files import calibration
from tieback.drivers.files.format import UNUSED, VALUE, Contents, Format, Hints
from tieback.drivers.files.formats import instrument_formats
from tieback.drivers.files.sheets import angles, doubts, kinds, places, timeline
from tieback.drivers.files.sheets.blocks import side_by_side
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.grid import Grid, Row, load_grids
from tieback.drivers.files.sheets.headings import Field, field_named, locate, parse_heading
from tieback.drivers.files.sheets.layout import (
    SAMPLE_ROWS,
    Layout,
    headed_layouts,
    headless_layout,
    words_of,
)
from tieback.drivers.files.sheets.notes import Note, note_of
from tieback.drivers.files.sheets.remarks import is_figure
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading

_LINES_JUDGED = 1000
_STAMP = re.compile(r"(?<=\d{4}-\d\d-\d\d)T(?=\d\d:)")


def base_field(field: Field, aliases: str) -> Field:
    return replace(field, name=f"base_{field.name}", aliases=aliases, many=False)


class BaseBeside:
    """Its parts fill as the rover's rows are read, so they go after the rover's."""

    def __init__(self, sheet: Sheet, kinds: Mapping[str, str]) -> None:
        """`kinds` has the kind of instrument for each quantity. --role speaks for a whole file."""
        found = [name for name in kinds if sheet.has(f"base_{name}") and not sheet.hints.role]
        self._columns = {name: sheet[f"base_{name}"] for name in found}
        self._readings: dict[str, list[Reading]] = {name: [] for name in found}
        self.parts = [Contents(self._readings[q], kind=kinds[q], role="base") for q in found]

    def add(self, line: int, cells: Cells, time_s: float) -> None:
        for quantity, column in self._columns.items():
            if (value := column.number(cells)) is not None:
                self._readings[quantity].append(Reading(quantity, value, time_s, line=line))


@cache
def all_kinds() -> list[Kind]:
    names = [module.name for module in pkgutil.iter_modules(kinds.__path__)]
    found = [import_module(f"{kinds.__name__}.{name}").KIND for name in names]
    return sorted(found, key=lambda kind: kind.order)


def read(data: bytes, hints: Hints) -> list[Contents]:
    fields = [field for kind in all_kinds() for field in kind.fields]
    for ours in hints.columns:
        if ours not in (UNUSED, VALUE) and field_named(ours, fields) is None:
            names = ", ".join(sorted({field.name for field in fields}))
            raise InputError(f"--column {ours}: there is no such value; there are {names}")
    grids = load_grids(data)
    parts: list[Contents] = []
    sheets: list[Sheet] = []
    unread: list[str] = []
    notes: list[Note] = []
    for grid in grids:
        top = list(islice(grid.rows(), SAMPLE_ROWS))
        found = _find_sheets(grid, top, hints)
        if grid.name and not (found and hints.columns) and (dump := dump_format(grid)):
            name = _own_name(hints.name, grid.name) if len(grids) > 1 else hints.name
            parts += _placed(grid, partial(read_dump, grid, dump, replace(hints, name=name)))
        elif grid.name and calibration.holds_table(top):
            parts += calibration.read_grids([grid])
        elif not found:
            unread.append(f"sheet {grid.name} {_complaint(top)}" if grid.name else _complaint(top))
            place = f"sheet {grid.name}, "
            notes += [replace(note_of(*row), place=place) for row in top]
        else:
            sheets += found
    _require_columns(sheets, hints)
    for sheet in sheets:
        # One of several unnamed soundings takes the name of its sheet.
        several = len({one.layout.grid.name for one in sheets if one.kind is sheet.kind}) > 1
        if several:
            sheet.hints = replace(hints, name=_own_name(hints.name, sheet.layout.grid.name))
        sheet.others = [one for one in sheets if one is not sheet]
        sheet.notes.extend(note for note in notes if note.line not in hints.remark_lines)
        sheet.reviews.append(partial(doubts.review, sheet))
        sheet.reviews.append(partial(timeline.ask_of_shared_day, sheet, sheets))
        parts += _read_sheet(sheet)
    if not parts:
        raise InputError(
            f"it is no known instrument file, and {'; '.join(unread) or 'holds nothing'}. "
            "Name the columns by heading or number, as in --column time=Hour --column dial=3, "
            "or --column ab2=1 --column mn2=2 --column rhoa=3"
        )
    return [*parts, Contents(left_out=unread)]


def _find_sheets(grid: Grid, top: Sequence[Row], hints: Hints) -> list[Sheet]:
    """Of the rows that could be headings, the one that names most columns."""
    names = {name for kind in all_kinds() for field in kind.fields for name in field.names}
    best: list[Sheet] = []
    for layout in headed_layouts(grid, top, names):
        if best and layout.sample and _is_data(best[0], layout.sample[0][0]):
            break
        sheets = _tables(layout, names, hints)
        if sheets and (not best or _is_better(sheets[0], best[0])):
            best = sheets
    if best or not (bare := headless_layout(grid, top)):
        return best
    for kind in all_kinds():
        if headings := kind.headless(words_of(bare.sample[0][1])):
            sample = [(line, words_of(cells)) for line, cells in bare.sample]
            bare = replace(bare, headings=headings, sample=sample, ragged=True)
    sheet = _fitting(bare, hints)
    return [sheet] if sheet else []


def _tables(layout: Layout, names: Collection[str], hints: Hints) -> list[Sheet]:
    """Each table under one row of headings. What is no table stays with the one to its left."""
    blocks = side_by_side(layout, names)
    sheets = [_fitting(block, hints) for block in blocks]
    if all(sheets):
        return [sheet for sheet in sheets if sheet]
    whole = _fitting(layout, hints) if len(blocks) > 1 else None
    if whole and sheets[0]:
        # Its values must not be given to the stations of the first table.
        for block, sheet in zip(blocks[1:], sheets[1:], strict=True):
            if block.block and (sheet or places.begins_with_names(block)):
                whole.set_apart(range(block.block.start, block.block.stop))
    return [whole] if whole else []


def _is_data(sheet: Sheet, line: int) -> bool:
    """Whether rows of figures have been passed, so that later headings belong to another table."""
    passed = (cells for number, cells in sheet.layout.sample if number < line)
    return sum(sum(map(is_figure, cells)) >= len(cells) / 2 for cells in passed) > 2


def _is_better(sheet: Sheet, earlier: Sheet) -> bool:
    """It names more columns; or as many, and without taking a title for part of its headings."""
    own, other = ((len(one.chosen), sum(map(len, one.found.values()))) for one in (sheet, earlier))
    same_body = sheet.layout.sample[:1] == earlier.layout.sample[:1]
    named = [at for indexes in sheet.found.values() for at in indexes]
    is_same = own == other and same_body and sheet.found == earlier.found
    return own > other or (
        is_same and all(sheet.headings[at] == earlier.headings[at] for at in named)
    )


def _fitting(layout: Layout, hints: Hints) -> Sheet | None:
    columns = {ours: one for ours, one in hints.columns.items() if ours not in (UNUSED, VALUE)}
    located = {ours: _locate(theirs, layout) for ours, theirs in columns.items()}
    declined, kept = (_locate_each(hints.columns.get(key, ""), layout) for key in (UNUSED, VALUE))
    pointed = [layout.headings[index] for found in located.values() for index in found or ()]
    if any(re.fullmatch(r"[-\d.,:]{3,}", text) for text in pointed):
        return None  # a column number has hit a row of data
    for kind in all_kinds():
        fields = {ours: field_named(ours, kind.fields) for ours in located}
        if any(located[ours] and not fields[ours] for ours in located):
            continue
        named = {
            field.name: ours
            for ours, field in fields.items()
            if field and located[ours] is not None
        }
        chosen = {name: located[ours] or [] for name, ours in named.items()}
        sheet = Sheet(layout, kind, hints, chosen, declined, kept)
        for name, ours in named.items():
            if hints.columns[ours].rstrip().endswith((")", "]")):
                sheet.stated_units[name] = parse_heading(hints.columns[ours]).readings[0][1]
        angles.claim_parts(sheet)
        if kind.fits(sheet):
            timeline.claim_date(sheet)
            return sheet
    return None


def _locate(theirs: str, layout: Layout) -> list[int] | None:
    """Columns are numbered across the grid. The numbers of a first table serve its twins too."""
    headings = [parse_heading(text) for text in layout.headings]
    found = locate(theirs, headings, layout.number(0) - 1)
    return locate(theirs, headings) if found is None and layout.is_twin else found


def _locate_each(theirs: str, layout: Layout) -> list[int]:
    parts = (_locate(part, layout) or [] for part in theirs.split("+"))
    return _locate(theirs, layout) or [index for part in parts for index in part]


def _require_columns(sheets: Sequence[Sheet], hints: Hints) -> None:
    for ours, theirs in hints.columns.items():
        if (
            sheets
            and theirs.strip()
            and not any(_locate_each(theirs, one.layout) for one in sheets)
        ):
            headings = ", ".join(sheets[0].layout.headings)
            raise InputError(f"--column {ours}: it has no column {theirs!r}, only {headings}")


def _placed(grid: Grid, read_parts: Callable[[], Sequence[Contents]]) -> Sequence[Contents]:
    """Any error names the workbook's sheet."""
    place = f"sheet {grid.name}, " if grid.name else ""

    def placed(readings: Iterable[Reading]) -> Iterator[Reading]:
        try:
            yield from readings
        except InputError as error:
            raise InputError(f"{place}{error}") from error

    try:
        parts = read_parts()
    except InputError as error:
        raise InputError(f"{place}{error}") from error
    for part in parts:
        if place and not isinstance(part.readings, Sequence):
            part.readings = placed(part.readings)
    return parts


def _read_sheet(sheet: Sheet) -> list[Contents]:
    parts = _placed(sheet.layout.grid, partial(sheet.kind.read, sheet))
    said = Contents(
        left_out=sheet.left_out,
        warnings=sheet.warnings,
        questions=sheet.questions,
        columns=sheet.uses,
    )
    return [*parts, said]


def _own_name(file: str, sheet: str) -> str:
    is_default = sheet.lower().rstrip("0123456789 ") in ("sheet", "hoja", "feuil", "tabelle")
    return f"{file} {sheet}" if is_default else sheet


def _complaint(top: Sequence[Row]) -> str:
    if not top:
        return "holds nothing"
    _, cells = max(top[:20], key=lambda row: len(row[1]))
    listed = ", ".join(filter(None, cells))[:200]
    return f"has no headings that make a known kind of sheet ({listed})"


def dump_format(grid: Grid) -> Format | None:
    """That of a workbook's sheet, if it would be taken for a dump when saved as text."""
    head = "".join(islice(_lines(grid), _LINES_JUDGED))
    return next((one for one in instrument_formats() if one.recognises(head)), None)


def read_dump(grid: Grid, dump: Format, hints: Hints) -> Sequence[Contents]:
    parts = dump.read("".join(_lines(grid)).encode(), hints)
    return [*parts, Contents(warnings=[f"sheet {grid.name} is read as a {dump.name} file"])]


def _lines(grid: Grid) -> Iterator[str]:
    """Empty rows too, so that each line has the number of its row."""
    last = 0
    for line, cells in grid.rows():
        text = "\t".join(" ".join(cell.split("\n")) for cell in cells)
        text = text if any(cells[1:]) else text.rstrip("\t")
        yield "\n" * (line - last - 1) + _STAMP.sub(" ", text) + "\n"
        last = line


FORMAT = Format("sheet", "a typed sheet: CSV, TSV, text or Excel", lambda head: True, read)
