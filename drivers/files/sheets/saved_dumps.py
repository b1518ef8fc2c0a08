"""An instrument's dump that was pasted into a workbook, or opened and saved as one."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats import instrument_formats
from tieback.drivers.files.sheets.grid import Grid

_LINES_JUDGED = 1000
_STAMP = re.compile(r"(?<=\d{4}-\d\d-\d\d)T(?=\d\d:)")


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
