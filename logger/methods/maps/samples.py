"""Values at places, and an account of those that are not to be trusted."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from tieback.logger.survey.findings import listed
from tieback.logger.survey.places import Position

# A value with one of these is known to be wrong. One with any other flag is mapped, and marked.
SPOILING = {
    *("loop-failed", "underground"),
    *("no-base", "storm", "base-spike", "no-signal", "poor-signal", "second-sensor"),
    *("repeats-disagree", "noisy"),
}
_HARMLESS = {"no-time"}


class Sample(NamedTuple):
    name: str
    position: Position | None
    value: float | None
    flags: tuple[str, ...] = ()
    is_anomalous: bool = False
    grid_m: tuple[float, float] | None = None  # x and y, in a subject that is local


@dataclass(frozen=True)
class Subject:
    title: str
    unit: str
    samples: list[Sample]
    notes: list[str] = field(default_factory=list)
    is_logarithmic: bool = False  # kriged and coloured by its logarithm
    is_exact: bool = False  # a lone high value is what the survey looks for, not noise
    is_local: bool = False  # on a taped grid or line, in its own metres
    centre: float | None = None  # highs and lows lie about this, with a few very strong ones

    def sifted(self, keep_doubtful: bool = False) -> tuple[list[Sample], dict[str, list[str]]]:
        """Those to map, and the names of the rest by reason."""
        kept, left_out = [], defaultdict(list)
        for one in self.samples:
            spoiled = [flag for flag in one.flags if flag in SPOILING and not keep_doubtful]
            if (one.grid_m if self.is_local else one.position) is None:
                left_out["no position"].append(one.name)
            elif one.value is None:
                left_out[" ".join(one.flags) or "no value"].append(one.name)
            elif spoiled:
                left_out[spoiled[0]].append(one.name)
            else:
                kept.append(one._replace(flags=tuple(f for f in one.flags if f not in _HARMLESS)))
        return kept, left_out


def by_reason(names: Iterable[tuple[str, list[str]]]) -> str:
    return "; ".join(f"{len(own)} {why} ({listed(tuple(own), 3)})" for why, own in names)
