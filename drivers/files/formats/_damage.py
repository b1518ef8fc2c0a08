"""Keeps the sound rows of an instrument's dump, and asks about the others."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Question
from tieback.drivers.files.text import numbered_lines

_MOST_EXPLAINED = 3
_MOST_NAMED = 20
_ROWS_COMPARED = 30
_CUT = "the file ends within this row, so its last value may be cut short"
_ANSWER = "undo the import; then dump the instrument again, or correct a copy of the file"


def missing_rows(message: str) -> Question:
    """For a file that holds less than it says, though no line is to blame."""
    return Question("damaged-rows", f"{message}, so it may be cut short", _ANSWER)


class DamagedRows:
    """One garbled field, or the cut row that a dying battery leaves, must not cost a whole dump.

    >>> damage = DamagedRows(b"A 10.25\\nB 11.50\\nC 12.7")
    >>> for line, cells in enumerate((["A", "10.25"], ["B", "11.50"], ["C", "12.7"]), 1):
    ...     with damage.at(line):
    ...         print(damage.uncut(line, cells)[1])
    10.25
    11.50
    >>> damage.questions(sound_count=2)[0].lines
    (3,)
    """

    def __init__(self, data: bytes) -> None:
        self._reasons: dict[int, str] = {}
        self._above: deque[Sequence[str]] = deque(maxlen=_ROWS_COMPARED)
        is_ended = data.rstrip(b"\0\x1a \t").endswith((b"\n", b"\r"))
        self._open_line = 0 if is_ended else max((n for n, _ in numbered_lines(data)), default=0)

    def __len__(self) -> int:
        return len(self._reasons)

    def add(self, line: int, reason: object) -> None:
        self._reasons.setdefault(line, str(reason))

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Bad input in the block ends it, and costs only this line. Use `add` in a hot loop."""
        try:
            yield
        except InputError as error:
            self.add(line, error)

    def uncut(self, line: int, cells: Sequence[str], used: int | None = None) -> Sequence[str]:
        """Give it every row. It raises for a last one, without a line end, that may be cut.

        Editors drop the last line end too, so a row that is as full as those above it is whole.
        So is one that goes on beyond the `used` cells from which the reader takes values.
        """
        is_at_risk = line == self._open_line and (used is None or len(cells) <= used)
        if is_at_risk and self._above and self._falls_short(cells):
            raise InputError(f"{_CUT} (if it is whole, add a line end after it)")
        if cells:
            self._above.append(cells)
        return cells

    def questions(self, sound_count: int) -> list[Question]:
        """Raises if most rows failed: the cause is then the format or an option, not damage."""
        lines = sorted(self._reasons)
        told = [f"line {line}: {self._reasons[line]}" for line in lines[:_MOST_EXPLAINED]]
        if not lines:
            return []
        if len(lines) > sound_count:
            raise InputError(told[0])
        if others := lines[_MOST_EXPLAINED:]:
            more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
            named = ", ".join(map(str, others[:_MOST_NAMED]))
            told.append(f"also line{'s' * (len(others) > 1)} {named}{more}")
        message = f"{typed.counted(len(lines), 'row')} could not be read: {'; '.join(told)}"
        return [Question("damaged-rows", message, _ANSWER, tuple(lines))]

    def _falls_short(self, cells: Sequence[str]) -> bool:
        if len(cells) < min(map(len, self._above)):
            return True
        alike = [row for row in self._above if len(row) == len(cells)] or self._above
        numbers = [row[-1] for row in alike if re.match(r"[-+.]*\d", row[-1])]
        return any(_fullness(cells[-1]) < _fullness(number) for number in numbers)


def _fullness(cell: str) -> tuple[int, int]:
    """Falls whenever the end of a number, time or date is cut off: its marks, then last digits.

    >>> [_fullness(cell) for cell in ("-12.50", "12.5", "12", "1.5e-03", "2024/05/16", "--")]
    [(1, 2), (1, 1), (0, 2), (2, 2), (2, 2), (0, 0)]
    """
    groups = re.split(r"[eE][-+]?|[.,:/-]", cell.lstrip("+-"))
    return len(groups) - 1, len(groups[-1])
