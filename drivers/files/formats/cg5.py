"""The Scintrex CG-5 text dump. Built from real files of all three layouts."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints, Question
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._gravimeter import (
    by_meter,
    gravity_reading,
    optional_number,
    position,
    scintrex_stamp,
    station_number,
)
from tieback.drivers.files.formats._rows import (
    add_once,
    blank_lines,
    head_rows,
    is_day_first,
    is_title,
    named,
    words,
    year_first,
)
from tieback.drivers.files.text import at_line
from tieback.drivers.readings import Reading

_PLACES = (["LINE", "STATION"], ["LAT", "LONG"], ["STATION"])
_VALUES = [
    "ALT",
    "GRAV",
    "SD",
    "TILTX",
    "TILTY",
    "TEMP",
    "TIDE",
    "DUR",
    "REJ",
    "TIME",
    "DECTIME+DATE",
    "TERRAIN",
    "DATE",
]
# Up to TIME, then DEC.TIME+DATE, TERRAIN and, in later firmware, DATE.
_ROW = re.compile(r"(-?[\d.,]+[NSEW]? ){11}\d\d?:\d\d:\d\d \d+[.,]\d+ -?[\d.,]+( [\d/.-]{6,10})?")
_TIDE_GUESSED = Question(
    "guessed-tide",
    "no OPTIONS block says whether the meter applied its tide; it was assumed to",
    "undo this import; then put / Tide Correction: YES (or NO) above the rows of a copy of the "
    "file, and import that",
)
_SENSOR_BELOW_TOP_M = 0.211
_STOPPED = "DUR is 0, and a meter stopped so soon records the reading before it again"
# A note stops naming the station once the position has changed and gravity has stepped by this.
_ANOTHER_PLACE_MGAL = 0.1


def recognises(text: str) -> bool:
    """People strip the header, so a row's shape is enough."""
    marks = r"^\W{0,9}CG-5\W(SURVEY|SETUP|OPTIONS)|-GRAV\.-+SD\.-+TILTX|\A.{0,4}SCINTREX LTD"
    if re.search(marks, text, re.MULTILINE | re.IGNORECASE | re.DOTALL):
        return True
    return any(_ROW.fullmatch(" ".join(words(row))) for row in head_rows(text) if ":" in row)


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    if data[4:16] == b"SCINTREX LTD":
        raise InputError("this is a CG-5's binary dump; dump the meter again as text (.txt)")
    rows = blank_lines(data)
    day_first = is_day_first((text.rpartition(" ")[2] for _, text in rows), hints.day_first)
    dump, damage = _Dump(replace(hints, day_first=day_first)), DamagedRows(data)
    return by_meter(dump.readings(rows, damage), hints, dump.messages, damage)


