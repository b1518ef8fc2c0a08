"""Each station's best height: given, or else from an aneroid traverse."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from tieback.logger.results.order import by_instrument
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved, read_series
from tieback.reduce.gravity.loops import BREAK_S
from tieback.reduce.heights.altimeter import aneroid_leg_m, close_traverse


@dataclass(frozen=True)
class Height:
    elevation_m: float
    sd_m: float | None
    source: str
    datum: str | None = None
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class HeightClosure:
    instrument: str
    stations: tuple[str, ...]
    start_s: float
    end_s: float
    misclosure_m: float


@dataclass(frozen=True)
class Heights:
    stations: dict[str, Height]
    closures: list[HeightClosure]


@once
def heights(snapshot: Snapshot) -> Heights:
    best = {
        str(reading.station): Height(reading.value, None, "given")
        for reading in snapshot.readings("elevation")
    }
    for station, given in snapshot.stations.items():
        if "elevation_m" in given:
            sd_m, datum = given.get("elevation_sd_m"), given.get("height_datum")
            best[station] = Height(given["elevation_m"], sd_m, "given", datum)
    closures: list[HeightClosure] = []
    for stops in _traverses(snapshot):
        found = _reduce_traverse(snapshot, stops, best, closures)
        for station, height in found.items():
            if station not in best or "provisional" in best[station].flags:
                best[station] = height
    return Heights(best, closures)


def _traverses(snapshot: Snapshot) -> Iterator[list[Saved]]:
    """Each altimeter's readings, cut at every night, since the weather does not wait."""
    for stops in by_instrument(snapshot.readings("altimeter")).values():
        cuts = [i for i in range(1, len(stops)) if stops[i].time_s - stops[i - 1].time_s > BREAK_S]
        for start, end in pairwise([0, *cuts, len(stops)]):
            yield stops[start:end]


def _reduce_traverse(
    snapshot: Snapshot,
    stops: Sequence[Saved],
    best: Mapping[str, Height],
    closures: list[HeightClosure],
) -> dict[str, Height]:
    names, times_s = [str(stop.station) for stop in stops], [stop.time_s for stop in stops]
    known = {
        name: best[name].elevation_m
        for name in names
        if name in best and "provisional" not in best[name].flags
    }
    flags = [] if known else ["altimeter-datum"]
    known = known or {names[0]: stops[0].value}
    datum = next((best[name].datum for name in known if name in best), "the altimeter's own")

    measured = [stop for stop in stops if stop.air_temperature_c is not None]
    if measured:
        known_c = [stop.air_temperature_c or 0.0 for stop in measured]
        air_c = np.interp(times_s, [stop.time_s for stop in measured], known_c).tolist()
    else:
        air_c = [10.0] * len(stops)
        flags.append("no-temperature")
    shown_m = np.array([stop.value for stop in stops]) - _base_record_m(snapshot, times_s)
    legs_m = [
        aneroid_leg_m(float(rise_m), fmean(ends_c))
        for rise_m, ends_c in zip(np.diff(shown_m), pairwise(air_c), strict=True)
    ]
    heights_m, closed = close_traverse(names, times_s, legs_m, known)

    closures += [
        HeightClosure(
            stops[0].instrument,
            tuple(names[one.start : one.end + 1]),
            times_s[one.start],
            times_s[one.end],
            one.misclosure_m,
        )
        for one in closed
    ]
    inside = {index for one in closed for index in range(one.start, one.end + 1)}
    found = {}
    for name in dict.fromkeys(names):
        visits = [index for index, other in enumerate(names) if other == name]
        good = [index for index in visits if index in inside]
        elevation_m = fmean(heights_m[index] for index in good or visits)
        own_flags = (*flags, *(() if good else ("provisional",)))
        found[name] = Height(elevation_m, None, "altimeter", datum, own_flags)
    return found


def _base_record_m(snapshot: Snapshot, times_s: Sequence[float]) -> list[float]:
    """What a base altimeter showed at those times; zeros unless one spans them all."""
    for base in snapshot.instruments_of("altimeter"):
        if base.role == "base":
            margin_s = 3600
            start_s, end_s = min(times_s), max(times_s)
            record = list(
                read_series(
                    snapshot.store, base.name, "altimeter", start_s - margin_s, end_s + margin_s
                )
            )
            if record and record[0][0] <= start_s and record[-1][0] >= end_s:
                base_s, base_m, _ = zip(*record, strict=True)
                return list(np.interp(times_s, base_s, base_m))
    return [0.0] * len(times_s)
