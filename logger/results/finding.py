"""What a check says."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Verdict
    stations: tuple[str, ...]
    message: str  # states the number and its limit
    action: str = ""  # what the crew should do next
    value: float | None = None
    limit: float | None = None


def listed(stations: tuple[str, ...], most: int = 6) -> str:
    more = f" and {len(stations) - most} more" if len(stations) > most else ""
    return ", ".join(stations[:most]) + more
