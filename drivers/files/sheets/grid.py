"""The cells of a sheet, from text with any usual separator or from a workbook."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.marks import Marks, read_marks
from tieback.drivers.files.sheets.workbook import is_workbook, read_workbook
from tieback.drivers.files.text import HEAD_BYTES, decode, is_unicode, open_text, tidy

Row = tuple[int, list[str]]  # its line, and its trimmed cells

BLANKS = " "
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200
_LONGEST_LINE = 100_000
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_TWO_FIGURES = re.compile(r"\d\.\d+ +-?\d+\.\d")
_COMMA_NUMBER = re.compile(r"[+-]?[\d.]*\d,\d+")


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]  # those that are not empty; it can be run again
    name: str = ""  # of a workbook's sheet
    separator: str | None = None  # None in a workbook
    guessed_encoding: bool = False
    struck: Sequence[int] = ()  # a workbook's lines with a cell that is struck through
    comments: Sequence[tuple[int, str]] = ()  # and those on its cells, by line


def load_grids(data: bytes) -> list[Grid]:
    if not is_workbook(data):
        return [text_grid(data)]
    sheets, grids = read_workbook(data), []
    marks = read_marks(data)
    for name, rows in sheets.items():
        own = marks.get(name, Marks())
        for (line, column), unit in own.units.items():
            with suppress(IndexError):
                rows[line - 1][column - 1] += f" {unit}"
        grids.append(Grid(partial(_filled, rows), name, struck=own.struck, comments=own.comments))
    return [grid for grid in grids if sheets[grid.name]]


def text_grid(data: bytes) -> Grid:
    head = decode(data[:HEAD_BYTES])
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise InputError("it is neither text nor a workbook; export it as text")
    separator = _separator(head)
    rows = partial(_words, data) if separator == BLANKS else partial(_cells, data, separator)
    return Grid(rows, "", separator, not is_unicode(data))


def _separator(head: str) -> str:
    """The mark that splits most rows of figures. A title or a remark may hold any of them."""
    if declared := re.match(r'"?sep=(.)', head, re.IGNORECASE):
        return declared[1]
    filled = (line for line in head.split("\n") if line.strip() and line.lstrip()[0] != "#")
    lines = [
        re.sub(r'"(?![,;\t|])[^"]*"', "0", line.strip(" "))
        for line in islice(filled, _SAMPLE_LINES)
    ]
    # Titles come first, so the later rows are the table.
    figures = [line for line in lines if re.search(r"\d", line) and not _is_prose(line)]
    figures = figures[len(figures) // 3 :] or lines
    counts = Counter(mark for line in figures for mark in _SEPARATORS if mark in line.lstrip())
    for mark in _SEPARATORS:
        breaks_a_tie = any(mark in line for line in figures[-1:])
        if 2 * counts[mark] + breaks_a_tie > len(figures):
            if mark == "," and all(map(_has_only_decimal_commas, figures)):
                break
            if mark == "\t" and any(map(_TWO_FIGURES.search, figures)):
                break  # tabs and blanks alike line the columns up
            return mark
    return BLANKS


def _is_prose(line: str) -> bool:
    """A title or footnote with a number in it says nothing of the separator."""
    words = line.split()
    is_wordy = sum(word[0].isdigit() or word[0] in "-+." for word in words) < len(words) / 3
    return (is_wordy or words[0].endswith(":")) and not any(mark in line for mark in _SEPARATORS)


def _has_only_decimal_commas(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and all(_COMMA_NUMBER.fullmatch(word) for word in words if "," in word)


def _lines(data: bytes) -> Iterator[str]:
    for line in iter(partial(open_text(data).readline, _LONGEST_LINE), ""):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"a line is over {_LONGEST_LINE:,} characters long; it is no sheet")
        is_plain = line.isascii() and "\x00" not in line and "\x1a" not in line
        yield line if is_plain else tidy(line)


def _with_dittos(lines: Iterator[str], separator: str) -> Iterator[str]:
    """A quotation mark that is a whole cell was typed as a ditto, and opens no quotation."""
    mark = re.escape(separator)
    lone, opening = re.compile(rf'(^|{mark}) *" *(?={mark}|$)'), re.compile(rf'(^|{mark}) *"')
    quoted = re.compile(rf'(?:^|(?<={mark})) *"(?! *{mark})(?:[^"]|"")*" *(?={mark}|$)')
    is_open = False
    for line in lines:
        if '"' in line:
            if not is_open:
                whole = [cell.span() for cell in quoted.finditer(line)]
                for found in lone.finditer(line):
                    at = line.index('"', found.start())
                    if not any(start <= at < end for start, end in whole):
                        line = f"{line[:at]}〃{line[at + 1 :]}"
            if line.count('"') % 2:
                is_open = not is_open and bool(opening.search(quoted.sub("", line)))
        yield line


def _cells(data: bytes, separator: str) -> Iterator[Row]:
    lines = _with_dittos(_lines(data), separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            start, line = line + 1, reader.line_num
            if line > start and any(cell.count(separator) > 2 and "\n" in cell for cell in cells):
                raise InputError(f"line {start}: a quotation mark is not closed")
            cells = list(map(str.strip, cells))
            if any(cells):
                yield start, cells
    except csv.Error as error:
        raise InputError(f"line {line + 1}: {error}") from error


def _words(data: bytes) -> Iterator[Row]:
    for number, line in enumerate(_lines(data), 1):
        line = re.sub(r'(?<!\S)"(?!\S)', "〃", line) if '"' in line else line
        words = [one or two for one, two in _WORD.findall(line)] if '"' in line else line.split()
        if any(words):
            yield number, words


def _filled(rows: list[list[str]]) -> Iterator[Row]:
    return ((number, cells) for number, cells in enumerate(rows, 1) if any(cells))
