"""Books number their turning points from 1 in every run, so one such name may be several places."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tieback.logger.survey.traverses import LevelledTraverse
from tieback.reduce.heights.network import Height

# Turning or change point, punto de cambio, ponto de mudança, Wechselpunkt, titik bantu.
_TURNING_POINT = re.compile(
    r"(t\.?p|c\.?p|p\.?c|p\.?m|w\.?p|t\.?b)\.?[ _-]*\d+[a-z]?", re.IGNORECASE
)
# Two levellings of one peg agree better than this, and two pegs rarely do.
_SAME_PEG_M = 0.05


class Reuse(NamedTuple):
    """A stop whose name an earlier run has used."""

    traverse: int
    name: str
    own_name: str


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
