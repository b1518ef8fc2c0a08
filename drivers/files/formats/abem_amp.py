"""The .AMP export of an ABEM Terrameter SAS 1000 or 4000.

Built from the manual, one real file without positions, and the legends that pyBERT quotes.
"""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._resistivity import Line, figure, places, whole
from tieback.drivers.files.formats._rows import blank_lines, clock_time, date_and_time, words

_COUNTS = "rows header/data/topography"


def recognises(text: str) -> bool:
    """By its header, or without that by its legend."""
    marks = r"rows\Wheader/data/topography|^No\.\W+Time\W.*I\(mA\)\W+Voltage\(V\)"
    return re.search(marks, text, re.IGNORECASE | re.MULTILINE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    rows = iter(blank_lines(data))
    header: dict[str, str] = {}
    for _, text in rows:
        if re.match(r"No\.\W+Time", text, re.IGNORECASE):
            break
        key, _, value = text.partition(":")
        header[key.strip().lower()] = value.strip()
    else:
        raise InputError("it has no legend line, which begins with No. and Time")
    mode = header.get("acquisition mode", "").upper()
    if mode.startswith("1"):
        raise InputError("it holds self potential (mode 1), not resistivity")
    names = _legend(text)
    layout = header.get("electrode layout", "").split()[:1]
    is_resistance = "R" in mode or layout in (["-1"], ["0"])
    instrument = "-".join(header.get("instrument id", "").split()) or None
    found = Line(hints, hints.name, DamagedRows(data), instrument)
    start = _start(header.get("date & time", ""), hints, found.warnings)
    table, count = list(rows), None
    if _COUNTS in header:
        *_, data_rows, heights = ["", "", *words(header[_COUNTS])]
        count = whole(data_rows, "the count of data rows")
        if heights_count := whole(heights, "the count of topography rows"):
            table = table[:count]
            found.left_out.append(f"{heights_count} topography rows")
    for line, text in table:
        with found.damage.at(line):
            cells = found.damage.uncut(line, words(text), len(names))
            _add(found, line, names, cells, start, is_resistance)
    found.expect(count)
    if "a(x)" not in names:
        found.warnings.append(
            "its positions are index numbers, so nothing can be recomputed; "
            "export it again with XYZ co-ordinates"
        )
    return found.contents()


def _legend(text: str) -> list[str]:
    names = words(text.lower())
    if names.count("n(x)") == 2:  # one legend misprints N(y)
        names[names.index("n(x)") + 1] = "n(y)"
    # IP columns follow the error, and their names hold blanks.
    names = names[: names.index("error(%)") + 1] if "error(%)" in names else names
    return [
        name.partition("(")[0] if name.startswith(("res.", "app.r")) else name for name in names
    ]


def _start(text: str, hints: Hints, warnings: list[str]) -> datetime | None:
    try:
        return clock_time(*date_and_time(text), hints.day_first is not False)
    except InputError:
        warnings.append(f"its date, {text!r}, is not valid, so the readings have no time")
        return None


def _add(
    found: Line,
    line: int,
    names: Sequence[str],
    cells: Sequence[str],
    start: datetime | None,
    is_resistance: bool,
) -> None:
    if len(cells) < len(names):
        raise InputError(f"the row has {len(cells)} values for {len(names)} columns")
    row = dict(zip(names, cells, strict=False))
    found.add(
        line,
        places(row, "{electrode}({axis})"),
        start
        and start + timedelta(seconds=typed.printed_number(row.get("time", ""), "Time", 0, 1e8)),
        figure(row, "res.", *["app.r."] * is_resistance),
        voltage_v=figure(row, "voltage(v)"),
        current_a=figure(row, "i(ma)", scale=0.001),
        stated_ohm_m=None if is_resistance else figure(row, "app.r."),
        sd_percent=figure(row, "error(%)"),
    )


FORMAT = Format("abem-amp", "ABEM Terrameter SAS .AMP", recognises, read)
