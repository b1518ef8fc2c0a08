"""Where a rover's readings were taken: which are of one point, and their place on a local grid."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from tieback.drivers.magnetometers.grid import peg_place
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.distance import distance_m

# How close two readings must lie to be of one point: if named alike, and if not named at all.
_NAMED_WITHIN_M, _UNNAMED_WITHIN_M = 30.0, 3.0
_VISITS_OF_A_BASE = 3
MOST_REPEATS = 20  # more readings in a row under one name are a walk


def is_called_base(reading: Saved) -> bool:
    return (reading.station or "").upper().startswith("BASE")


def base_point_index(readings: Sequence[Saved]) -> int:
    """The first station whose name begins BASE; else one read again and again; else the first."""
    called = (index for index, one in enumerate(readings) if is_called_base(one))
    if (index := next(called, None)) is not None:
        return index
    names = [(one.station, one.magnetic.get("survey_line")) for one in readings]
    visits = Counter(name for name, _ in groupby(names) if name[0])
    for name, count in visits.most_common(1):
        if count >= _VISITS_OF_A_BASE and visits[names[0]] < 2:
            return names.index(name)
    return 0


def same_point(one: Saved, other: Saved) -> bool:
    if one.station != other.station:
        return False
    if one.station and "y_m" in one.magnetic and "y_m" in other.magnetic:
        return is_called_base(one) or taped_place_m(one) == taped_place_m(other)
    if one.latitude is None or one.longitude is None:
        return _same_name(one, other)
    if other.latitude is None or other.longitude is None:
        return _same_name(one, other)
    apart_m = distance_m(one.latitude, one.longitude, other.latitude, other.longitude)
    return bool(apart_m <= (_NAMED_WITHIN_M if one.station else _UNNAMED_WITHIN_M))


def _same_name(one: Saved, other: Saved) -> bool:
    """Consoles count the stations of each line afresh."""
    lines = one.magnetic.get("survey_line"), other.magnetic.get("survey_line")
    is_one_line = lines[0] == lines[1] or None in lines or is_called_base(one)
    return one.station is not None and is_one_line


def taped_place_m(reading: Saved) -> tuple[float, float] | None:
    """The x and y that its file gave. With only a distance, a line's number gives the other."""
    details = reading.magnetic
    if "x_m" not in details:
        return None
    if "y_m" in details:
        return details["x_m"], details["y_m"]
    return peg_place(f"{details['x_m']:f}/{details.get('survey_line', 0)}") or (details["x_m"], 0.0)


def named_place(reading: Saved) -> tuple[float, float] | None:
    """What its station's name spells. A plain number is along its line, if that is a number too."""
    name, line = reading.station or "", reading.magnetic.get("survey_line", "")
    place = peg_place(name)
    return place and (line and peg_place(f"{line}/{name}") or place)


def grid_places(readings: Sequence[Saved]) -> list[tuple[float, float] | None]:
    """From the names only if no file gave any, since a name may be a mere count."""
    taped = [taped_place_m(one) for one in readings]
    return taped if any(taped) else [named_place(one) for one in readings]
