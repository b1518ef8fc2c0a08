"""Where a grid's table may begin, and what its headings would then be."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import dropwhile, zip_longest

from tieback.drivers.files.sheets.grid import BLANKS, Grid, Row
from tieback.drivers.files.sheets.headings import is_remark, parse_heading
from tieback.drivers.files.sheets.remarks import facts_in, is_comment, is_figure
from tieback.drivers.units import UNIT_SPELLINGS, plain

SAMPLE_ROWS = 300
_DEEPEST_HEADING = 100
_WIDEST = 1000
_ANGLES = ("lat", "latitude", "lon", "long", "longitude")
_APART = re.compile(r"[)\]] |^date time|^lat lon", re.IGNORECASE)
_SPACINGS = ("ab2", "ab")


@dataclass(frozen=True)
class Layout:
    grid: Grid
    headings: Sequence[str]
    sample: Sequence[Row]  # the first rows under the headings
    heading_rows: Sequence[Sequence[str]] = ()  # as typed
    facts: Mapping[str, str] = field(default_factory=dict)
    ragged: bool = False  # rows may run on past the headings
    block: slice | None = None  # its columns, where tables stand side by side

    def rows(self) -> Iterator[Row]:
        if not self.sample:
            return iter(())
        first = self.sample[0][0]
        rows = dropwhile(lambda row: row[0] < first, self.grid.rows())
        if self.ragged:
            return ((line, words_of(cells)) for line, cells in rows)
        return _cut(rows, self.block) if self.block else rows

    def repeats_heading(self, cells: Sequence[str]) -> bool:
        return _bare(cells) in self._typed

    @cached_property
    def _typed(self) -> set[str]:
        return set(map(_bare, self.heading_rows))


def _bare(cells: Sequence[str]) -> str:
    return "".join(cells).lower().replace(" ", "")


def headed_layouts(
    grid: Grid, top: Sequence[Row], names: Collection[str]
) -> Iterator[list[Layout]]:
    """Each row that could be the headings, alone and with the row below it.

    `names` are the headings that are known, by which words parted by blanks are joined up again.
    """
    by_blanks = grid.separator == BLANKS
    for at, (_, cells) in enumerate(top[:_DEEPEST_HEADING]):
        if len(cells) > _WIDEST or sum(not is_figure(cell) for cell in cells if cell) < 2:
            continue
        first = [re.sub(r"^[#/]+\s*(?=.)", "", cells[0]), *cells[1:]]
        below = top[at + 1][1] if top[at + 1 :] else []
        first = _words_joined(first, len(below), names) if by_blanks else _angles_named(first)
        choices = [(first, 1)]
        if below and _are_units(below):
            if not by_blanks or len(below) == len(first):
                pairs = zip_longest(first, [one.strip("()[]") for one in below], fillvalue="")
                first = [f"{name} ({unit})" if plain(unit) else name for name, unit in pairs]
            choices = [(first, 2)]
        elif below and not by_blanks and not any(map(is_figure, below)) and not is_comment(below):
            choices += [] if is_comment(cells) else [(_stacked(first, below, names), 2)]
        facts = title_facts(grid, top[:at])
        for headings, depth in choices:
            typed = [cells for _, cells in top[at : at + depth]]
            layout = Layout(grid, headings, top[at + depth :], typed, facts)
            yield _side_by_side(layout, top[at - 1][1] if at else [])


def headless_layout(grid: Grid, top: Sequence[Row]) -> Layout | None:
    """Its columns are headed by their numbers."""
    for at, (_, cells) in enumerate(top):
        if not is_comment(cells) and sum(map(is_figure, cells)) >= max(2, len(cells) / 2):
            numbers = [f"column {number}" for number in range(1, len(cells) + 1)]
            return Layout(grid, numbers, top[at:], facts=title_facts(grid, top[:at]))
    return None


def title_facts(grid: Grid, rows: Sequence[Row]) -> dict[str, str]:
    by_blanks = grid.separator == BLANKS
    return {key: value for _, row in rows for key, value in facts_in(row, by_blanks).items()}


def words_of(cells: Sequence[str]) -> list[str]:
    return " ".join(cells).split()


def rejoin(words: list[str], width: int, ends_in_note: bool) -> list[str]:
    """Put together what blanks parted: 1:45 PM, a date and its time, a closing note."""
    line = "\t".join(words)
    for pattern in (
        r"(?i)(?<=\d)\t(?=[ap]\.?m\.?(\t|$))",
        r"(?<=[°'′])\t(?=[\d.,]+['′\"″])|(?<=[\d°'′\"″])\t(?=[NSEW](\t|$))",
        r"(?<=[-/.]\d\d)\t(?=\d\d?:\d\d)|(?<=[-/.]\d{4})\t(?=\d\d?:\d\d)",
    ):
        if line.count("\t") >= width:
            line = re.sub(pattern, " ", line)
    cells = line.split("\t", width - 1 if ends_in_note else -1)
    return [cell.replace("\t", " ") for cell in cells]


def _are_units(cells: Sequence[str]) -> bool:
    units = [plain(cell) for cell in cells if plain(cell)]
    known = sum(unit in UNIT_SPELLINGS or is_remark(unit) for unit in units)
    return known >= max(len(units) / 2, 1) and not any(map(is_figure, cells))


def _words_joined(words: Sequence[str], width: int, names: Collection[str]) -> list[str]:
    """Headings of several words, such as Air Temp (F), over a row of `width` values."""
    # Brackets belong, whole, to the word before them.
    pieces = re.findall(r"[^\t(\[]+(?:\t?[(\[][^)\]]*[)\]]?)*", "\t".join(words))
    pieces, headings = [piece.replace("\t", " ") for piece in pieces], []
    if len(pieces) > width and pieces[0] in "#/":
        del pieces[0]
    may_join = len(pieces) != width
    while pieces:
        joined = [" ".join(pieces[:size]) for size in (3, 2) if may_join and len(pieces) >= size]
        joined = [one for one in joined if not _APART.search(one)]
        heading = next((one for one in joined if _is_known(one, names, whole=True)), pieces[0])
        headings.append(heading)
        while len(heading) > 0:
            heading = heading[len(pieces.pop(0)) + 1 :]
    return _angles_named(headings)


def _angles_named(headings: Sequence[str]) -> list[str]:
    """Min and Sec just after a latitude or longitude are parts of it."""
    named, angle = [], ""
    for heading in headings:
        key = parse_heading(heading).readings[-1][0]
        is_part = key in ("min", "minute", "minutes", "sec", "second", "seconds")
        named.append(f"{angle} {key[:3]}" if angle and is_part else heading)
        angle = key if key in _ANGLES else angle if is_part else ""
    return named


def _stacked(upper: Sequence[str], lower: Sequence[str], names: Collection[str]) -> list[str]:
    """Headings in two rows, where an upper one may span several columns."""
    headings, over = [], ""
    for own, under in zip_longest(upper, lower, fillvalue=""):
        over = own or over
        both = f"{over} {under}" if under else own
        headings.append(under if not _is_known(both, names) and _is_known(under, names) else both)
    return headings


def _is_known(text: str, names: Collection[str], whole: bool = False) -> bool:
    readings = parse_heading(text).readings
    return any(key in names for key, _ in (readings[:1] if whole else readings))


def _side_by_side(layout: Layout, above: Sequence[str]) -> list[Layout]:
    """Soundings that each have their own spacings are tables of their own."""
    keys = [parse_heading(text).readings[-1][0] for text in layout.headings]
    spacing = next((key for key in keys if key in _SPACINGS), None)
    starts = [index for index, key in enumerate(keys) if key == spacing]
    if len(starts) < 2:
        return [layout]
    lead = starts[0] if keys[: starts[0]] == keys[starts[1] - starts[0] : starts[1]] else 0
    edges = [0, *(start - lead for start in starts[1:]), len(keys)]
    blocks = []
    for number, block in enumerate(map(slice, edges, edges[1:]), 1):
        title = " ".join(filter(None, above[block])) if any(above[edges[1] :]) else ""
        facts = {"block": str(number), "sounding": title, **facts_in([title] if title else [])}
        blocks.append(
            replace(
                layout,
                headings=layout.headings[block],
                sample=list(_cut(iter(layout.sample), block)),
                heading_rows=[cells[block] for cells in layout.heading_rows],
                facts={**layout.facts, **facts},
                block=block,
            )
        )
    return blocks


def _cut(rows: Iterator[Row], block: slice) -> Iterator[Row]:
    return ((line, cells[block]) for line, cells in rows if any(cells[block]))
