"""The bytes of a text file into numbered lines, whatever its encoding and line ends."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager

from tieback.drivers.errors import InputError

HEAD_BYTES = 65_536
_MARKS = (  # UTF-32 first, since its mark begins like that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CHUNK_BYTES = 1 << 20
# DOS ends a file with Ctrl-Z, a terminal capture may hold NULs, and joined files hold marks.
_PADDING = "\n\x1a\x00\ufeff"
WESTERN = "cp1252"


def encoding_of(data: bytes) -> str:
    """What the bytes declare or show. A code page cannot be told, and is taken as Western."""
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK_BYTES):
            decoder.decode(data[start : start + _CHUNK_BYTES])
    except UnicodeDecodeError:
        return WESTERN
    return "utf-8"


def open_text(data: bytes) -> io.TextIOWrapper:
    """Decodes as it is read, and turns every kind of line end into a line feed."""
    return io.TextIOWrapper(io.BytesIO(data), encoding_of(data), errors="replace")


def decode(data: bytes) -> str:
    return open_text(data).read()


def numbered_lines(data: bytes) -> Iterator[tuple[int, str]]:
    r"""Each line that is not blank, without its end. It never holds the whole text.

    >>> list(numbered_lines(b"a\r\n\r\n b\rc\x1a"))
    [(1, 'a'), (3, ' b'), (4, 'c')]
    """
    for number, line in enumerate(open_text(data), 1):
        line = line.strip(_PADDING)
        if line and not line.isspace():
            yield number, line


@contextmanager
def at_line(number: int) -> Iterator[None]:
    """Blame this line for any bad input in the block. Too slow to put round each base reading."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from error
