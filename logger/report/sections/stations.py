"""The map of stations and loops."""

from tieback.drivers.typed import counted
from tieback.logger.checks import check_survey
from tieback.logger.figures.station_map import station_map
from tieback.logger.report.section import Block, Picture, Section
from tieback.logger.results.fieldwork import placed_rover_points, station_places, stations_read
from tieback.logger.results.finding import listed
from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.resistivity.soundings import soundings
from tieback.logger.results.snapshot import Snapshot

ORDER = 10


def section(snapshot: Snapshot) -> Section | None:
    read, (near, remote_km) = stations_read(snapshot), station_places(snapshot)
    # A console that counts each line's stations afresh gives one name to many places.
    track = [
        position
        for position, one in placed_rover_points(snapshot)
        if position != near.get(one.reading.station or "")
    ]
    if not near and not track:
        return None
    closed = loops(snapshot)
    walked = [
        loop
        for _, loop in closed.named
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s)
    ]
    failed = [one for one in check_survey(snapshot) if one.verdict == "fail"]
    kinds = {
        "Station": [name for name in read if name not in soundings(snapshot)],
        "Base": list(closed.given_mgal),
        "Resistivity": list(soundings(snapshot)),
        "Failed a check": [name for one in failed for name in one.stations],
    }
    caption = "Stations and gravity loops" if walked else "Where the readings were taken"
    blocks: list[Block] = [
        Picture(station_map(near, kinds, walked, track), f"{caption}, north up.")
    ]
    if remote := tuple(f"{name} ({km:,.0f} km)" for name, km in remote_km.items()):
        blocks.append(f"Too far from the rest to be on the map or a profile: {listed(remote, 20)}.")
    if unplaced := tuple(name for name in read if name not in near and name not in remote_km):
        blocks.append(f"Without a position: {listed(unplaced, 20)}.")
    return Section("Map", counted(len(near), "station") if near else "the rover's track", blocks)
