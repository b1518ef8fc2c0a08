"""Each station's one height: given, levelled, barometric or from the GPS, in that order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from tieback.drivers.protocols.nmea.epoch import NO_GEOID
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import (
    Height,
    HeightClosure,
    Traverse,
    barometric_traverses,
    levelling,
    reduce_traverse,
    stamped_readings,
)
from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M, bouguer_slab_mgal

_RANKS = {"given": 0, "levelled": 1, "barometric": 2, "altimeter": 2, "gps": 3}
_REPEAT_LIMIT_IN_SD = 3.0
_LEAST_SD_M = 0.001

_DATUM, _UNSURE_DATUM = "GPS sea level", "GPS sea level or ellipsoid"
# A hand-held receiver's error, with that of its geoid and of the antenna's unknown height.
_GPS_SD_M = 8.0
# How far sea level lies from the ellipsoid, over the whole Earth.
_GEOID_RMS_M = 30.0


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


def mgal_per_metre(settings: Settings) -> float:
    """What a metre of height is worth in the Bouguer anomaly."""
    free_air = FREE_AIR_MGAL_PER_M if isinstance(settings.free_air, str) else settings.free_air
    return abs(free_air - float(bouguer_slab_mgal(1.0, settings.density)))


@once
def heights(snapshot: Snapshot) -> Heights:
    result, gps = Heights(_given(snapshot), [], {}), gps_heights(snapshot)
    best = result.stations
    measured = {name: [height] for name, height in best.items()}
    waiting: list[Traverse] = [
        *levelling(snapshot).traverses,
        *sorted(barometric_traverses(snapshot), key=lambda one: one.stops[0].time_s),
    ]
    while waiting:
        # One that meets no known height waits, since another may give it one.
        tied = (i for i, one in enumerate(waiting) if not best.keys().isdisjoint(one.stations))
        traverse = waiting.pop(next(tied, 0))
        known = _ties(traverse, best) or _anchor(traverse, gps)
        known = _round_trip(traverse, known) or known
        found, closures = reduce_traverse(traverse, known)
        result.closures.extend(closures)
        found = [(name, one) for name, one in known.items() if one is not best.get(name)] + found
        for name, height in found:
            measured.setdefault(name, []).append(height)
        for name in dict(found):
            _choose(result, name, measured[name])
    for name, height in gps.items():
        best.setdefault(name, height)
    result.closures.sort(key=lambda closure: closure.start_s)
    return result


def _given(snapshot: Snapshot) -> dict[str, Height]:
    found = {
        str(reading.station): Height(reading.value, None, "given")
        for reading in snapshot.readings("elevation")
    }
    for station, given in snapshot.stations.items():
        if "elevation_m" in given:
            sd_m, datum = given.get("elevation_sd_m"), given.get("height_datum")
            found[station] = Height(given["elevation_m"], sd_m, "given", datum)
    return found


def _standing(height: Height) -> tuple[int, bool]:
    """Lower is better: the source, then whether its traverse closed well."""
    return _RANKS[height.source], "provisional" in height.flags or "misclosed" in height.flags


def _ties(traverse: Traverse, best: Mapping[str, Height]) -> dict[str, Height]:
    """Heights from a better source are held, and so are the outermost from one as good.

    Those between are measured again. If none is as good, it hangs from the surest alone.
    """
    rank = _RANKS[traverse.source]
    met = [name for name in traverse.stations if name in best]
    firm = [name for name in met if _standing(best[name]) <= (rank, False)]
    held = [name for name in firm if _RANKS[best[name].source] < rank] + firm[:1] + firm[-1:]
    held = held or sorted(met, key=lambda name: best[name].sd_m or 0.0)[:1]
    return {name: best[name] for name in held}


def _anchor(traverse: Traverse, gps: Mapping[str, Height]) -> dict[str, Height]:
    """Where a traverse meets no known height: the GPS's at one stop, or else an assumed one."""
    for name in traverse.stations:
        if name in gps:
            return {name: replace(gps[name], source=traverse.source)}
    first = traverse.stations[0]
    datum = f"assumed at {first}"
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
    """The weighted mean of the best kind. Repeats share errors, so the surest sets the sd."""
    standing = min(map(_standing, measured))
    alike = [one for one in measured if _standing(one) == standing]
    surest = min(alike, key=lambda one: one.sd_m or 0.0)
    result.stations[name] = surest
    result.disagreements.pop(name, None)
    if len(alike) == 1:
        return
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
    if worst.difference_m > worst.limit_m:
        result.disagreements[name] = worst
        chosen = replace(
            chosen, sd_m=worst.difference_m / 2, flags=("repeats-differ", *chosen.flags)
        )
    result.stations[name] = chosen


def gps_heights(snapshot: Snapshot) -> dict[str, Height]:
    """The mean at each station. Its errors change slowly, so repeats earn no smaller one."""
    fixes: dict[str, list[Saved]] = {}
    for one in stamped_readings(snapshot):
        if one.gps_height_m is not None:
            fixes.setdefault(str(one.station), []).append(one)
    return {station: _mean_height(own) for station, own in fixes.items()}


def _mean_height(fixes: list[Saved]) -> Height:
    """Heights that came without a geoid count only where there is no other."""
    sound = [one for one in fixes if not one.details.get("no_geoid")]
    own_m = [one.gps_height_m for one in sound or fixes if one.gps_height_m is not None]
    sd_m = max(_GPS_SD_M, (max(own_m) - min(own_m)) / 2)
    if sound:
        return Height(fmean(own_m), sd_m, "gps", _DATUM)
    return Height(fmean(own_m), math.hypot(sd_m, _GEOID_RMS_M), "gps", _UNSURE_DATUM, (NO_GEOID,))
