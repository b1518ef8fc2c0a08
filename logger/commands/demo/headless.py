"""The demo's day without a screen, and its results beside the model's truth."""

from collections.abc import Iterator
from itertools import count
from os.path import lexists
from pathlib import Path
from tempfile import mkdtemp

from tieback.drivers.errors import InputError
from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.logger.commands.demo.day import (
    BAROMETER,
    MAGNETOMETER,
    METER,
    SOUNDING,
    TRANSMITTER,
    Day,
    FullDay,
    wait_until,
)
from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.entry import save_gravity_entry
from tieback.logger.methods.heights.entry import save_height_entry
from tieback.logger.methods.magnetics.entry import Awaited, save_magnetic_entry
from tieback.logger.methods.magnetics.rover import corrected_readings
from tieback.logger.methods.resistivity.alarms import Transmitters
from tieback.logger.methods.resistivity.entry import blank_reading, step_texts
from tieback.logger.methods.resistivity.soundings import soundings
from tieback.logger.survey.findings import finding_lines
from tieback.logger.survey.formats import Column, Table, text_lines
from tieback.logger.survey.snapshot import Snapshot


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


def result_lines(snapshot: Snapshot, day: FullDay) -> Iterator[str]:
    for title, table in (
        ("A simulated day over a dense, magnetic sphere", _stations(snapshot, day)),
        ("A Schlumberger sounding over soil and clay", _sounding(snapshot, day)),
    ):
        if table.rows:  # the user may have left early
            yield from (title, "", *text_lines(table, snapshot.settings.zone), "")
    yield from finding_lines(check_survey(snapshot))


def _stations(snapshot: Snapshot, day: FullDay) -> Table:
    columns = (
        Column("station"),
        Column("height m", 2),
        Column("true", 2),
        Column("Bouguer mGal", 3),
        Column("true", 3),
        Column("magnetic nT", 1),
        Column("true", 1),
    )
    found, field = gravity(snapshot).stations, MagneticWorld(day.scene.world)
    # As changes from the base, since one day's record cannot give the mean of the daily variation.
    anomaly_nt = {one.reading.station: one.anomaly_nt for one in corrected_readings(snapshot)}
    base, rows = day.scene.base, []
    for site in day.route[:-1]:
        if one := found.get(site.name):
            own_nt, base_nt = anomaly_nt.get(site.name), anomaly_nt.get(base.name)
            rows.append(
                (
                    site.name,
                    one.height.elevation_m if one.height else None,
                    site.elevation_m,
                    one.bouguer_mgal,
                    site.bouguer_mgal,
                    None if own_nt is None or base_nt is None else own_nt - base_nt,
                    field.anomaly_nt(site) - field.anomaly_nt(base),
                )
            )
    note = f"Heights are barometric. The magnetic anomaly is counted from {base.name}."
    return Table(columns, rows, [note])


def _sounding(snapshot: Snapshot, day: FullDay) -> Table:
    columns = (Column("AB/2 m", 1), Column("MN/2 m", 1), Column("ohm m", 1), Column("true", 1))
    earth = day.scene.spread.earth
    rows = [
        (
            point.layout.ab2_m,
            point.layout.mn2_m,
            point.apparent_ohm_m,
            point.k_m * earth.resistance_ohm(*point.layout),
        )
        for sounding in soundings(snapshot).values()
        for point in sounding.points
        if point.layout and point.k_m
    ]
    return Table(columns, rows)


def write_demo_report(snapshot: Snapshot, survey: Path) -> Path:
    """Beside `survey`, or in a temporary folder if nothing can be written there."""
    from tieback.logger.report.page import report_path, write_report

    first = report_path(survey).absolute()
    names = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    path = next(name for name in names if not lexists(name))
    try:
        write_report(snapshot, path)
    except InputError:
        path = Path(mkdtemp(prefix="tieback-"), first.name)
        write_report(snapshot, path)
    return path
