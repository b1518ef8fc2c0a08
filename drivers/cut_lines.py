"""Whether a line without a checksum or a marker has lost its start, judged by a whole one.

Width settles nothing: 9.98 may be followed by 10.01, and `0.01` may be the tail of 10.01. So the
first number is set against what it would have been with a sign or more digits before it.
"""

import re
from decimal import Decimal
from enum import Enum, auto

from tieback.drivers.typed import is_number

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2}(?!\d))?", re.ASCII)
# A prompt has no line end, so it leads the next line.
PROMPT = re.compile(r"^(?:[A-Za-z]?>)+")
_SIGNS_AND_DIGITS = ("-", *"123456789", *(f"-{digit}" for digit in "123456789"))
# How many times nearer to the whole line's number one account must be than the other.
_NEARER_IF_WHOLE, _NEARER_IF_CUT = 3, 10


class Start(Enum):
    WHOLE = auto()
    CUT = auto()
    UNSURE = auto()


def judge_start(line: bytes, whole_line: bytes) -> Start:
    """
    >>> [judge_start(line, b"10.01").name for line in (b"9.98", b"0.02", b"4.50")]
    ['WHOLE', 'CUT', 'UNSURE']
    """
    text, whole = (PROMPT.sub("", one.decode("latin-1")) for one in (line, whole_line))
    if "." not in whole and whole.count(",") == 1:  # perhaps a decimal comma
        text, whole = text.replace(",", "."), whole.replace(",", ".")
    shape, whole_shape = _shape(text), _shape(whole)
    if shape != whole_shape:
        return Start.CUT if whole_shape.endswith(shape) else Start.UNSURE
    number, whole_number = _NUMBER.search(text), _NUMBER.search(whole)
    if not (number and whole_number):
        return Start.UNSURE
    if _indent(text) < _indent(whole):
        # Lost blanks shift a value that is found by its place. A wider number uses them up too.
        return Start.CUT if number.end() < whole_number.end() else Start.UNSURE
    if number.start() > 0:
        return Start.WHOLE
    return _judge_number(number[0], whole_number[0])


def _shape(text: str) -> str:
    """The words and separators, with each number as a 0."""
    return "".join(_NUMBER.sub("0", text).split())


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())


def _judge_number(number: str, whole_number: str) -> Start:
    value, expected = Decimal(number), Decimal(whole_number)
    starts = (whole_number[:length] for length in range(1, len(whole_number)))
    longer = [start + number for start in (*starts, *_SIGNS_AND_DIGITS)]
    rivals = [Decimal(text) for text in longer if is_number(text) and Decimal(text) != value]
    if not rivals:
        return Start.WHOLE
    rival = min(rivals, key=lambda one: abs(one - expected))
    miss, rival_miss = abs(value - expected), abs(rival - expected)
    if rival_miss > _NEARER_IF_WHOLE * miss:
        return Start.WHOLE
    # A last digit that flickers, as from -0.1 to 0.1, is no sign of a cut.
    last_digit = Decimal(1).scaleb(int(rival.as_tuple().exponent))
    return Start.CUT if miss > _NEARER_IF_CUT * (rival_miss + last_digit) else Start.UNSURE
