"""Heights carried from known stations along levelled and barometric traverses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from tieback.reduce.heights.datums import ASSUMED_AT, DatumKind, datum_kind
from tieback.reduce.heights.levelling import Section, split_at_ties

# Doubts about a known height that pass to every height measured from it.
_INHERITED = ("assumed-datum", "no-geoid", "misclosed", "provisional")

_RANKS = {"given": 0, "levelled": 1, "gnss": 2, "barometric": 3, "altimeter": 3, "gps": 4}
# No barometric height is much surer than this, so a fix that is can hold a traverse.
_TIE_SD_M = 1.0
# A bench mark or a level gives way only to a fix this many times surer, since a fix's own
# deviation leaves out the geoid's.
_SURER_BY = 3.0
_REPEAT_LIMIT_IN_SD = 3.0
_LEAST_SD_M = 0.001


@dataclass(frozen=True, slots=True)
class Height:
    elevation_m: float
    sd_m: float | None
    source: str
    datum: str | None = None
    flags: tuple[str, ...] = ()  # the gravest first
    fix: str | None = None  # the kind of GNSS fix that gave it
    antenna_m: float | None = None  # the antenna height that was taken off
    separation_m: float | None = None  # the geoid's, taken off an ellipsoidal height

    @property
    def kind(self) -> DatumKind:
        """What it is above. A height carried along a traverse has the datum of its tie."""
        return datum_kind(self.datum)


@dataclass(frozen=True)
class HeightClosure:
    """A section of a traverse. While it is open it has no misclosure and no limit."""

    instrument: str
    source: str
    run: str | None
    stations: tuple[str, ...]  # from the known height on
    start_s: float
    end_s: float
    distance_m: float | None
    misclosure_m: float | None
    limit_m: float | None
    worst_sd_m: float  # the most that it adds to the uncertainty of a height
    flags: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """Weather can spoil a barometric closure, but only a mistake spoils a levelled one."""
        if self.misclosure_m is None or self.limit_m is None:
            return "open"
        if abs(self.misclosure_m) <= self.limit_m:
            return "pass"
        return "fail" if self.source == "levelled" else "warn"


@dataclass(frozen=True)
class Traverse(ABC):
    instrument: str
    source: str
    run: str | None

    @property
    @abstractmethod
    def stations(self) -> list[str]:
        """The name of each stop."""

    @abstractmethod
    def time_s(self, stop: int) -> float: ...

    @abstractmethod
    def section(self, stops: range, rise_m: float | None, rise_sd_m: float) -> Section: ...

    @abstractmethod
    def flags(self, stops: range, closed: bool) -> list[tuple[str, ...]]:
        """The doubts about each of those stops."""

    def distance_m(self, stops: range) -> float | None:
        return None

    def assumed_start_m(self) -> float:
        """The first stop's height, where nothing better is known."""
        return 0.0


def reduce_traverse(
    traverse: Traverse, known: Mapping[str, Height]
) -> tuple[list[tuple[str, Height]], list[HeightClosure]]:
    """A height for every stop that is not known, and how each section closed."""
    names = traverse.stations
    found, closures = [], []
    for stops in split_at_ties([name in known for name in names]):
        first, last = names[stops[0]], names[stops[-1]]
        if len(stops) == 2 and first == last:
            continue
        start, closed = known[first], last in known
        end = known.get(last, start)
        tie_sd_m = max(start.sd_m or 0.0, end.sd_m or 0.0)
        rise_m = end.elevation_m - start.elevation_m if closed else None
        section = traverse.section(stops, rise_m, 0.0 if first == last else tie_sd_m)
        doubts = traverse.flags(stops, closed)
        measured = range(1, len(stops) - closed)
        times_s = [traverse.time_s(index) for index in stops]
        closure = HeightClosure(
            traverse.instrument,
            traverse.source,
            traverse.run,
            tuple(names[index] for index in stops),
            min(times_s),
            max(times_s),
            traverse.distance_m(stops),
            section.misclosure_m,
            section.limit_m,
            max((float(section.sds_m[index]) for index in measured), default=0.0),
            tuple(dict.fromkeys(flag for own in doubts for flag in own)),
        )
        closures.append(closure)
        raised = {*start.flags, *end.flags}
        if closure.verdict != "pass":
            raised.add("misclosed" if closed else "provisional")
        shared = tuple(flag for flag in _INHERITED if flag in raised)
        for index in measured:
            elevation_m = start.elevation_m + float(section.heights_m[index])
            sd_m = math.hypot(section.sds_m[index], tie_sd_m)
            flags = (*shared, *doubts[index])
            height = Height(elevation_m, sd_m, traverse.source, start.datum or end.datum, flags)
            found.append((closure.stations[index], height))
    return found, closures


