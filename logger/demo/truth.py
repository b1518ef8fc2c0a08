"""What the demo's day found, beside the model world's truth."""

from collections.abc import Iterator

from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.logger.checks import check_survey
from tieback.logger.checks._text import finding_lines
from tieback.logger.demo.full_day import FullDay
from tieback.logger.formats import text_lines
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.magnetics.corrected import corrected_readings
from tieback.logger.results.resistivity.soundings import soundings
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table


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
