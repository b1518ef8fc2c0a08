"""Binary messages between sentences, such as u-blox's UBX or RTCM corrections.

They look like the bytes of a wrong baud rate, except that sentences with right checksums keep
coming. So their rejection waits: such a sentence cancels it.
"""

import re
from collections.abc import Iterator

from tieback.drivers.protocol import Now, Output, Rejected

# How long a rejection waits after a sentence, and before the first.
SENTENCE_GAP_S, FIRST_SENTENCE_S = 5.0, 1.5
_NOT_TEXT = re.compile(rb"[^ -~\t\r\n]")
_BEFORE_DOLLAR = re.compile(rb"(?=\$)")
_DAMAGED_SENTENCE = re.compile(rb"^[$!][A-Z]{4,5},|,[ -~]{8,}\*[0-9A-F]{2}$")


class BinaryFilter:
    def __init__(self) -> None:
        self._in_binary = False  # the unfinished line has a byte that is not text
        self._held: list[Rejected] = []
        self._held_s = 0.0
        self._sentence_s: float | None = None

    def pieces(self, data: bytes) -> Iterator[bytes]:
        """The same bytes, cut at each `$`, with a line end where binary runs into one.

        Without it, a long message would take the sentence after it into an overlong line.
        """
        for piece in filter(None, _BEFORE_DOLLAR.split(data)):
            if (self._in_binary or self._held) and piece.startswith(b"$"):
                yield b"\n"
                self._in_binary = False
            start = max(piece.rfind(b"\r"), piece.rfind(b"\n")) + 1
            is_carried = self._in_binary and not start
            self._in_binary = is_carried or _NOT_TEXT.search(piece, start) is not None
            # One line at a time, so that a sentence cancels only what came before it.
            yield from piece.splitlines(keepends=True)

    def heard_sentence(self, now: Now) -> None:
        self._held, self._sentence_s = [], now.monotonic_s

    def without_binary(self, outputs: list[Output], now: Now) -> list[Output]:
        kept = []
        for output in outputs:
            if isinstance(output, Rejected) and self._is_binary(output.data):
                if not self._held:
                    self._held_s = now.monotonic_s
                self._held.append(output)
            else:
                kept.append(output)
        return kept

    def overdue(self, now: Now) -> list[Output]:
        is_early = now.monotonic_s - self._held_s < FIRST_SENTENCE_S
        return [] if is_early else self.release(now)

    def release(self, now: Now) -> list[Output]:
        """What is held, unless sentences are still coming."""
        if self._sentence_s is not None and now.monotonic_s - self._sentence_s <= SENTENCE_GAP_S:
            return []
        held, self._held = self._held, []
        return [*held]

    def _is_binary(self, data: bytes) -> bool:
        """Line ends occur in binary by chance, so a scrap of text after it is part of it."""
        return bool(self._held or _NOT_TEXT.search(data)) and not _DAMAGED_SENTENCE.search(data)