@dataclass(frozen=True)
class Disagreement:
    """The two measurements of a station's height that agree least."""

    difference_m: float
    limit_m: float


@dataclass(frozen=True)
class Heights:
    stations: dict[str, Height]
    closures: list[HeightClosure]
    disagreements: dict[str, Disagreement]
    outranked: dict[str, Height] = field(default_factory=dict)  # those that gave way to a fix


def carry_heights(
    given: Mapping[str, Height], traverses: Sequence[Traverse], gps: Mapping[str, Height]
) -> Heights:
    """Each station's best height, in metres: given, levelled, barometric, or else from the GPS.

    A fix of source "gnss" has a known error, and ranks by it. One of source "gps" comes last.
    Traverses are taken in order. Each is reduced between the heights known so far, and its
    results are known to those after it. Repeats of one kind are averaged with weights 1 / sd².
    """
    result = Heights(dict(given), [], {})
    best = result.stations
    surveyed = {name: one for name, one in gps.items() if one.source == "gnss"}
    _take_fixes(result, {n: one for n, one in surveyed.items() if (one.sd_m or 0.0) <= _TIE_SD_M})
    measured = {name: [height] for name, height in best.items()}
    waiting = list(traverses)
    while waiting:
        traverse = waiting.pop(_next_traverse(waiting, best))
        known = _ties(traverse, best) or _starting_height(traverse, gps)
        known = _round_trip(traverse, known) or known
        found, closures = reduce_traverse(traverse, known)
        result.closures.extend(closures)
        found = [(name, one) for name, one in known.items() if one is not best.get(name)] + found
        for name, height in found:
            measured.setdefault(name, []).append(height)
        for name in dict(found):
            _choose(result, name, measured[name])
    _take_fixes(result, surveyed)
    for name, height in gps.items():
        best.setdefault(name, height)
    result.closures.sort(key=lambda closure: closure.start_s)
    return result


def _next_traverse(waiting: Sequence[Traverse], best: Mapping[str, Height]) -> int:
    """One that meets no known height waits, since another may give it one.

    So does a levelled run that meets only fixes, while another run has a better tie.
    """
    on_fixes = None
    for index, traverse in enumerate(waiting):
        sources = {best[name].source for name in traverse.stations if name in best}
        if traverse.source != "levelled" and sources:
            return index if on_fixes is None else on_fixes
        if sources - {"gnss"}:
            return index
        if sources and on_fixes is None:
            on_fixes = index
    return on_fixes or 0


def _take_fixes(result: Heights, fixes: Mapping[str, Height]) -> None:
    for name, fix in fixes.items():
        held = result.stations.get(name)
        if held is None or _is_surer(fix, held):
            result.stations[name] = fix
            if held:
                result.outranked[name] = held
                result.disagreements.pop(name, None)


def _is_surer(fix: Height, other: Height) -> bool:
    sd_m, other_sd_m = fix.sd_m or 0.0, other.sd_m or 0.0
    rank, is_unchecked = _quality(other)
    is_firm = rank < _RANKS["gnss"] and not is_unchecked
    return sd_m * (_SURER_BY if is_firm else 1.0) < other_sd_m


