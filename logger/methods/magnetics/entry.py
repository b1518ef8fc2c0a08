"""An operator's magnetic entry: a typed field, or a streamed one filed under a station."""

import math
from collections.abc import Mapping

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.drivers.units import typed_value
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamp, stamped
from tieback.logger.survey import amending
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.store.evidence import describe_source
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, read_readings

_UNDONE = "undone on the field screen"
_WAIT_S = 30.0


class Awaited:
    """A form that waits for the rover's next reading. Making one triggers a GSM-19."""

    def __init__(self, recorder: Recorder, meter: Instrument, form: dict[str, str]) -> None:
        self.meter, self.form = meter, form
        self._clock, self._live = recorder.clock, recorder.live[meter.name]
        self._count, self._asked_s = self._live.reading_count, recorder.clock.elapsed_s()
        if meter.driver == "gsm19" and not recorder.command(meter.name, "read"):
            raise InputError(f"{meter.name} is not connected; type the field instead")

    def reading(self) -> Reading | None:
        """None while there is still time. One noticed late may be of another place."""
        if self._clock.elapsed_s() - self._asked_s > _WAIT_S:
            raise InputError(f"no reading was taken from {self.meter.name} in {_WAIT_S:g} s")
        return self._live.last if self._live.reading_count > self._count else None


def save_magnetic_entry(
    recorder: Recorder,
    meter: Instrument,
    form: Mapping[str, str],
    streamed: Reading | None = None,
) -> range:
    """Check the form and commit it. The first id is the field's."""
    filled = {key: text.strip() for key, text in form.items() if text.strip()}
    if streamed is None:
        field_nt = typed_value(filled.get("field", ""), "total_field", what="field")
        reading = stamped(recorder, "total_field", field_nt, filled, meter.role)
    else:
        details = {**(streamed.details or {}), "streamed_s": streamed.time_s}
        station = typed.name(filled.get("station", ""), "the station")
        reading = stamp(recorder, streamed._replace(station=station, details=details), filled)
    if "note" in filled:
        reading = reading._replace(details={**(reading.details or {}), "note": filled["note"]})
    readings = [reading]
    if "elevation" in filled:
        elevation_m = typed_value(filled["elevation"], "elevation")
        readings.append(
            reading._replace(quantity="elevation", value=elevation_m, flags="", details=None)
        )
    return recorder.save_entry(meter.name, form, readings)


def undo_magnetic_entry(store: Store, reading: Saved) -> dict[str, str]:
    """Void a reading, and return the form that would take it anew."""
    if reading.line is None and describe_source(store, reading.evidence_id, None) != "typed":
        amending.void(store, [reading.id], _UNDONE)
        return {}
    with store.transaction():
        form = amending.undo_entry(store, reading)
        if (streamed_s := reading.magnetic.get("streamed_s")) is not None:
            near = read_readings(
                store,
                ("total_field",),
                instrument=reading.instrument,
                streams=None,
                start_s=streamed_s,
                end_s=math.nextafter(streamed_s, math.inf),
            )
            if twins := [one.id for one in near]:
                amending.void(store, twins, _UNDONE)
    return form
