"""The survey's levelling books, as chains of setups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tieback.logger.results.heights.traverse import Traverse
from tieback.logger.results.order import by_instrument
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved
from tieback.reduce.heights.levelling import levelled_section
from tieback.reduce.heights.sections import Section

SIGHTS = ("backsight", "foresight", "intermediate_sight")
UNMEASURED_SETUP_M = 100.0


@dataclass(frozen=True)
class LevelledTraverse(Traverse):
    """The first stop is a backsight, and each later one a sight forward."""

    levels_m: list[float]
    along_m: list[float]
    unmeasured: list[bool]  # whether the stop's setup had no distances

    def section(self, stops: range, rise_m: float | None, rise_sd_m: float) -> Section:
        levels_m = [self.levels_m[index] for index in stops]
        return levelled_section(levels_m, [self.along_m[index] for index in stops], rise_m)

    def flags(self, stops: range, closed: bool) -> list[tuple[str, ...]]:
        guessed = any(self.unmeasured[index] for index in sorted(stops)[1:])
        return [("no-distance",) if guessed else ()] * len(stops)

    def distance_m(self, stops: range) -> float:
        return abs(self.along_m[stops[-1]] - self.along_m[stops[0]])


@dataclass(frozen=True)
class Levelling:
    traverses: list[LevelledTraverse]
    unused: list[Saved]  # sights that lack the other half of their setup


@once
def levelling(snapshot: Snapshot) -> Levelling:
    runs: dict[tuple[str, str | None], list[Saved]] = {}
    for instrument, sights in by_instrument(snapshot.readings(*SIGHTS)).items():
        for sight in sights:
            runs.setdefault((instrument, sight.details.get("run")), []).append(sight)
    found = Levelling([], [])
    for (instrument, run), sights in runs.items():
        chain = None
        for back, *ahead in _setups(sights):
            if back.quantity != "backsight" or not ahead:
                found.unused.extend([back, *ahead])
                continue
            if chain is None or chain.stops[-1].station != back.station:
                chain = LevelledTraverse(instrument, "levelled", run, [back], [0.0], [0.0], [False])
                found.traverses.append(chain)
            _add_setup(chain, back, ahead)
    return found


def _setups(sights: Sequence[Saved]) -> Iterator[list[Saved]]:
    """Each backsight with the sights that follow it, the foresight last."""
    ordered: list[Saved] = []
    for sight in sights:
        # A book's row for a turning point lists the backsight first, though it was read second.
        turning = (
            sight.quantity == "foresight"
            and bool(ordered)
            and ordered[-1].quantity == "backsight"
            and _row(ordered[-1]) == _row(sight)
        )
        ordered.insert(len(ordered) - turning, sight)
    setups: list[list[Saved]] = []
    for sight in ordered:
        if sight.quantity == "backsight" or not setups:
            setups.append([])
        setups[-1].append(sight)
    for first, *ahead in setups:
        yield [first, *sorted(ahead, key=lambda sight: sight.quantity == "foresight")]


def _row(sight: Saved) -> tuple[object, ...]:
    return sight.evidence_id, sight.line, sight.station


def _add_setup(chain: LevelledTraverse, back: Saved, ahead: Sequence[Saved]) -> None:
    collimation_m, start_m = chain.levels_m[-1] + back.value, chain.along_m[-1]
    back_m, fore_m = (sight.details.get("distance_m") or 0.0 for sight in (back, ahead[-1]))
    unmeasured = not back_m + fore_m
    if unmeasured:
        back_m = fore_m = UNMEASURED_SETUP_M / 2
    for sight in ahead:
        chain.stops.append(sight)
        chain.levels_m.append(collimation_m - sight.value)
        # A side shot takes the correction of the place where the level stood.
        chain.along_m.append(start_m + back_m + (fore_m if sight is ahead[-1] else 0.0))
        chain.unmeasured.append(unmeasured)
