"""Misread dials: what each would have added to a reading."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import fmean
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.observations import Observation
from tieback.logger.survey.findings import Correct, Suggestion, id_ranges
from tieback.logger.survey.instruments import Instrument, calibrated_mgal
from tieback.reduce.gravity.slips import Slip, dial_slips


class Misreading(NamedTuple):
    readings: Sequence[Observation]  # taken together, and all wrong alike
    slip: Slip  # of the first
    error_mgal: float

    def suggestion(self) -> Suggestion:
        ids, dial = ids_of(self.readings), self.readings[0].reading.value
        if len(ids) == 1:
            proposal = Correct(ids, {"value": f"{self.slip.value:.10g}"}, {"value": f"{dial:.10g}"})
        else:
            by = round(self.slip.value - dial, 6)
            proposal = Correct(ids, {"value+": f"{by:.10g}"}, {"value+": f"{-by:.10g}"})
        likely = f"{self.slip.value:.10g} ({self.slip.how})"
        message = f"The dial of {described(self.readings)}, {dial:.10g}, was likely {likely}"
        return Suggestion("dial", message, ids, proposal)


def misreadings(meter: Instrument, readings: Sequence[Observation]) -> Iterator[Misreading]:
    """The likeliest first. None for a meter that records its own readings."""
    first = readings[0]
    if first.reading.quantity == "dial":
        for slip in dial_slips(first.reading.value):
            with suppress(InputError):  # beyond the calibration table
                likely_mgal = calibrated_mgal(meter, slip.value, first.reading.time_s)
                error_mgal = first.scale * (first.dial_mgal - likely_mgal)
                yield Misreading(readings, slip, error_mgal)


def explaining(
    meter: Instrument, readings: Sequence[Observation], error_mgal: float, within_mgal: float
) -> list[Misreading]:
    """The slips that would have put about this error into the readings, the best first."""

    def misfit(one: Misreading) -> float:
        return abs(one.error_mgal - error_mgal) / within_mgal

    near = [one for one in misreadings(meter, readings) if misfit(one) < 1]
    return sorted(near, key=lambda one: -one.slip.chance * 0.01 ** misfit(one) ** 2)


def ids_of(readings: Sequence[Observation]) -> tuple[int, ...]:
    return tuple(one.reading.id for one in readings)


def mean_mgal(readings: Sequence[Observation]) -> float:
    return fmean(one.mgal for one in readings)


def described(readings: Sequence[Observation]) -> str:
    """Such as `reading 7 at VT003`."""
    ids, stations = ids_of(readings), {one.station for one in readings}
    numbers = id_ranges(ids)
    if numbers.count(",") > 2:
        numbers = f"{ids[0]} to {ids[-1]}"
    place = f" at {readings[0].station}" if len(stations) == 1 else ""
    return f"reading{'s' * (len(ids) > 1)} {numbers}{place}"
