"""Where a grid's table may begin, and what its headings would then be."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, zip_longest

from tieback.drivers.coordinates import side_of
from tieback.drivers.files.sheets import words as usual
from tieback.drivers.files.sheets.grid import BLANKS, Grid, Row
from tieback.drivers.files.sheets.headings import is_remark, parse_heading
from tieback.drivers.files.sheets.remarks import date_in, is_comment, is_figure
from tieback.drivers.units import UNIT_SPELLINGS, plain, plain_words

SAMPLE_ROWS = 300
_DEEPEST_HEADING = 100
_WIDEST = 1000
_ANGLES = ("lat", "latitude", "lon", "long", "longitude")
_APART = re.compile(r"[)\]] |^date time|^lat lon", re.IGNORECASE)
_CLOCK_PARTS = {"(min)": "min", "(mm)": "mm", "(ss)": "ss"}  # under a Time that spans them
# A level's wires in Indonesian, where BT and BB alone are east and west.
_WIRES = {"BA": "upper", "BT": "middle", "BB": "lower"}
_COUNTS = (list("123456789"), ["I", "II", "III", "IV", "V"])


@dataclass(frozen=True)
class Layout:
    grid: Grid
    headings: Sequence[str]
    sample: Sequence[Row]  # the first rows under the headings
    heading_rows: Sequence[Sequence[str]] = ()  # as typed
    titles: Sequence[Row] = ()  # the rows above the headings
    is_whole: bool = False  # the sample has every row
    facts: Mapping[str, str] = field(default_factory=dict)  # beyond those of its titles
    ragged: bool = False  # rows may run on past the headings
    block: slice | None = None  # its columns, where tables stand side by side
    is_twin: bool = False  # it has the headings of the first of those tables

    def number(self, index: int) -> int:
        """That of a column in the whole grid, from 1."""
        return index + 1 + (self.block.start if self.block else 0)

    def rows(self) -> Iterator[Row]:
        if not self.sample:
            return iter(())
        first = self.sample[0][0]
        rows = dropwhile(lambda row: row[0] < first, self.grid.rows())
        if self.ragged:
            return ((line, words_of(cells)) for line, cells in rows)
        return cut(rows, self.block) if self.block else rows

    def repeats_heading(self, cells: Sequence[str]) -> bool:
        return _bare(cells) in self._typed

    @cached_property
    def _typed(self) -> set[str]:
        return set(map(_bare, self.heading_rows))


def _bare(cells: Sequence[str]) -> str:
    return "".join(cells).lower().replace(" ", "")


def headed_layouts(grid: Grid, top: Sequence[Row], names: Collection[str]) -> Iterator[Layout]:
    """Each row that could be the headings, alone and with the rows below it.

    `names` are the headings that are known, by which words parted by blanks are joined up again.
    """
    by_blanks = grid.separator == BLANKS
    for at, (_, cells) in enumerate(top[:_DEEPEST_HEADING]):
        if len(cells) > _WIDEST or sum(not is_figure(cell) for cell in cells if cell) < 2:
            continue
        first = [re.sub(r"^[#/]+\s*(?=.)", "", cells[0]), *cells[1:]]
        below, third = [*(cells for _, cells in top[at + 1 : at + 3]), [], []][:2]
        first = _words_joined(first, len(below), names) if by_blanks else _angles_named(first)
        choices = [(first, 1)]
        if {"BA", "BT"} <= set(below):
            choices = [(_stacked(first, [_WIRES.get(one, one) for one in below], names), 2)]
        elif below and _are_units(below):
            is_aligned = not by_blanks or len(below) == len(first)
            choices = [(_with_units(first, below) if is_aligned else first, 2)]
        elif below and not by_blanks and _counts_repeats(first, below):
            choices = [(_stacked(first, _as_digits(below), names), 2)]
        elif below and not by_blanks and not any(map(is_figure, below)) and not is_comment(below):
            stacked = _stacked(first, below, names)
            deeper = (_with_units(stacked, third), 3) if _are_units(third) else (stacked, 2)
            is_title = any(cell.endswith(":") or date_in(cell) for cell in cells)
            choices += [] if is_comment(cells) or is_title else [deeper]
        for headings, depth in choices:
            typed = [cells for _, cells in top[at : at + depth]]
            yield Layout(grid, headings, top[at + depth :], typed, top[:at], len(top) < SAMPLE_ROWS)


def headless_layout(grid: Grid, top: Sequence[Row]) -> Layout | None:
    """Its columns are headed by their numbers."""
    for at, (_, cells) in enumerate(top):
        if not is_comment(cells) and sum(map(is_figure, cells)) >= max(2, len(cells) / 2):
            numbers = [f"column {number}" for number in range(1, len(cells) + 1)]
            return Layout(grid, numbers, top[at:], (), top[:at], len(top) < SAMPLE_ROWS)
    return None


def _with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    pairs = zip_longest(names, [one.strip("()[]") for one in units], fillvalue="")
    headings = [f"{name} ({unit})".strip() if plain(unit) else name for name, unit in pairs]
    return [_CLOCK_PARTS.get(text.lower(), text) for text in headings]


def _counts_repeats(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether a row numbers the columns under a heading that spans them: 1, 2, 3."""
    counts = [(at, cell) for at, cell in enumerate(lower) if any(cell in one for one in _COUNTS)]
    spans = len(counts) > 1 and not any(upper[counts[1][0] : counts[1][0] + 1])
    is_bare = sum(map(is_figure, lower)) <= len(counts)
    return spans and is_bare and _as_digits([cell for _, cell in counts])[:2] == ["1", "2"]


def _as_digits(cells: Sequence[str]) -> list[str]:
    digits = dict(zip(_COUNTS[1], _COUNTS[0], strict=False))
    return [digits.get(cell, cell) for cell in cells]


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
    known = sum(unit in UNIT_SPELLINGS or is_remark(unit) or bool(side_of(unit)) for unit in units)
    if not units and "°" in cells:
        return True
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
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    is_title = not any(_is_known(own, names) for own, under in pairs if own and not under)
    headings, over = [], ""
    for own, under in pairs:
        over = own or over
        both = f"{over} {under}" if under else own
        if not _is_known(both, names) and _is_known(under, names):
            both = under + "".join(f" ({said})" for said in _says(over, names, is_title))
        headings.append(both)
    return headings


def _says(over: str, names: Collection[str], is_title: bool) -> list[str]:
    """What a heading says of the columns that it spans: a unit, a side, or words not known."""
    unit = parse_heading(over).readings[-1][1]
    if plain(over) in UNIT_SPELLINGS or side_of(plain(over)):
        return [over] if len(over) > 1 else []
    if is_title:
        return []
    known = {*names, *usual.SUBJECTS, *usual.IDLE, *usual.GROUPS}
    said = plain_words(re.sub(r"[(\[].*", "", over) if unit in UNIT_SPELLINGS else over)
    unknown = [
        word for word in said if known.isdisjoint((word, word.removesuffix("s"))) and word != unit
    ]
    if _is_known(over, names, whole=True) and unit in ("", *UNIT_SPELLINGS):
        unknown = []
    return [*filter(None, (unit * (unit in UNIT_SPELLINGS), " ".join(unknown)))]


def _is_known(text: str, names: Collection[str], whole: bool = False) -> bool:
    readings = parse_heading(text).readings
    return any(key in names for key, _ in (readings[:1] if whole else readings))


def cut(rows: Iterator[Row], block: slice) -> Iterator[Row]:
    return ((line, cells[block]) for line, cells in rows if any(cells[block]))
