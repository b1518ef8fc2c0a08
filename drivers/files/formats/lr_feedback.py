"""The log of a LaCoste & Romberg meter's hand-held feedback unit. Built from one real file."""

import re
from collections.abc import Mapping, Sequence

from tieback.drivers import typed
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._gravimeter import (
    Stamp,
    by_meter,
    gravity_reading,
    position,
    utc_stamp,
)
from tieback.drivers.files.formats._rows import clock_time, date_and_time, table
from tieback.drivers.readings import Reading


def recognises(text: str) -> bool:
    return re.search(r"stat_id\W.{0,500}tc_grav", text, re.IGNORECASE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    messages, found, damage = Contents(), [], DamagedRows(data)
    for line, row in table(data, damage, "TC_Grav", needed=("stat_id", "date", "grav")):
        with damage.at(line):
            clock = clock_time(*date_and_time(row["date"]), hints.day_first or False)
            stamp = utc_stamp(clock, hints, messages.warnings)
            found.append((row.get("meter") or None, _reading(line, row, stamp)))
    # With the counter never entered, the feedback is the whole reading, and needs no table.
    if any((one.details or {})["dial"] for _, one in found):
        found = [(name, _on_the_dial(one)) for name, one in found]
    else:
        messages.warnings.append("Counter is 0 throughout, so the dial was taken as never moved")
    return by_meter(found, hints, messages, damage)


def _reading(line: int, row: Mapping[str, str], stamp: Stamp) -> Reading:
    return gravity_reading(
        line,
        row["stat_id"],
        stamp,
        typed.printed_number(row["grav"], "Grav"),
        None,  # the tide is in TC_Grav alone
        position(row.get("lat", ""), row.get("long", "")),
        dial=typed.printed_number(row.get("counter") or "0", "Counter"),
        meter_height=typed.printed_number(row.get("height") or "0", "Height") or None,
        loop=row.get("loop"),
    )


def _on_the_dial(reading: Reading) -> Reading:
    details = {**(reading.details or {}), "feedback_mgal": reading.value}
    return reading._replace(quantity="dial", value=details.pop("dial"), details=details)


FORMAT = Format("lr-feedback", "LaCoste & Romberg feedback log", recognises, read)
