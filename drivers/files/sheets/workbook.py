"""The sheets of an Excel workbook, as the text a person would have typed."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time, timedelta

from tieback.drivers.errors import InputError
from tieback.drivers.files.text import tidy

LARGEST_UNPACKED_BYTES = 300_000_000  # a full sheet of base readings is about 200 MB
MOST_CELLS = 20_000_000
_MOST_TEXT_BYTES = 2_000_000_000
_EMPTY_CELL = re.compile(rb"<c [^<>]*/>")
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb'\br=["\']([A-Z]{1,3})(\d{1,12})["\']')
_TOO_LARGE = "save the sheet as CSV, which may be far larger"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes) -> dict[str, list[list[str]]]:
    """The rows of each sheet, empty ones too, so that they keep their numbers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        if data.startswith(_ZIP):
            _require_modest(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets[about.name] = [[_text(cell) for cell in row] for row in rows]
    except InputError:
        raise
    except (CalamineError, *DAMAGED) as error:
        raise InputError(
            f"it is not a workbook that can be read ({error}); save it as .xlsx or CSV"
        ) from error
    return sheets


def _require_modest(data: bytes) -> None:
    """A small file can unpack to gigabytes, or span a billion cells with only two filled."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile("a packed file, but not .xlsx")
        size = sum(member.file_size for member in archive.infolist())
        if size > LARGEST_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to {size / 1e6:,.0f} MB, and the limit is "
                f"{LARGEST_UNPACKED_BYTES / 1e6:.0f}; {_TOO_LARGE}"
            )
        cells = longest_text = 0
        for member in archive.infolist():
            rows = columns = 0
            with archive.open(member) as stream:  # it fails if the stated size is false
                while chunk := stream.read(1 << 22):
                    if member.filename.lower().endswith("sharedstrings.xml"):
                        longest_text = max(longest_text, *map(len, chunk.split(b"<si>")))
                    elif found := _CELL.findall(_EMPTY_CELL.sub(b"", chunk)):
                        letters, digits = map(set, zip(*found, strict=True))
                        rows = max(rows, *map(int, digits))
                        columns = max(columns, *map(column_number, letters))
            cells += rows * columns
    if cells > MOST_CELLS:
        raise InputError(
            f"it spans {cells:,} cells, and the limit is {MOST_CELLS:,}; clear any cell "
            f"far from the table, or {_TOO_LARGE}"
        )
    if cells * longest_text > _MOST_TEXT_BYTES:  # one text is stored once, however often used
        raise InputError(f"it holds too long a text for so many cells; {_TOO_LARGE}")


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - 64
    return number


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, timedelta):
        cell = (datetime(2000, 1, 1) + cell).time()  # noqa: DTZ001
    if isinstance(cell, datetime) and cell.year <= 1904:  # a time of day that ran past 24:00
        cell = cell.time()
    if isinstance(cell, date | time):
        return cell.isoformat()
    return tidy(str(cell)).strip()
