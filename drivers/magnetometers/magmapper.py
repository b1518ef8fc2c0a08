"""The records of a Geometrics G-858's .stn export (G-858BP manual, appendix 3, pages 92 to 95).

Each has its type, what it holds, the console's time and date, and then counters.
"""

import re
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.protocols.nmea import sentences

READING, POSITION, DISCONTINUITY, PAUSE, UNPAUSE, SERIAL, NOTE = 0, 3, 6, 9, 12, 21, 33
RECORD = re.compile(
    r"\s*(0|3|6|9|12|21|33)\s+(?:(\S.*?)\s+)?(\d\d?:\d\d:\d\d(?:\.\d+)?)\s+"
    r"(\d\d?/\d\d?/ ?(?:\d{4}|\d\d?)|\d{4}-\d\d-\d\d)(?:\s+(\S.*?))?\s*",
    re.ASCII,
)
SENTENCE = re.compile(r"\$[A-Z]{5},[^*]*\*[0-9A-Fa-f]{2}|\$[A-Z]{5},[^\s\"]*")


class Record(NamedTuple):
    type: int
    body: str
    clock: str
    date: str
    counters: list[str]

    def pair(self, what: str) -> tuple[float, float]:
        """Both sensors' fields, or a mark's x and y. A sensor that is absent reads zero."""
        numbers = [typed.printed_number(text, what) for text in self.body.split()]
        if len(numbers) == 1 and self.type == READING:
            return numbers[0], 0.0
        if len(numbers) != 2:
            raise ValueError(f"it has {len(numbers)} values for {what}, and needs 2")
        return numbers[0], numbers[1]


class Fix(NamedTuple):
    utc_clock_s: float  # GGA has no date
    latitude: float
    longitude: float
    height_m: float | None


def parse_record(line: str) -> Record:
    """Raises ValueError, with the reason.

    >>> parse_record("3 26.00 0.00 11:02:08.70 06/01/95 168 13 0 5").pair("a mark")
    (26.0, 0.0)
    """
    match = RECORD.fullmatch(line)
    if match is None:
        raise ValueError("not a whole G-858 record")
    kind, body, clock, day, counters = match.groups("")
    if int(kind) in (READING, POSITION, DISCONTINUITY) and not counters:
        raise ValueError("cut short")  # its year may have lost a digit
    return Record(int(kind), body, clock, day.replace(" ", "0"), counters.split())


def parse_fix(text: str) -> Fix | None:
    """None for any text but a GGA sentence with a measured position."""
    if text[3:6] != "GGA":
        return None
    fields = sentences.read_sentence(text.encode()).fields
    if len(fields) < 10:
        raise ValueError("the GGA sentence is cut short")
    if fields[5] not in map(str, sentences.MEASURED_QUALITIES):
        return None
    return Fix(
        sentences.seconds_of_day(fields[0]),
        *sentences.position(fields[1:5]),
        sentences.optional_number(fields[8]),
    )
