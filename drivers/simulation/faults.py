"""Faults for a crew to rehearse, put between a simulator and its port."""

import random

from tieback.drivers.clock import real_s

# A clock that is wrong is so from the start. GPS counts weeks in ten bits.
CLOCK_ERRORS_S = {"clock": 3600.0, "rollover": -1024 * 7 * 86400.0}


class Fault:
    """Healthy for `every_s`, then faulty for half as long, and so on."""

    def __init__(self, kind: str, every_s: float, seed: int = 1) -> None:
        self.kind, self._every_s = kind, every_s
        self._random, self._started_s = random.Random(seed), real_s()
        self._was_on = False

    @property
    def is_on(self) -> bool:
        return (real_s() - self._started_s) % (1.5 * self._every_s) >= self._every_s

    def spoil(self, data: bytes) -> bytes:
        """What is left of these bytes at the far end of the cable."""
        was_on, self._was_on = self._was_on, self.is_on
        half = len(data.splitlines()[0]) // 2
        if self.kind == "half-line" and was_on != self._was_on:
            return data[half:] if was_on else data[:half]
        if not self._was_on:
            return data
        if self.kind in ("silence", "half-line"):
            return b""
        if self.kind == "noise":  # about one byte a line, with the top bit set
            spoiled = bytearray(data)
            spoiled[self._random.randrange(len(data))] = self._random.randrange(0x80, 0x100)
            return bytes(spoiled)
        if self.kind == "baud":  # heard too fast, each bit is taken for several
            return bytes(self._random.choices(b"\x00\x80\xe0\xf8\xfe\x78\x1e\x86", k=2 * len(data)))
        if self.kind == "endless":
            return data.translate(None, b"\r\n") * 20
        return data
