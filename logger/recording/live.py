"""What each instrument has said lately. Link threads write here and the screen reads."""

import threading
from collections import deque
from typing import Literal, Self

from tieback.drivers.clock import real_s
from tieback.drivers.protocol import Notice, Rejected
from tieback.drivers.protocols.nmea.binary import FIRST_SENTENCE_S, SENTENCE_GAP_S
from tieback.drivers.protocols.nmea.sentences import has_checked_sentence
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic

_KEPT_READINGS = 4000
_KEPT_TRAFFIC = 200
# One cut line at the start of a connection is nothing to worry about.
_REJECTED_IN_A_ROW = 3
# More than any record holds, even with a parity bit in every byte.
_GARBLED_BYTES = 64
_SENTENCE_BYTES = 128
_TEXT = bytes(range(1, 128))


class Live:
    """One instrument's recent past, in bounded memory."""

    def __init__(self) -> None:
        self.last: Reading | None = None
        self.last_s: float | None = None  # when it arrived
        self.notice: Notice | None = None
        self.reading_count = 0
        self.rejected_count = 0
        self.last_rejected: Rejected | None = None
        self.rejected_in_a_row = 0
        self.byte_count = 0
        self._garbled = 0  # bytes that are not text, since the last reading
        self._excused_until_s = 0.0
        self._tail = b""
        self._lock = threading.Lock()
        self._readings: dict[str, deque[Reading]] = {}
        self._traffic: deque[Traffic] = deque(maxlen=_KEPT_TRAFFIC)

    def take(self, traffic: Traffic) -> None:
        with self._lock:
            self._traffic.append(traffic)
            if traffic.kind == "received":
                self.byte_count += len(traffic.data)
                self._count_garbled(traffic.data)
            for output in traffic.outputs:
                if isinstance(output, Reading):
                    if output.quantity not in self._readings:
                        self._readings[output.quantity] = deque(maxlen=_KEPT_READINGS)
                    self._readings[output.quantity].append(output)
                    self.last, self.last_s = output, traffic.time_s
                    self.reading_count += 1
                    self.rejected_in_a_row = self._garbled = 0
                elif isinstance(output, Rejected):
                    self.last_rejected = output
                    self.rejected_count += 1
                    self.rejected_in_a_row += 1
                elif isinstance(output, Notice):
                    self.notice = output

    def _count_garbled(self, data: bytes) -> None:
        """A GPS may send binary between its sentences, so it is excused while those come."""
        garbled = len(data.translate(None, _TEXT))
        if garbled and not self._garbled:
            self._excused_until_s = max(self._excused_until_s, real_s() + FIRST_SENTENCE_S)
        is_text = not garbled and b"\n" in data
        self._garbled = 0 if is_text else self._garbled + garbled
        recent = self._tail + data
        self._tail = recent[-_SENTENCE_BYTES:].rpartition(b"\n")[2]
        if has_checked_sentence(recent):
            self._excused_until_s = real_s() + SENTENCE_GAP_S

    @property
    def unread(self) -> str:
        """Why bytes come and give no readings, if that is so."""
        if self._garbled >= _GARBLED_BYTES and real_s() >= self._excused_until_s:
            return "garbled; check the baud rate, parity and cable. `tieback ports` finds the rate"
        in_a_row = self.rejected_in_a_row >= _REJECTED_IN_A_ROW
        return self.last_rejected.reason if self.last_rejected and in_a_row else ""

    def follow_clock(self, step_s: float) -> None:
        """The clock was set. Readings timed by the old one would pass for those of another time."""
        with self._lock:
            self._readings.clear()
            self.last_s = self.last_s and self.last_s + step_s

    def since(self, quantity: str, start_s: float) -> list[Reading]:
        """The readings of a quantity from that time on, oldest first."""
        recent = []
        with self._lock:
            for reading in reversed(self._readings.get(quantity, ())):
                if reading.time_s < start_s:
                    break
                recent.append(reading)
        return recent[::-1]

    def latest(self) -> dict[str, Reading]:
        """The last reading of each quantity."""
        with self._lock:
            return {quantity: readings[-1] for quantity, readings in self._readings.items()}

    def fresh(self, quantity: str, now_s: float, within_s: float) -> Reading | None:
        reading = self.latest().get(quantity)
        return reading if reading and abs(now_s - reading.time_s) <= within_s else None

    def traffic(self) -> list[Traffic]:
        with self._lock:
            return list(self._traffic)


class Alarm(str):
    """Its text, with what a screen needs to know so that it never reads that text."""

    kind: str  # the same for as long as it is one alarm, whatever its figures
    urgency: Literal["danger", "dire", "usual"]  # a danger goes first; a dire one rings again

    def __new__(
        cls, text: str, kind: str = "", urgency: Literal["danger", "dire", "usual"] = "usual"
    ) -> Self:
        alarm = super().__new__(cls, text)
        alarm.kind, alarm.urgency = kind or text, urgency
        return alarm
