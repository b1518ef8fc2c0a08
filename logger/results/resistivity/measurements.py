"""The readings that give a resistance, whether one meter took it or two multimeters did."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved
from tieback.reduce.resistivity.geometry import Layout

QUANTITIES = ("resistance", "apparent_resistivity", "voltage", "current")
ELECTRODE_KEYS = ("a_m", "b_m", "m_m", "n_m")


class Measurements(NamedTuple):
    by_station: dict[str, list[Saved]]
    unpaired: list[Saved]  # a multimeter's reading from each set that gives no resistance


@once
def measurements(snapshot: Snapshot) -> Measurements:
    whole: list[Saved] = []
    halves: dict[tuple[Any, ...], list[Saved]] = {}
    for reading in snapshot.readings(*QUANTITIES):
        if reading.quantity in ("voltage", "current"):
            key = (reading.station, reading.details.get("trigger_s"))
            halves.setdefault(key, []).append(reading)
        else:
            whole.append(reading)
    found = Measurements({}, [])
    for group in halves.values():
        if paired := _paired(group):
            whole.append(paired)
        else:
            found.unpaired.append(group[0])
    place = {one.id: index for index, one in enumerate(snapshot.readings(*QUANTITIES))}
    for reading in sorted(whole, key=lambda reading: place[reading.id]):
        found.by_station.setdefault(str(reading.station), []).append(reading)
    return found


def layout_of(details: Mapping[str, Any]) -> Layout | None:
    """None where the source has lost its geometry."""
    a, b, m, n = (
        None if details.get(key) is None else tuple(round(float(x), 6) for x in details[key])
        for key in ELECTRODE_KEYS
    )
    return Layout(a, b, m, n) if (a or b) and (m or n) else None


def _paired(halves: Sequence[Saved]) -> Saved | None:
    """R = (V+ − V−) / (I+ − I−), in which the self potential cancels."""
    value = {(one.quantity, one.details.get("reversed")): one.value for one in halves}
    try:
        forward_a, reversed_a = value["current", False], value["current", True]
        voltage_v = (value["voltage", False] - value["voltage", True]) / 2
    except KeyError:
        return None
    current_a = (forward_a - reversed_a) / 2
    if abs(current_a) <= max(abs(forward_a), abs(reversed_a)) / 4:  # it was never reversed
        return None
    details = {**halves[-1].details, "voltage_v": voltage_v, "current_a": current_a}
    return halves[-1]._replace(quantity="resistance", value=voltage_v / current_a, details=details)
