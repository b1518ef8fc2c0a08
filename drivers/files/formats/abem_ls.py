"""An ABEM Terrameter LS's text export, by the meter or its Toolbox. Built from real files."""

import re
from collections.abc import Sequence

from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._resistivity import Line, figure, places
from tieback.drivers.files.formats._rows import clocks, date_and_time, table
from tieback.drivers.files.text import HEAD_BYTES, at_line, decode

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
    found = Line(hints, f"{project}_{task}" if project and task else hints.name, serial or None)
    needed = ("time", "a(x)", "b(x)", "m(x)", "n(x)")
    rows = table(data, _TITLE, needed, end=r"[a-z][\w ]*:|Acquirement|-")
    stamps = [(line, *date_and_time(row["time"])) for line, row in rows]
    for (line, row), clock in zip(rows, clocks(stamps, hints.day_first), strict=True):
        with at_line(line):
            found.add(
                line,
                places(row, "{electrode}({axis})"),
                clock,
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
