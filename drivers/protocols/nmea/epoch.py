"""Some receivers give each fix several times, once for each system of satellites."""

import math

from tieback.drivers.protocol import Now
from tieback.drivers.readings import Reading

NO_GEOID = "no-geoid"
# GGA's qualities, the worst first: alone, precise code, SBAS, differential, RTK float and fixed.
MEASURED_QUALITIES = (1, 3, 9, 2, 5, 4)
# Beyond this a fix says nothing of the present, even if the receiver's time has stuck.
_STANDS_S = 5.0


def _merit(fix: Reading) -> tuple[float, ...]:
    """Higher is better. RMC gives no quality, and so comes last."""
    details = fix.details or {}
    quality = MEASURED_QUALITIES.index(details["quality"]) if "quality" in details else -1
    has_height, has_geoid = fix.gps_height_m is not None, NO_GEOID not in fix.flags.split()
    return has_height, has_geoid, quality, fix.value, -details.get("hdop", math.inf)


class Epoch:
    """The best fix of the latest time. The first never waits; a better one follows it."""

    def __init__(self) -> None:
        self._clock_s, self._talker, self._heard_s = math.nan, "", -math.inf
        self._merit: tuple[float, ...] = ()

    def accepts(self, fix: Reading, clock_s: float, talker: str, now: Now) -> bool:
        own = _merit(fix)
        is_rival = clock_s == self._clock_s and self._stands(now)
        if is_rival and (own < self._merit or (own == self._merit and talker != self._talker)):
            return False
        self._clock_s, self._talker, self._heard_s = clock_s, talker, now.monotonic_s
        self._merit = own
        return True

    def has_fix_without(self, talker: str, now: Now) -> bool:
        """One system may have no fix while another has."""
        return talker != self._talker and self._stands(now)

    def _stands(self, now: Now) -> bool:
        return now.monotonic_s - self._heard_s <= _STANDS_S
