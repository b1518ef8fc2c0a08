"""Gravity readings in the columns of gsolve's Survey Data sheet."""

from typing import TextIO

from tieback.drivers.errors import InputError
from tieback.logger.exchange.export import Request, Writer
from tieback.logger.methods.gravity.corrections import correction_notes
from tieback.logger.methods.gravity.observations import observations
from tieback.logger.survey.formats import Column, Table, write_csv
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local, utc

_NAMES = "site_id day month year hour minute second meter_reading meter_id loop active"


def write_gsolve(request: Request, output: TextIO) -> None:
    readings = request.snapshot.readings("dial", "gravity")
    if not readings:
        raise InputError("the survey has no gravity readings")
    values, loops = _values(request, readings), _loops(request, readings)
    rows = [
        (one.station, *_clock(one.time_s), value, one.instrument, loop, 1)
        for one, value, loop in zip(readings, values, loops, strict=True)
    ]
    request.notes += [
        "Times are UTC. The readings hold no tide, drift, scale factor or instrument height.",
        "A loop is one meter's local day, unless the readings name their loop.",
    ]
    if any(one.gravity.get("instrument_height_m") for one in readings):
        request.warnings.append("instrument heights were left out: gsolve has no column for them")
    if correction_notes(request.snapshot):
        request.warnings.append(
            "ocean loading, air pressure, gradients and sensor offsets are not in these readings; "
            "the table corrections has them"
        )
    write_csv(Table([Column(name) for name in _NAMES.split()], rows), output)


def _values(request: Request, readings: list[Saved]) -> list[float]:
    """A meter's dial readings as they are, unless a feedback adds to them: then mGal."""
    in_mgal = {
        one.instrument
        for one in readings
        if one.quantity == "gravity" or {"feedback_mgal", "feedback_v"} & one.gravity.keys()
    }
    for meter in dict.fromkeys(one.instrument for one in readings):
        unit = "mGal, so apply no table" if meter in in_mgal else "dial divisions"
        request.units[f"meter_reading of {meter}"] = unit
    found = observations(request.snapshot)
    for reading, why in found.unusable:
        if reading.instrument in in_mgal:
            raise InputError(f"reading {reading.id} cannot be given in mGal: {why}")
    mgal = {one.reading.id: round(one.dial_mgal + one.feedback_mgal, 9) for one in found.usable}
    return [mgal[one.id] if one.instrument in in_mgal else one.value for one in readings]


def _loops(request: Request, readings: list[Saved]) -> list[str]:
    """gsolve fits one drift to each loop, so no two meters may share one."""
    zone = request.snapshot.settings.zone
    names = [str(one.gravity.get("loop") or local(one.time_s, zone, "%Y%m%d")) for one in readings]
    if len({one.instrument for one in readings}) == 1:
        return names
    return [f"{one.instrument}_{name}" for one, name in zip(readings, names, strict=True)]


def _clock(time_s: float) -> tuple[int, ...]:
    moment = utc(round(time_s))
    return moment.day, moment.month, moment.year, moment.hour, moment.minute, moment.second


WRITERS = {"gsolve": Writer(write_gsolve, (), "readings", is_sheet=True)}
