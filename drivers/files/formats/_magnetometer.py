"""What the readers of magnetometer dumps share."""

import re
from collections.abc import Callable, Iterable, Iterator

from tieback.drivers.files.format import Contents, Question
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.readings import Reading

_ROWS_JUDGED = 20
_SEPARATORS = re.compile(r'[,;\t"]')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def blank_separated(line: str) -> str:
    """A console's line as it was before a spreadsheet saved it, but for the spacing.

    >>> blank_separated('0,"5.5",a,,'), blank_separated("0;5,5"), blank_separated(" 0  5,5")
    ('0 5.5 a', '0 5.5', ' 0  5.5')
    """
    if not _SEPARATORS.search(line):
        return line
    if ";" in line or "\t" in line or ("." not in line and re.search(r"\d +\d", line)):
        line = _DECIMAL_COMMA.sub(".", line)
    return " ".join(_SEPARATORS.sub(" ", line).split()) if _SEPARATORS.search(line) else line


def first_row(lines: list[str], is_row: Callable[[str], object]) -> int | None:
    """Where a run of rows begins, after any preamble. None unless most lines there are rows."""
    start = next((index for index, line in enumerate(lines) if is_row(line)), None)
    if start is None:
        return None
    judged = lines[start : start + _ROWS_JUDGED]
    return start if 2 * sum(bool(is_row(line)) for line in judged) >= len(judged) else None


def sound_readings(
    readings: Iterable[Reading], damage: DamagedRows, contents: Contents
) -> Iterator[Reading]:
    """Passes them on, and then asks about the rows that gave none.

    A base whose sensor lost its signal for most of the day still has its sound hours.
    """
    rest = iter(readings)
    if first := next(rest, None):
        yield first
        yield from rest
    questions = damage.questions(sound_count=len(damage))
    if first:
        contents.questions += questions
    else:
        contents.left_out += [one.message for one in questions]


def role_question(role: str, because: str) -> Question:
    message = f"its readings are taken as a {role}'s, because {because}"
    return Question("guessed-role", message, "give --role base or --role rover")
