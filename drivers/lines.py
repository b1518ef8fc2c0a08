"""Framing for instruments that print lines, and the words that mark a line as an error."""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.holding import Hold
from tieback.drivers.protocol import Now, Output, Protocol, Rejected, flagged
from tieback.drivers.readings import Reading

LONGEST_LINE = 1024
_LINE_END = re.compile(rb"[\r\n]+")
_NEEDS_SETTING = "needs setting"

ERROR_MARK = "error-mark"
_EVENT = "error mark"
# `No error` and `ERR=0` report none, and `err=0.02` is an uncertainty.
_WORD = re.compile(
    r"(?<![a-z])(?<!no )(?:ERR(?:ORS?)?|FAULT|FAIL(?:ED|URE)?|INVALID|OVER(?:LOAD|RANGE|FLOW)?|OL)"
    r"(?![a-z])(?![\s=:,;]*0+(?!\w)|\s*[=:]\s*\d*\.\d)",
    re.IGNORECASE,
)


class NeedsSetting(ValueError):
    """A sound line that cannot be used until the owner sets something, such as its unit."""


class LineProtocol(Protocol):
    """Cuts bytes into lines for `parse`, the same however the bytes arrive."""

    # True where the format itself shows a lost start: by a checksum, a fixed width or a marker.
    # Otherwise the first line is held until the next, since a plug can go in part-way through it.
    shows_cut_lines = False
    # A byte that starts every record and occurs nowhere else. Noise before it costs no record.
    marker = b""

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._buffer = b""
        self.hold = Hold(self)
        self._is_in_step = False  # whether a line has been seen to end
        self._is_garbled = False  # the last line that ended
        self._doubt: str | None = None  # why the line in the buffer cannot be trusted

    def parse(self, line: bytes, now: Now) -> list[Output]:
        """Read one whole line, without its end. Raise ValueError, with the reason, to reject it."""
        raise NotImplementedError

    def answered(self, now: Now) -> None:
        """A line gave readings, though they may be held."""

    def receive(self, data: bytes, now: Now) -> list[Output]:
        *ended, unfinished = _LINE_END.split(data)
        outputs: list[Output] = []
        for piece in ended:
            outputs += self._gather(piece)
            if self._buffer:
                self._is_garbled = not self._buffer.isascii()
            outputs += self._finish_line(now)
            self._is_in_step |= not self._is_garbled  # a plug's noise can pass for a line end
        return outputs + self._gather(unfinished) if unfinished else outputs

    def tick(self, now: Now) -> list[Output]:
        return self.hold.tick(now.utc_s)

    def closing(self, now: Now) -> list[Output]:
        self._doubt = "the port closed part-way through this line"
        return self.hold.release() + self._finish_line(now)

    def _gather(self, piece: bytes) -> list[Output]:
        self._buffer += piece
        outputs: list[Output] = []
        while len(self._buffer) > LONGEST_LINE:
            self._doubt = "no line end; check the baud rate"
            outputs.append(Rejected(self._buffer[:LONGEST_LINE], self._doubt))
            self._buffer = self._buffer[LONGEST_LINE:]
        return outputs

    def _finish_line(self, now: Now) -> list[Output]:
        line, doubt = self._buffer, self._doubt
        self._buffer, self._doubt = b"", None
        if not line.strip():
            return []
        if doubt:
            return [Rejected(line, doubt)]
        start = line.rfind(self.marker) if self.marker else 0
        if start > 0:
            noise = Rejected(line[:start], "noise before a record")
            return [noise, *self._parse_or_reject(line[start:], now)]
        return self._parse_or_reject(line, now)

    def _parse_or_reject(self, line: bytes, now: Now) -> list[Output]:
        if b"\0" in line and line.isascii():  # how a port hands over a byte that fails its parity
            return [Rejected(line, "a byte was damaged on the way; check the parity and the cable")]
        try:
            outputs = self.parse(line, now)
        except ValueError as error:
            if not line.isascii():
                return [Rejected(line, "garbled; check the baud rate")]
            asked = self.warn(_NEEDS_SETTING, str(error)) if isinstance(error, NeedsSetting) else []
            return [Rejected(line, str(error)), *asked]
        readings = [output for output in outputs if isinstance(output, Reading)]
        if not readings:
            return outputs
        self.warnings.pop(_NEEDS_SETTING, None)
        self.answered(now)
        if self.shows_cut_lines:
            return outputs
        others = [output for output in outputs if not isinstance(output, Reading)]
        return [*self.hold.take(line, now.utc_s, readings, not self._is_in_step), *others]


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