class _Dump:
    """Header blocks recur in any order, and each value holds until it is replaced."""

    def __init__(self, hints: Hints) -> None:
        self.hints, self.messages = hints, Contents()
        self.header: dict[str, str] = {}
        self.title: list[str] | None = None
        self.first_day_number: int | None = None
        self.note = ""
        self.notes_are_numbers = True
        self.last: Reading | None = None  # since the latest note

    def warn(self, message: str) -> None:
        add_once(self.messages.warnings, message)

    def readings(
        self, rows: Iterable[tuple[int, str]], damage: DamagedRows
    ) -> Iterator[tuple[str | None, Reading]]:
        disabled, has_begun = 0, False
        for line, text in rows:
            if text.startswith("#"):
                disabled += bool(re.search(r"\d:\d\d:\d\d", text))
            elif text.startswith("/"):
                with at_line(line):
                    self._take_header(text[1:].strip())
                has_begun |= "gmt diff" in self.header or self.title is not None
            elif re.match(r"line\s*-?\d", text, re.IGNORECASE):
                self.header["line"] = text[4:].strip()
            elif has_begun or not is_title(text):
                has_begun = True
                with damage.at(line):
                    reading = self._reading(line, damage.uncut(line, words(text)))
                    if not (reading.details or {})["duration_s"]:
                        self.messages.left_out.append(f"line {line}: {_STOPPED}")
                        continue
                    self.last, serial = reading, self.header.get("instrument s/n")
                    yield f"CG5-{serial}" if serial else None, reading
        if disabled:
            self.messages.left_out.append(f"{typed.counted(disabled, 'row')} disabled with #")

    def _take_header(self, text: str) -> None:
        if text.startswith("--") and text.strip("-"):
            self.title = re.findall(r"[^-\s]+", text.upper().replace(".", ""))
            known = [one + rest for one in _PLACES for rest in (_VALUES, _VALUES[:-1])]
            if self.title not in known:
                raise InputError(
                    f"the columns {' '.join(self.title[:3])}... are not a known CG-5 layout; "
                    "those with STATION or with LAT and LONG are"
                )
            return
        key, _, value = (part.strip() for part in text.partition(":"))
        self.header[key.lower().rstrip(".")] = value
        if key.lower() == "date":
            self.first_day_number = None
        # Where notes hold names, a bare number is something else, such as the air pressure.
        if key.lower() == "note" and (self.notes_are_numbers or not typed.is_number(value)):
            self.note, self.last = value, None
            self.notes_are_numbers = typed.is_number(value)

    def _reading(self, line: int, cells: Sequence[str]) -> Reading:
        home = self._home()
        row = named(self.title or _untitled(cells, home), cells)
        if "gmt diff" not in self.header and self.hints.zone is None:
            raise InputError("no header gives GMT DIFF; give the clock's zone with --timezone")
        gmt_diff_h = typed.printed_number(self.header.get("gmt diff", "0"), "GMT DIFF", -24, 24)
        clock, date_flag = self._clock(row)
        stamp = scintrex_stamp(
            clock, gmt_diff_h, home[1] if home else None, self.hints, self.messages.warnings
        )
        flags = f"{stamp.flags} {date_flag} {self._terrain_flag(row)}".split()
        mgal = typed.printed_number(row["GRAV"], "GRAV")
        tide_mgal = (
            typed.printed_number(row["TIDE"], "TIDE", -1, 1) if self._tide_applied() else None
        )
        place = position(row["LAT"], row["LONG"]) if "LAT" in row else None
        if "LAT" in row:
            station = self._station_at(place, mgal - (tide_mgal or 0))
        else:
            station = station_number(row["STATION"])
            if self.last and self.last.station != station:
                self.note = ""
        survey_line = row.get("LINE") or ("STATION" in row and self.header.get("line"))
        return gravity_reading(
            line,
            station,
            stamp._replace(flags=" ".join(flags)),
            mgal,
            tide_mgal,
            place,
            sd_mgal=optional_number(row["SD"], "SD"),
            duration_s=typed.printed_number(row["DUR"], "DUR"),
            instrument_height_m=self._height_m(),
            survey_line=station_number(survey_line) if survey_line else None,
            meter_position=None if place else home,
            note=self.note,
        )

    def _home(self) -> list[float] | None:
        """The one position for which the meter computes its tide."""
        signed = []
        for key, negative in (("lat", "S"), ("long", "W")):
            text = self.header.get(key, "").upper()
            signed.append("-" * text.endswith(negative) + text.rstrip("NSEW \t"))
        return position(*signed)

    def _tide_applied(self) -> bool:
        """TIDE is filled in even when it was not applied."""
        if "tide correction" not in self.header and _TIDE_GUESSED not in self.messages.questions:
            self.messages.questions.append(_TIDE_GUESSED)
        answer = self.header.get("tide correction", "YES")
        return typed.choice(answer, "Tide Correction", "YES", "NO") == "YES"

    def _terrain_flag(self, row: Mapping[str, str]) -> str:
        is_on = self.header.get("terrain corr", "").upper() == "YES"
        if not (is_on and typed.printed_number(row["TERRAIN"], "TERRAIN")):
            return ""
        self.warn("the meter's own terrain correction was on, and is still in the readings")
        return "meter-terrain"

    def _clock(self, row: Mapping[str, str]) -> tuple[datetime, str]:
        if "DATE" in row:
            return year_first(row["DATE"], row["TIME"], self.hints.day_first), ""
        # DEC.TIME+DATE is no true date, but within a month its whole part counts days.
        day_number = math.floor(typed.printed_number(row["DECTIME+DATE"], "DEC.TIME+DATE", 0, 1e5))
        if self.first_day_number is None:
            self.first_day_number = day_number
        first_day = str(self.hints.day or self.header.get("date", ""))
        if not first_day:
            raise InputError("neither the rows nor a header give a date; give it with --date")
        start = year_first(first_day, row["TIME"])
        clock = start + timedelta(days=day_number - self.first_day_number)
        if clock != start:
            self.warn(f"some rows were dated {clock:%Y-%m-%d} from DEC.TIME+DATE; check that")
        elif self.hints.day is None:
            self.warn(f"the rows have no date; they begin on {start:%Y-%m-%d}, or give --date")
        return clock, "" if clock >= start and clock.month == start.month else "date-doubt"

    def _station_at(self, place: list[float] | None, mgal: float) -> str:
        last = self.last
        if last and place and place != [last.latitude, last.longitude]:
            self.note = self.note if abs(mgal - last.value) < _ANOTHER_PLACE_MGAL else ""
        if self.note:
            return self.note.split()[0]
        if place is None:
            raise InputError("the row has no station, no position and no Note line to name it")
        self.warn("rows without a Note line are named by position; tieback amend can rename them")
        return f"{place[0]:.5f},{place[1]:.5f}"

    def _height_m(self) -> float | None:
        """Some crews end a note with the centimetres from the mark to the top of the case."""
        *name, last = self.note.split() or [""]
        if not (name and typed.is_number(last)):
            return None
        if "instrument_height" not in self.hints.columns:
            self.warn(
                "numbers in the notes were not used; if each ends with the top of the meter "
                "above the mark in cm, give --column instrument_height=note"
            )
            return None
        typed.choice(self.hints.columns["instrument_height"], "--column instrument_height", "note")
        top_cm = typed.printed_number(last, "the height in the note", -1000, 1000)
        return round(top_cm / 100 - _SENSOR_BELOW_TOP_M, 6)


def _untitled(cells: Sequence[str], home: list[float] | None) -> list[str]:
    """Without a title line, the first two columns are a position if it is near the header's.

    With no header either, they are one if neither could be the number of a line or a station.
    """
    first = [typed.printed_number(cell, "the first two columns") for cell in cells[:2]]
    if home is None:
        is_position = all(value % 0.5 for value in first)
    else:
        is_near = len(first) == 2 and math.dist(first, home) < 10
        is_position = is_near and not all(value.is_integer() for value in first)
    return _PLACES[is_position] + (_VALUES[:-1] if len(cells) == 14 else _VALUES)


FORMAT = Format("cg5", "Scintrex CG-5 text dump", recognises, read)
