"""The bytes of a text file into numbered rows."""

import codecs
import csv
import io

from tieback.drivers.errors import InputError


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_rows(data: bytes) -> list[tuple[int, list[str]]]:
    """The trimmed cells of each row that is neither empty nor a comment, with its line number."""
    text = decode(data)
    last_line = text.strip().rpartition("\n")[2]
    separator = next((mark for mark in "\t;" if mark in last_line), ",")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from error
    return [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("#")]
