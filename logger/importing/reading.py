"""Load a file, tell its format, and keep what its reader was told."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files import calibration
from tieback.drivers.files.format import Format, Hints
from tieback.drivers.files.refusals import refuse_if_known
from tieback.drivers.files.sheets import reader
from tieback.drivers.files.text import HEAD_BYTES, decode
from tieback.logger.discovery import load_modules

LARGEST_FILE_BYTES = 500_000_000  # a month of 1 s IAGA-2002 is 190 MB
MOST_READINGS = 10_000_000  # that month has 2.7 million


def load(path: Path) -> bytes:
    if not path.is_file():
        raise InputError("it is a folder; name its files" if path.is_dir() else "no such file")
    if (size := path.stat().st_size) > LARGEST_FILE_BYTES:
        raise InputError(
            f"it has {size / 1e6:,.0f} MB; the limit is {LARGEST_FILE_BYTES / 1e6:.0f}, so split it"
        )
    if size == 0:
        raise InputError("it is empty")
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{error.strerror}; if another program has it open, close that") from error
    if data.count(b"\n") > MOST_READINGS:
        raise InputError(f"it has over {MOST_READINGS:,} lines; split it")
    return data


def known_formats() -> dict[str, Format]:
    """In the order they are tried. The sheet reader takes whatever is left."""
    dumps = [module.FORMAT for module in load_modules("tieback.drivers.files.formats")]
    return {one.name: one for one in (*dumps, calibration.FORMAT, reader.FORMAT)}


def find_format(data: bytes, name: str | None) -> Format:
    formats = known_formats()
    if name:
        return formats[typed.choice(name, "--format", *formats)]
    head = decode(data[:HEAD_BYTES])
    found = next(one for one in formats.values() if one.recognises(head))
    if found is reader.FORMAT:
        refuse_if_known(head)
    return found


def hints_to_json(hints: Hints) -> dict[str, Any]:
    values = {field.name: getattr(hints, field.name) for field in fields(hints)}
    return {
        key: str(value) if isinstance(value, ZoneInfo | date) else value
        for key, value in values.items()
    }


def hints_from_json(kept: Mapping[str, Any]) -> Hints:
    parsed: dict[str, Any] = {
        "survey_zone": ZoneInfo(kept["survey_zone"]),
        "zone": kept["zone"] and ZoneInfo(kept["zone"]),
        "day": kept["day"] and date.fromisoformat(kept["day"]),
    }
    return Hints(**{**kept, **parsed})
