"""The bytes of a text file into numbered lines, whatever its encoding and line ends."""

import codecs
import io
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager

from tieback.drivers.errors import blaming

HEAD_BYTES = 65_536
_MARKS = (  # UTF-32 first, since its mark begins like that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# DOS ends a file with Ctrl-Z, a terminal capture may hold NULs, and joined files hold marks.
_PADDING = "\n\x1a\x00\ufeff"
_PLAIN: dict[int, int | None] = {
    **dict.fromkeys(map(ord, "\x00\x1a\ufeff\u200b\u200e\u200f")),
    **dict.fromkeys(map(ord, "\xa0\u2009\u202f\u3000"), ord(" ")),
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},  # full-width forms
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("western", _as_western)


def _encoding_of(data: bytes) -> str:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def is_unicode(data: bytes) -> bool:
    """Whether the start of a file needs no guess at a code page."""
    try:
        codecs.getincrementaldecoder(_encoding_of(data))().decode(data[:HEAD_BYTES])
    except UnicodeError:
        return False
    return True


def open_text(data: bytes) -> io.TextIOWrapper:
    """Decodes as it is read, and turns every kind of line end into a line feed.

    A code page cannot be told from the bytes, so any that are not Unicode are taken as Western.
    """
    encoding = _encoding_of(data)
    # A file that Windows has turned into text twice ends its lines with CR CR LF.
    if encoding.startswith("utf-8"):
        data = data.replace(b"\r\r\n", b"\r\n")
    elif "\r\r\n" in data[:HEAD_BYTES].decode(encoding, "ignore"):
        data, encoding = data.decode(encoding, "western").replace("\r\r\n", "\n").encode(), "utf-8"
    return io.TextIOWrapper(io.BytesIO(data), encoding, errors="western")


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


def tidy(text: str) -> str:
    """Without what cannot be seen, and with plain blanks, digits and accents."""
    return unicodedata.normalize("NFC", text.translate(_PLAIN))


def at_line(number: int) -> AbstractContextManager[None]:
    return blaming(f"line {number}")
