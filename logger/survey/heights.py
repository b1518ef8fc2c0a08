"""Each station's one height: given, levelled, by GNSS, barometric or from a hand-held GPS."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import mode
from typing import NamedTuple

from tieback.drivers.typed import counted
from tieback.logger.survey.claims import compare_claims
from tieback.logger.survey.fixes import fixes, own_height_m
from tieback.logger.survey.geoid import above_geoid, station_separations_m
from tieback.logger.survey.places import stations_ever_read
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import (
    SIGHTS,
    LevelledTraverse,
    barometric_traverses,
    joined_runs,
    levelling,
)
from tieback.reduce.heights.datums import GPS_DATUM, DatumKind, datum_kind
from tieback.reduce.heights.network import Height, Heights, carry_heights

_KIND_WORDS: dict[DatumKind, str] = {
    "sea level": "above sea level",
    "ellipsoid": "above the ellipsoid",
    "assumed": "above an assumed level",
    "unsure": "above sea level or the ellipsoid",
    "unstated": "taken as above sea level",
}
# Turning or change point, punto de cambio, ponto de mudança, Wechselpunkt, titik bantu.
_TURNING_POINT = re.compile(
    r"(t\.?p|c\.?p|p\.?c|p\.?m|w\.?p|t\.?b)\.?[ _-]*\d+[a-z]?", re.IGNORECASE
)
# Two levellings of one peg agree better than this, and two pegs rarely do.
_SAME_PEG_M = 0.05


class Reuse(NamedTuple):
    """A stop whose name an earlier run has used. Books number their turning points from 1."""

    traverse: int
    name: str
    own_name: str


def mgal_per_metre(settings: Settings) -> float:
    """What a metre of height is worth in the Bouguer anomaly."""
    return settings.reduction.mgal_per_metre()


@once
def heights(snapshot: Snapshot) -> Heights:
    barometric = sorted(barometric_traverses(snapshot), key=lambda one: one.time_s(0))
    levelled = set_apart(levelling(snapshot).traverses, parted_turning_points(snapshot))
    given = _given(snapshot)
    by_gnss = fixes(snapshot)
    result = carry_heights(given, [*joined_runs(levelled, given), *barometric], by_gnss.heights)
    return replace(result, disagreements=by_gnss.disagreements | result.disagreements)


@once
def parted_turning_points(snapshot: Snapshot) -> list[Reuse]:
    """Those that have an earlier run's name, but not its height."""
    traverses = levelling(snapshot).traverses
    if not reused_names(traverses, ()):
        return []
    given = _given(snapshot)
    occupied = {name for name, read in stations_ever_read(snapshot).items() if read - {*SIGHTS}}
    reuses = reused_names(traverses, given.keys() | occupied)
    apart = carry_heights(given, joined_runs(set_apart(traverses, reuses), given), {}).stations
    return [one for one in reuses if is_another_place(one, apart)]


@once
def _given(snapshot: Snapshot) -> dict[str, Height]:
    """Of heights typed with readings, the commonest is used, or else the first."""
    typed: dict[str, list[Height]] = {}
    for one in snapshot.readings("elevation"):
        height = Height(one.value, None, "given", one.details.get("height_datum"))
        typed.setdefault(str(one.station), []).append(height)
    found = {station: mode(own) for station, own in typed.items()}
    for station, given in snapshot.stations.items():
        if "elevation_m" in given:
            sd_m, datum = given.get("elevation_sd_m"), given.get("height_datum")
            found[station] = Height(given["elevation_m"], sd_m, "given", datum)
    for station, height in found.items():
        if height.kind == "ellipsoid" and station in station_separations_m(snapshot):
            found[station] = above_geoid(snapshot, height, station_separations_m(snapshot)[station])
    for station in compare_claims(snapshot, "height").conflicts.keys() & found.keys():
        found[station] = replace(found[station], flags=("repeats-differ",))
    return found


def elevation_of(snapshot: Snapshot, reading: Saved) -> float | None:
    """Its station's height. The reading's own GPS height goes before one that is no better."""
    given = snapshot.stations.get(reading.station or "", {})
    is_final = "elevation_m" in given and not given.get("elevation_sd_m")
    if is_final and datum_kind(given.get("height_datum")) != "ellipsoid":
        return float(given["elevation_m"])  # this spares reducing every traverse
    height = heights(snapshot).stations.get(reading.station) if reading.station else None
    if height is None or height.source == "gps" or "assumed-datum" in height.flags:
        own_m = own_height_m(snapshot, reading)
        if own_m is not None or height is None:
            return own_m
    return height.elevation_m


def given_level_m(snapshot: Snapshot, name: str, key: str) -> float:
    """A station's surface or shaft bottom, which is given on the datum of its elevation."""
    given = snapshot.stations[name]
    is_ellipsoidal = datum_kind(given.get("height_datum")) == "ellipsoid"
    return float(given[key]) - is_ellipsoidal * station_separations_m(snapshot).get(name, 0.0)


def datum_words(height: Height) -> str:
    """What a height is above, for a sentence."""
    if height.datum == GPS_DATUM:
        return "above sea level by the receiver's own geoid"
    is_named = height.kind == "sea level"
    return _KIND_WORDS[height.kind] + f" ({height.datum})" * is_named


def height_notes(used: Iterable[Height | None]) -> list[str]:
    """Which kind of height some results rest on."""
    known = [one for one in used if one]
    counts = Counter(map(datum_words, known))
    if not counts:
        return []
    kinds = [
        words + f" at {counted(count, 'station')}" * (len(counts) > 1)
        for words, count in counts.most_common()
    ]
    notes = [f"Heights are {'; '.join(kinds)}."]
    if count := sum(one.source == "gnss" for one in known):
        notes.append(f"GNSS gives the height of {counted(count, 'station')}, less the antenna's.")
    return notes


def reused_names(traverses: Sequence[LevelledTraverse], fixed: Container[str]) -> list[Reuse]:
    """A run that begins or ends on such a name means the earlier point, and is tied to it."""
    seen: set[str] = set()
    taken = {name for one in traverses for name in one.stations}
    found = []
    for index, traverse in enumerate(traverses):
        names = traverse.stations
        goes_on = any(one.stations[0] == names[-1] for one in traverses[index + 1 : index + 2])
        for name in dict.fromkeys(names[1:] if goes_on else names[1:-1]):
            if (
                name in seen
                and name != names[0]
                and name not in fixed
                and _TURNING_POINT.fullmatch(name)
            ):
                own_name = f"{name} ({traverse.run or traverse.instrument})"
                while own_name in taken:
                    own_name += "'"
                taken.add(own_name)
                found.append(Reuse(index, name, own_name))
        seen.update(names)
    return found


def set_apart(
    traverses: Sequence[LevelledTraverse], reuses: Sequence[Reuse]
) -> list[LevelledTraverse]:
    """With each reused name replaced, in its own run and in later ones that tie to it."""
    names: dict[str, str] = {}
    found = []
    for index, traverse in enumerate(traverses):
        names |= {one.name: one.own_name for one in reuses if one.traverse == index}
        stops = [
            stop._replace(station=names[stop.station]) if stop.station in names else stop
            for stop in traverse.stops
        ]
        found.append(replace(traverse, stops=stops))
    return found


def is_another_place(reuse: Reuse, apart: Mapping[str, Height]) -> bool:
    """From the heights that the two have when set apart. A run with no other tie needs this one."""
    first, own = apart[reuse.name], apart[reuse.own_name]
    if own.datum != first.datum and "assumed-datum" in own.flags + first.flags:
        return False
    return abs(first.elevation_m - own.elevation_m) > _SAME_PEG_M
