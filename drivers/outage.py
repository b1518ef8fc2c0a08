"""Whether a link is down or silent, and for how long it was. No I/O."""

from tieback.drivers.protocol import Notice
from tieback.drivers.rhythm import Rhythm

DISCONNECTED, SILENT, GAP = "disconnected", "silent", "gap"
_FIRST_BYTE_S = 15.0
# While it stays silent, the port is opened afresh less and less often.
_SLOWEST_REOPEN_S = 60.0


def gap_notice(length_s: float, cause: str) -> Notice:
    """Its event has the time at which the gap ended."""
    detail = f"{length_s:.1f} s without data, up to this time: {cause}"
    return Notice(GAP, detail, {"length_s": round(length_s, 1), "cause": cause})


class Outage:
    """Each method returns the events that it gives rise to."""

    def __init__(self, rhythm: Rhythm, speaks_first: bool) -> None:
        self.problem = ""
        self.is_silent = False
        self._rhythm, self._speaks_first = rhythm, speaks_first
        self._gap: tuple[float, str] | None = None  # its start and its cause
        self._opened_s = 0.0

    def opened(self, now_s: float) -> list[Notice]:
        self._opened_s = now_s
        if self.is_silent:
            return []
        self.problem = ""
        return [] if self._rhythm.usual_s else self.ended(now_s)  # a stream's ends with its bytes

    def lost(self, problem: str, now_s: float) -> list[Notice]:
        is_news = self.is_silent or not self.problem
        self.problem, self.is_silent = problem, False
        self.began(problem, now_s)
        return [Notice(DISCONNECTED, problem)] if is_news else []

    def began(self, cause: str, now_s: float) -> None:
        heard_s = self._rhythm.heard_s if self._rhythm.usual_s else None
        self._gap = self._gap or (heard_s or now_s, cause)

    def ended(self, now_s: float) -> list[Notice]:
        gap, self._gap = self._gap, None
        self.problem, self.is_silent = "", False
        return [gap_notice(now_s - gap[0], gap[1])] if gap else []

    def needs_reopening(self, now_s: float) -> bool:
        heard_s, patience_s = self._rhythm.heard_s, self._rhythm.patience_s
        if heard_s is None and self._speaks_first:
            patience_s = _FIRST_BYTE_S
        if patience_s is None:
            return False
        if self.is_silent and self._gap:
            patience_s = max(patience_s, min(self._opened_s - self._gap[0], _SLOWEST_REOPEN_S))
        return now_s - max(heard_s or 0.0, self._opened_s) > patience_s

    def fell_silent(self) -> list[Notice]:
        if self.is_silent:
            return []
        if usual_s := self._rhythm.usual_s:
            self.problem = f"it spoke every {usual_s:.3g} s or less; check its power and its cable"
        else:
            self.problem = "nothing heard yet; is it on, set to send, and on the right cable?"
        self.is_silent = True
        self.began("the port was open but silent", self._opened_s)
        return [Notice(SILENT, self.problem)]