def _quality(height: Height) -> tuple[int, bool]:
    """Lower is better: the source, then whether its traverse closed well."""
    return _RANKS[height.source], "provisional" in height.flags or "misclosed" in height.flags


def _ties(traverse: Traverse, best: Mapping[str, Height]) -> dict[str, Height]:
    """The known heights that a traverse is fitted to.

    Those from a better source are all held. Of those from an equal source, the first and last are
    held and the rest measured again. If all are from a worse source, only the most precise is held.
    """
    rank = _RANKS[traverse.source]
    met = [name for name in traverse.stations if name in best]
    firm = [name for name in met if _quality(best[name]) <= (rank, False)]
    held = [name for name in firm if _RANKS[best[name].source] < rank] + firm[:1] + firm[-1:]
    held = held or sorted(met, key=lambda name: best[name].sd_m or 0.0)[:1]
    return {name: best[name] for name in held}


def _starting_height(traverse: Traverse, gps: Mapping[str, Height]) -> dict[str, Height]:
    """Where a traverse meets no known height: the GPS's at one stop, or else an assumed one."""
    for name in traverse.stations:
        if name in gps:
            return {name: replace(gps[name], source=traverse.source)}
    first = traverse.stations[0]
    datum = ASSUMED_AT + first
    return {
        first: Height(traverse.assumed_start_m(), None, traverse.source, datum, ("assumed-datum",))
    }


def _round_trip(traverse: Traverse, known: Mapping[str, Height]) -> dict[str, Height]:
    """The height of the first stop of a loop that passes a known height once on its way round.

    With that as its tie, the loop closes.
    """
    names = traverse.stations
    ties = [index for index, name in enumerate(names) if name in known]
    if len(ties) > 1 or ties[0] == 0 or names[0] not in names[ties[0] :]:
        return {}
    found, _ = reduce_traverse(traverse, {names[0]: Height(0.0, None, traverse.source)})
    tie, above = known[names[ties[0]]], dict(found)[names[ties[0]]]
    sd_m = math.hypot(tie.sd_m or 0.0, above.sd_m or 0.0)
    flags = tuple(dict.fromkeys(tie.flags + above.flags))
    start = Height(tie.elevation_m - above.elevation_m, sd_m, traverse.source, tie.datum, flags)
    return {names[0]: start}


def _choose(result: Heights, name: str, measured: Sequence[Height]) -> None:
    standing = min(map(_quality, measured))
    result.stations[name], apart = combined([one for one in measured if _quality(one) == standing])
    result.disagreements.pop(name, None)
    if apart:
        result.disagreements[name] = apart


def combined(alike: Sequence[Height]) -> tuple[Height, Disagreement | None]:
    """The weighted mean of repeats. They share errors, so the surest sets the sd."""
    surest = min(alike, key=lambda one: one.sd_m or 0.0)
    if len(alike) == 1:
        return surest, None
    pairs = [(one.elevation_m, max(one.sd_m or 0.0, _LEAST_SD_M)) for one in alike]
    weight = sum(sd_m**-2 for _, sd_m in pairs)
    mean_m = sum(value_m / sd_m**2 for value_m, sd_m in pairs) / weight
    worst = max(
        (
            Disagreement(
                abs(value_m - surest.elevation_m),
                _REPEAT_LIMIT_IN_SD * math.hypot(sd_m, surest.sd_m or 0.0),
            )
            for value_m, sd_m in pairs
        ),
        key=lambda one: one.difference_m / one.limit_m,
    )
    chosen = replace(surest, elevation_m=mean_m)
    if worst.difference_m <= worst.limit_m:
        return chosen, None
    flags = ("repeats-differ", *chosen.flags)
    return replace(chosen, sd_m=worst.difference_m / 2, flags=flags), worst
