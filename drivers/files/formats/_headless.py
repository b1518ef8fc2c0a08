"""Dumps that have lost their header, and are known only by the shape of their rows."""

import re

from tieback.drivers.files.format import Question
from tieback.drivers.files.formats._magnetometer import blank_separated

_LINES_SEARCHED = 300
_ROWS_JUDGED = 5


def has_bare_rows(head: str, row: str) -> bool:
    """Whether rows that match `row`, with blanks between cells, stand under no headings.

    >>> [has_bare_rows(f"{above}\\n1,2,3", "1 2 3") for above in ("Day 2", "a,b,c")]
    [True, False]
    """
    lines = [text for line in head.split("\n")[:_LINES_SEARCHED] if (text := _spaced(line[:2000]))]
    first = next((at for at, text in enumerate(lines) if re.fullmatch(row, text)), None)
    if first is None:
        return False
    judged = lines[first : first + _ROWS_JUDGED]
    width = len(lines[first].split())
    may_be_headed = any(
        2 * len(text.split()) >= width + 2 and not re.search("[:=|]", text)
        for text in lines[:first]
    )
    are_rows = 2 * sum(bool(re.fullmatch(row, text)) for text in judged) >= len(judged)
    return are_rows and not may_be_headed


def _spaced(line: str) -> str:
    return " ".join(blank_separated(line).split())


def assumed(what: str, missing: str) -> Question:
    answer = f"import the whole file, or put {missing} above the rows in a copy of it"
    return Question("missing-header", f"it has lost its header, so {what}", answer)
