"""Choose a format, and write the file."""

import codecs
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TextIO

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.exporting.electrodes import write_res2dinv, write_unified
from tieback.logger.exporting.gsolve import write_gsolve
from tieback.logger.exporting.places import write_geojson, write_xyz
from tieback.logger.exporting.request import Request
from tieback.logger.formats import write_csv, write_json
from tieback.logger.output import replacing
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import table_names

_CHUNK_BYTES = 1 << 20


class Writer(NamedTuple):
    write: Callable[[Request, TextIO], None]
    endings: tuple[str, ...] = ()
    table: str | None = None  # the only one that it can hold
    has_comments: bool = False  # without them, the conventions go in a note beside the file
    is_sheet: bool = False


WRITERS = {
    "csv": Writer(lambda request, to: write_csv(request.table, to), (".csv",), is_sheet=True),
    "json": Writer(lambda request, to: write_json(request.table, to), (".json",)),
    "geojson": Writer(write_geojson, (".geojson",), has_comments=True),
    "xyz": Writer(write_xyz, (".xyz",), has_comments=True),
    "res2dinv": Writer(write_res2dinv, (".dat",), "resistivity"),
    "unified": Writer(write_unified, (".ohm",), "resistivity", has_comments=True),
    "gsolve": Writer(write_gsolve, (), "readings", is_sheet=True),
}


def export(
    snapshot: Snapshot, table: str, path: Path, format_name: str | None, sounding: str | None
) -> list[str]:
    """Write one table, and return lines that say what was written."""
    request = Request(snapshot, typed.choice(table, "table", *table_names()), sounding)
    name = typed.choice(format_name, "--format", *WRITERS) if format_name else _by_ending(path)
    writer = WRITERS[name]
    if writer.table not in (None, request.table_name):
        raise InputError(f"a {name} file holds the table {writer.table}, not {table}")
    if sounding is not None and writer.table != "resistivity":
        raise InputError("--sounding goes with the formats res2dinv and unified")
    said = [f"{path}: {request.table_name} as {name}"]
    with replacing(path) as scratch:
        with scratch.open("w", encoding="utf-8", newline="\n") as output:
            writer.write(request, output)
        if writer.is_sheet:
            _mark_if_not_ascii(scratch)
        if not writer.has_comments:
            note = path.with_name(f"{path.name}.txt")
            with replacing(note) as draft:
                draft.write_text("\n".join(request.about()) + "\n", encoding="utf-8")
            said.append(f"  its units and settings are in {note}")
    return [*said, *(f"  warning: {text}" for text in request.warnings)]


def _by_ending(path: Path) -> str:
    for name, writer in WRITERS.items():
        if path.suffix.lower() in writer.endings:
            return name
    endings = " ".join(ending for writer in WRITERS.values() for ending in writer.endings)
    raise InputError(f"{path}: end its name with one of {endings}, or give --format")


def _mark_if_not_ascii(path: Path) -> None:
    """Excel garbles UTF-8 without a byte-order mark, and some scripts stumble on one."""
    with path.open("rb") as file:
        if all(chunk.isascii() for chunk in iter(lambda: file.read(_CHUNK_BYTES), b"")):
            return
    with replacing(path) as scratch, scratch.open("wb") as marked, path.open("rb") as file:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(file, marked)
