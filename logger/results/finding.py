"""What a check says."""

from dataclasses import dataclass
from typing import Literal

from tieback.logger.mends import Mend

Verdict = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Suggestion:
    """A cause that would explain a finding. Nothing is changed until the operator accepts it."""

    cause: str
    message: str
    readings: tuple[int, ...] = ()
    mend: Mend | None = None  # None if no amendment would do, or the data cannot say which

    @property
    def reason(self) -> str:
        return f"check: {self.cause}"


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Verdict
    stations: tuple[str, ...]
    message: str  # states the number and its limit
    action: str = ""  # what the crew should do next
    value: float | None = None
    limit: float | None = None
    suggestions: tuple[Suggestion, ...] = ()  # the likeliest first


def listed(stations: tuple[str, ...], most: int = 6) -> str:
    more = f" and {len(stations) - most} more" if len(stations) > most else ""
    return ", ".join(stations[:most]) + more
