"""Misread dials and instrument heights: what each would have added to a reading."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import log
from statistics import fmean, median
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.observations import Observation
from tieback.logger.survey.findings import Correct, Suggestion, id_ranges
from tieback.logger.survey.instruments import Instrument, calibrated_mgal
from tieback.reduce.gravity.slips import Slip, dial_slips, pen_slips

_HEIGHT_UNITS = {"cm": 0.01, "mm": 0.001, "feet": 0.3048, "inches": 0.0254}
_USUAL_HEIGHT_M = 0.25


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
        what = "dial" if self.readings[0].reading.quantity == "dial" else "value"
        message = f"The {what} of {described(self.readings)}, {dial:.10g}, was likely {likely}"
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


def miswritings(readings: Sequence[Observation]) -> Iterator[Misreading]:
    """Of mGal that were copied by hand from the meter's display."""
    first = readings[0]
    if first.reading.quantity != "gravity":
        return
    mgal = first.reading.value
    # They may also have been worked out from a dial that was misread.
    slips = {one.value: one._replace(chance=one.chance / 20) for one in dial_slips(mgal)}
    for slip in (slips | {one.value: one for one in pen_slips(mgal, 3, 0)}).values():
        yield Misreading(readings, slip, first.scale * (mgal - slip.value))


def explaining(
    meter: Instrument, readings: Sequence[Observation], error_mgal: float, within_mgal: float
) -> list[Misreading]:
    """The slips that would have put about this error into the readings, the best first."""

    def misfit(one: Misreading) -> float:
        return abs(one.error_mgal - error_mgal) / within_mgal

    near = [one for one in misreadings(meter, readings) if misfit(one) < 1]
    return sorted(near, key=lambda one: -one.slip.chance * 0.01 ** misfit(one) ** 2)


class OtherUnit(NamedTuple):
    suggestion: Suggestion
    metres: float
    chance: float  # 1 if it makes the height just like the others


def other_units(readings: Sequence[Observation], others_m: Iterable[float]) -> Iterator[OtherUnit]:
    """The units that would make these instrument heights more like the others."""
    if not (readings := [one for one in readings if instrument_height_m(one)]):
        return
    typed_m = median(abs(instrument_height_m(one)) for one in readings)
    usual_m = median([abs(height) for height in others_m if height] or [_USUAL_HEIGHT_M])
    for unit, metres in _HEIGHT_UNITS.items():
        before, after = (abs(log(typed_m * factor / usual_m)) for factor in (1, metres))
        if after < before:
            ids, key = ids_of(readings), "instrument_height_m*"
            proposal = Correct(ids, {key: f"{metres:g}"}, {key: repr(1 / metres)})
            first_m = instrument_height_m(readings[0])
            message = (
                f"The instrument height of {described(readings)} is in {unit}: "
                f"{first_m:g} means {first_m * metres:.3f} m"
            )
            yield OtherUnit(Suggestion("height-unit", message, ids, proposal), metres, 0.1**after)


def instrument_height_m(one: Observation) -> float:
    return float(one.reading.gravity.get("instrument_height_m", 0.0))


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
