"""An ABEM Terrameter LS's text export, by the meter or its Toolbox. Built from real files."""

import re
from collections.abc import Sequence

from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._resistivity import Line, figure, places
from tieback.drivers.files.formats._rows import clock_time, date_and_time, is_day_first, table
from tieback.drivers.files.text import HEAD_BYTES, decode

_TITLE = r"\bMeasID\W+(Seq#\W+)?DPID\b"
_RESISTIVITY = ("rho-a(ohm-m)", "rho-a(om)", "rho-a(ωm)", "rhoa", "app.r(ohmm)")


def recognises(text: str) -> bool:
    return re.search(_TITLE, text, re.IGNORECASE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    head = decode(data[:HEAD_BYTES])
    project, task, serial = (
        match[1].strip(" \t,;") if (match := re.search(f"^{key}:(.*)", head, re.MULTILINE)) else ""
        for key in ("Project name", "Task name", "Instrument ?[Ss]erial(?: number)?")
    )
    name = f"{project}_{task}" if project and task else hints.name
    found = Line(hints, name, DamagedRows(data), serial or None)
    needed = ("time", "a(x)", "b(x)", "m(x)", "n(x)")
    rows = table(data, found.damage, _TITLE, needed, end=r"[a-z][\w ]*:|Acquirement|-")
    day_first = is_day_first((date_and_time(row["time"])[0] for _, row in rows), hints.day_first)
    for line, row in rows:
        with found.damage.at(line):
            found.add(
                line,
                places(row, "{electrode}({axis})"),
                clock_time(*date_and_time(row["time"]), day_first),
                figure(row, "r(ohm)", "r(o)", "r(ω)"),
                voltage_v=figure(row, "u(v)", "voltage(v)"),
                current_a=figure(row, "i(ma)", scale=0.001),
                stated_ohm_m=figure(row, *_RESISTIVITY),
                sd_percent=figure(row, "var(%)"),
            )
    if any(name.startswith("ip#") for _, row in rows[:1] for name in row):
        found.left_out.append("the IP windows")
    return found.contents()


FORMAT = Format("abem-ls", "ABEM Terrameter LS text export", recognises, read)
