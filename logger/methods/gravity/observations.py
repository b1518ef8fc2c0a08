"""Each gravity reading in mGal, with its tide, loading, air pressure and height."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from tieback.drivers.details import GravityDetails
from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.loading import Loading, loadings
from tieback.logger.methods.gravity.marks import gradient_mgal_per_m
from tieback.logger.methods.gravity.pressure import Air, air_of
from tieback.logger.survey.instruments import Instrument, calibrated_mgal, volts_to_mgal
from tieback.logger.survey.places import positions
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, by_instrument, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.arrays import Floats
from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M
from tieback.reduce.gravity.tide import longman_tide_mgal, tide_mgal


@dataclass(frozen=True, slots=True)
class Observation:
    reading: Saved
    station: str
    dial_mgal: float
    feedback_mgal: float
    scale: float
    tide_mgal: float | None  # None where a tide is wanted but the survey has no position
    tide_borrowed: bool  # computed for the meter's or a neighbouring station's position
    step_mgal: float = 0.0  # undoes the tares and resets of known size so far
    steps: int = 0  # how many of unknown size there have been
    gradient_mgal_per_m: float = FREE_AIR_MGAL_PER_M
    sensor_offset_m: float = 0.0
    loading: Loading | None = None
    air: Air | None = None

    @property
    def meter_mgal(self) -> float:
        return self.scale * (self.dial_mgal + self.feedback_mgal)

    @property
    def sensor_height_m(self) -> float:
        return self.reading.gravity.get("instrument_height_m", 0.0) + self.sensor_offset_m

    @property
    def height_mgal(self) -> float:
        """For the height as measured, without the sensor's offset."""
        return self.gradient_mgal_per_m * self.reading.gravity.get("instrument_height_m", 0.0)

    @property
    def sensor_mgal(self) -> float:
        return self.gradient_mgal_per_m * self.sensor_offset_m

    @property
    def at_sensor_mgal(self) -> float:
        mgal = self.meter_mgal + self.step_mgal + (self.tide_mgal or 0.0)
        return mgal + sum(term.mgal for term in (self.loading, self.air) if term)

    @property
    def mgal(self) -> float:
        """At the mark."""
        return self.at_sensor_mgal + self.height_mgal + self.sensor_mgal

    @property
    def flags(self) -> list[str]:
        """Those of the reading. A doubt about the zone ends once its time has been amended."""
        flags = self.reading.flags.split()
        if "zone-doubt" in flags and self.reading.instrument_time:
            clock = datetime.fromisoformat(self.reading.instrument_time).replace(tzinfo=UTC)
            read_s = clock.timestamp() + 3600 * self.reading.gravity.get("gmt_diff_h", 0)
            if abs(self.reading.time_s - read_s) > 1800:
                flags.remove("zone-doubt")
        return [*flags, self.air.flag] if self.air and self.air.flag else flags


@dataclass(frozen=True)
class Observations:
    usable: list[Observation]  # by meter, in the order taken
    unusable: list[tuple[Saved, str]]


def tide_correction_mgal(
    settings: Settings,
    time_s: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
) -> Floats:
    if settings.tide == "longman":
        return longman_tide_mgal(time_s, latitude, longitude, height_m, settings.tide_factor)
    if settings.tide == "ephemeris":
        return tide_mgal(time_s, latitude, longitude, height_m)
    return np.zeros(np.shape(time_s))


@once
def observations(snapshot: Snapshot) -> Observations:
    usable, unusable = [], []
    located = positions(snapshot)
    # A tare stays declared even if the reading that carries it is voided.
    for name, readings in by_instrument(snapshot.saved("dial", "gravity")).items():
        meter = snapshot.instruments.get(name, Instrument(name))
        step_mgal, steps = 0.0, 0
        places = tide_places(snapshot, readings)
        tides, loads = _tides(snapshot, readings, places), loadings(snapshot, readings, places)
        for reading, tide, loading in zip(readings, tides, loads, strict=True):
            if "step_mgal" in reading.gravity:
                step_mgal -= reading.gravity["step_mgal"]
            elif "step" in reading.gravity:
                steps += 1
            if reading.voided:
                continue
            try:
                dial_mgal = _dial_mgal(meter, reading)
                feedback_mgal = _feedback_mgal(meter, reading.gravity)
            except InputError as error:
                unusable.append((reading, str(error)))
                continue
            station = str(reading.station)
            borrowed = bool(tide) and station not in located
            usable.append(
                Observation(
                    reading,
                    station,
                    dial_mgal,
                    feedback_mgal,
                    meter.scale,
                    tide,
                    borrowed,
                    step_mgal,
                    steps,
                    gradient_mgal_per_m(snapshot.stations.get(station, {})),
                    meter.sensor_offset_m,
                    loading,
                    air_of(snapshot, reading),
                )
            )
    return Observations(usable, unusable)


def _dial_mgal(meter: Instrument, reading: Saved) -> float:
    if reading.quantity != "dial":
        return reading.value
    return calibrated_mgal(meter, reading.value, reading.time_s)


def _feedback_mgal(meter: Instrument, details: GravityDetails) -> float:
    if "feedback_v" in details and "feedback_mgal" not in details:
        return volts_to_mgal(meter, details["feedback_v"])
    return float(details.get("feedback_mgal", 0.0))


def tide_places(snapshot: Snapshot, readings: Sequence[Saved]) -> list[Sequence[float]]:
    """A latitude and longitude for each reading's tide, or none at all if the survey has none.

    A station without a position takes the one set in the meter, or else the last one: 50 km moves
    the tide by 2 µGal.
    """
    located = positions(snapshot)
    own = [located.get(str(one.station)) or one.gravity.get("meter_position") for one in readings]
    place = next(filter(None, chain(own, located.values())), None)
    return [place := position or place for position in own] if place else []


def _tides(
    snapshot: Snapshot, readings: Sequence[Saved], places: Sequence[Sequence[float]]
) -> Sequence[float | None]:
    if snapshot.settings.tide == "none":
        return [0.0] * len(readings)
    if not places:
        return [None] * len(readings)
    latitude, longitude = np.transpose(places)
    times_s = [reading.time_s for reading in readings]
    tides: list[float] = tide_correction_mgal(
        snapshot.settings, times_s, latitude, longitude
    ).tolist()
    return tides
