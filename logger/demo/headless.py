"""The demo's day without a screen, and its results beside the truth."""

import time
from collections.abc import Iterator

from tieback.drivers.simulation.world import World
from tieback.logger.checks import check_survey
from tieback.logger.checks._text import finding_lines
from tieback.logger.demo.day import METER, Day
from tieback.logger.formats import text_lines
from tieback.logger.recording.gravity_entry import save_gravity_entry
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table


def play_headless(day: Day) -> None:
    for site in day.route:
        day.walk_to(site)
        for _ in day.settle():
            time.sleep(0.002)
        save_gravity_entry(day.recorder, day.recorder.instruments[METER], day.form())


def result_lines(snapshot: Snapshot, world: World) -> Iterator[str]:
    truth_mgal = {site.name: site.bouguer_mgal for site in world.profile()}
    columns = (
        Column("station"),
        Column("gravity", 3),
        Column("free-air", 3),
        Column("Bouguer", 3),
        Column("true Bouguer", 3),
        Column("flags"),
    )
    rows = [
        (
            name,
            one.gravity_mgal,
            one.free_air_mgal,
            one.bouguer_mgal,
            truth_mgal.get(name),
            one.flags,
        )
        for name, one in gravity(snapshot).stations.items()
    ]
    yield "A simulated gravity day over a buried sphere, in mGal"
    yield ""
    yield from text_lines(Table(columns, rows), snapshot.settings.zone)
    yield ""
    yield from finding_lines(check_survey(snapshot))
