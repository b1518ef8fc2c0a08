"""Vertical gradients measured by readings at two or more heights over one mark."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.gravity.gradient import Gradient, Series, fit_gradient

# Setting a meter up again changes its height by less than this, and such readings say nothing.
LEAST_SPAN_M = 0.2
_LONGEST_PAUSE_S = 3600.0
_PLAUSIBLE_MGAL_PER_M = (0.15, 0.45)  # on the surface
_WEAK_SD_MGAL_PER_M = 0.02
_MOST_FROM_NORMAL_MGAL_PER_M = 0.07  # real ones run from 0.24 to 0.34


class MeasuredGradient(NamedTuple):
    station: str
    readings: list[Observation]
    fit: Gradient
    flags: tuple[str, ...]

    @property
    def heights_m(self) -> list[float]:
        return sorted({one.sensor_height_m for one in self.readings})


@once
def measured_gradients(snapshot: Snapshot) -> list[MeasuredGradient]:
    by_mark: dict[str, list[list[Observation]]] = {}
    for run in _runs(observations(snapshot).usable):
        heights_m = [one.sensor_height_m for one in run]
        if max(heights_m) - min(heights_m) >= LEAST_SPAN_M - 1e-9:
            by_mark.setdefault(run[0].station, []).append(run)
    return [_measured(snapshot, station, runs) for station, runs in by_mark.items()]


def _runs(usable: Sequence[Observation]) -> Iterator[list[Observation]]:
    """One meter's readings at one mark. Other stations may have been read between them."""
    runs: dict[tuple[str, str, int], list[Observation]] = {}
    for one in usable:
        key = (one.reading.instrument, one.station, one.steps)
        if (
            key in runs
            and abs(one.reading.time_s - runs[key][-1].reading.time_s) > _LONGEST_PAUSE_S
        ):
            yield runs.pop(key)
        runs.setdefault(key, []).append(one)
    yield from runs.values()


def _measured(snapshot: Snapshot, station: str, runs: list[list[Observation]]) -> MeasuredGradient:
    fit = fit_gradient([_series(run) for run in runs])
    readings = [one for run in runs for one in run]
    low, high = _PLAUSIBLE_MGAL_PER_M
    is_underground = "surface_elevation_m" in snapshot.stations.get(station, {})
    raised = {
        "no-drift": not fit.has_drift,
        "weak": fit.sd_mgal_per_m > _WEAK_SD_MGAL_PER_M,
        "implausible": not (0 if is_underground else low) <= fit.mgal_per_m <= high,
        "height-missing": any("instrument_height_m" not in one.reading.gravity for one in readings),
    }
    flags = tuple(flag for flag, is_raised in raised.items() if is_raised)
    return MeasuredGradient(station, readings, fit, flags)


def _series(run: Sequence[Observation]) -> Series:
    rows = [(one.reading.time_s, one.sensor_height_m, one.at_sensor_mgal) for one in run]
    return Series(*np.transpose(rows))


def unexplained_jump_mgal(snapshot: Snapshot, one: Observation, after: Observation) -> float:
    """How far two readings at a mark differ, past what a gradient not yet given could explain."""
    is_given = "gradient_mgal_per_m" in snapshot.stations.get(one.station, {})
    rise_m = abs(after.sensor_height_m - one.sensor_height_m)
    is_measuring = not is_given and rise_m >= LEAST_SPAN_M
    return max(abs(after.mgal - one.mgal) - _MOST_FROM_NORMAL_MGAL_PER_M * rise_m * is_measuring, 0)
