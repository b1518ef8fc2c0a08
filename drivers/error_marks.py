"""Words by which an instrument says, beside a number, that the number is not to be trusted."""

import re

from tieback.drivers.protocol import Output, Protocol, flagged
from tieback.drivers.readings import Reading

ERROR_MARK = "error-mark"
_EVENT = "error mark"
# `No error` and `ERR=0` report none, and `err=0.02` is an uncertainty.
_WORD = re.compile(
    r"(?<![a-z])(?<!no )(?:ERR(?:ORS?)?|FAULT|FAIL(?:ED|URE)?|INVALID|OVER(?:LOAD|RANGE|FLOW)?|OL)"
    r"(?![a-z])(?![\s=:,;]*0+(?!\w)|\s*[=:]\s*\d*\.\d)",
    re.IGNORECASE,
)


def error_word(text: str) -> str | None:
    """
    >>> [error_word(text) for text in ("21.5 ERR", "21.5 ERR=000", "21.5 err=0.02", "VOLTS 2")]
    ['ERR', None, None, None]
    """
    found = _WORD.search(text)
    return found[0] if found else None


def with_error_mark(
    protocol: Protocol, readings: list[Reading], mark: str | None, advice: str = ""
) -> list[Output]:
    """Where the mark's meaning is not certain, keep the readings, flag them and warn."""
    if mark is None:
        protocol.warnings.pop(_EVENT, None)
        return [*readings]
    detail = f"its line has {mark!r}, which may mark an error; {advice or 'look at its display'}"
    return [*(flagged(one, ERROR_MARK) for one in readings), *protocol.warn(_EVENT, detail)]
