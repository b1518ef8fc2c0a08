"""What the readers of magnetometer dumps share."""

from tieback.drivers.files.format import Contents

_MOST_NAMED = 20


class LeftOut:
    """Rows that gave no reading. One line garbled on the cable must not cost a day's dump."""

    def __init__(self, contents: Contents) -> None:
        self._named, self._count = contents.left_out, 0

    def add(self, line: int, reason: object) -> None:
        self._count += 1
        if self._count <= _MOST_NAMED:
            self._named.append(f"line {line}: {reason}")
        else:
            more = self._count - _MOST_NAMED
            self._named[_MOST_NAMED:] = [f"{more} more rows like these, up to line {line}"]
