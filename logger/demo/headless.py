"""The demo's day without a screen. The crew calls what the screen's keys call."""

from tieback.logger.demo.day import METER, Day
from tieback.logger.demo.full_day import (
    BAROMETER,
    MAGNETOMETER,
    SOUNDING,
    TRANSMITTER,
    FullDay,
)
from tieback.logger.demo.rig import wait_until
from tieback.logger.recording.gravity_entry import save_gravity_entry
from tieback.logger.recording.height_entry import save_height_entry
from tieback.logger.recording.magnetic_entry import Awaited, save_magnetic_entry
from tieback.logger.recording.resistivity.entry import blank_reading, step_texts
from tieback.logger.recording.resistivity.transmitters import Transmitters


def play_headless(day: Day) -> None:
    for site in day.route:
        day.walk_to(site)
        for _ in day.settle():
            pass
        save_gravity_entry(day.recorder, day.recorder.instruments[METER], day.form())
        if isinstance(day, FullDay):
            _read_field_and_pressure(day)
            if site == day.sounding_site:
                _sound(day)
            day.pause()


def _read_field_and_pressure(day: FullDay) -> None:
    recorder, form = day.recorder, {"station": day.scene.site.name}
    awaited = Awaited(recorder, recorder.instruments[MAGNETOMETER], form)
    wait_until(awaited.reading)
    save_magnetic_entry(recorder, awaited.meter, form, awaited.reading())
    save_height_entry(recorder, recorder.instruments[BAROMETER], form)


def _sound(day: FullDay) -> None:
    recorder, transmitters = day.recorder, Transmitters(day.recorder)
    for step in day.spacings:
        day.lay(step)
        day.pause()
        blank = blank_reading(recorder, "schlumberger", {"station": SOUNDING, **step_texts(step)})
        transmitters.measure(recorder.instruments[TRANSMITTER], blank)
        wait_until(transmitters.finished, day.stack)
