"""What to tell the operator who has just typed a station's terrain."""

from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.terrain.stations import terrain


def terrain_summary(snapshot: Snapshot, name: str) -> str:
    """Empty if the station has no correction."""
    own = terrain(snapshot).get(name)
    if own is None or own.unit_mgal is None:
        return ""
    text = f"{name}: terrain {own.unit_mgal * snapshot.settings.density:.4f} mGal"
    result = gravity(snapshot)
    if station := result.stations.get(name):
        if station.complete_bouguer_mgal is not None:
            text += f", complete Bouguer {station.complete_bouguer_mgal:z.2f}"
        elif station.base_terrain_mgal is None:
            text += f"; the complete anomaly needs {result.relative_to}'s too"
    doubts = [*own.flags]
    if "sketch" in own.shares and "B" in snapshot.stations[name].get("hammer", {}):
        doubts.append("the sketch replaces zone B")
    return f"{text} ({', '.join(doubts)})" if doubts else text
