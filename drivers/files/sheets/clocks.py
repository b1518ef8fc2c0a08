"""What a column of times means by 1305, 13.05 or 0.545."""

import re
from collections.abc import Callable, Iterable

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.times import DAY_S, parse_clock

_NUMBER = re.compile(r"(\d*)(?:[.,](\d+))?")


def elapsed_unit_s(heading: str) -> int | None:
    """The size of the unit, if a heading counts time in minutes or seconds."""
    unit = re.search(r"(?<![:a-z])(min|mins|minutes|s|sec|secs|seconds)\b", heading.lower())
    return None if unit is None else 60 if unit[1][0] == "m" else 1


def clock_reader(
    texts: Iterable[str], heading: str, ask: Callable[[str, str], None]
) -> Callable[[str], float]:
    """Seconds since midnight. Only a whole column shows what 1305, 13.05 or 0.545 means."""
    numbers: list[tuple[str, str]] = []
    for count, text in enumerate(texts):
        if (number := _NUMBER.fullmatch(text)) and text:
            numbers.append((number[1], number[2] or ""))
            if len(number[1]) > 4:
                break
        elif count > 1000 and not numbers:
            break
    if numbers and (size_s := elapsed_unit_s(heading)):
        ask(
            f"{heading} is counted from midnight",
            "if it counts from the first reading, also move the times with tieback amend shift, "
            "or the tide and any base record will not fit",
        )
        return lambda text: typed.printed_number(text, heading, 0) * size_s
    if not numbers or len(numbers[-1][0]) > 4:
        return parse_clock
    if any(len(whole) > 2 for whole, _ in numbers):
        return _by_number(
            lambda value, text: parse_clock(f"{text:0>4}00" if text.isdigit() else text)
        )
    largest = max(float(f"0{whole}.{part}") for whole, part in numbers)
    places = {len(part) for _, part in numbers}
    if largest < 1 or (largest < 2 and max(places) > 2):
        return _by_number(lambda value, text: round(value * DAY_S))
    if re.search(r"dec|[(\[_ ](h|hrs?|hours)\b", heading, re.IGNORECASE) and (
        max(places) > 2 or any(part[:1] > "5" for _, part in numbers) or "dec" in heading.lower()
    ):
        return _by_number(lambda value, text: round(value * 3600))
    if max(places) in (0, 2) and all(part[:1] < "6" for _, part in numbers):
        # Among many decimal hours, some would end in .6 or more.
        is_padded = any(re.fullmatch(r"0\d", whole) for whole, _ in numbers)  # as only clocks are
        if len({part for _, part in numbers} - {"", "00", "25", "50"}) < 6 and not is_padded:
            ask(
                "times such as 13 or 13.30 are taken as hours and minutes",
                "if not, head the column 'time (decimal hours)'",
            )
        return _by_number(lambda value, text: parse_clock(f"{value:.2f}".replace(".", ":")))
    return _by_number(_unclear)


def _unclear(value: float, text: str) -> float:
    raise InputError(
        f"the time {text} may be decimal hours, or hours and minutes; write 13:30, or head the "
        "column 'time (decimal hours)'"
    )


def _by_number(read: Callable[[float, str], float]) -> Callable[[str], float]:
    def clock(text: str) -> float:
        if not _NUMBER.fullmatch(text):
            return parse_clock(text)
        value = typed.printed_number(text, "time")
        clock_s = read(value, re.sub(r"[.,]0+$", "", text) if value >= 100 else text)
        if clock_s >= 2 * DAY_S:
            raise InputError(f"{text!r} is not a time of day")
        return clock_s

    return clock
