"""Every station that is planned, listed or read, with its state and the best place known."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.loops import loops
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.plan import Place, plan_of
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.visits import Visited, visits_by_station

# A station that is `listed` has given values, but no plan and no reading.
State = Literal["planned", "listed", "read", "again", "base"]
BY_THE_CREW = "marked by the crew"

# The checks whose remedy is to read their stations again, and the reason in a few words.
_REASONS = {
    "untied": "not tied to a base",
    "repeat": "its visits disagree",
    "outlier": "an outlier",
    "unsteady": "saved while unsteady",
    "no-feedback": "saved without feedback",
    "height-repeat": "its heights disagree",
    "magnetic-repeat": "its magnetic readings disagree",
    "magnetic-storm": "read in a storm",
    "base-gap": "read in a gap of the base",
    "base-spike": "read at a spike of the base",
}


class Station(NamedTuple):
    name: str
    state: State
    position: Position | None
    position_source: str  # given, measured, planned, or nothing
    planned: Place | None
    gravity_mgal: float | None  # given
    last_read_s: float | None
    reason: str = ""  # to read it again

    @property
    def is_due(self) -> bool:
        """Whether the crew has still to go there."""
        return self.state in ("planned", "listed") or bool(self.reason)


class Elevation(NamedTuple):
    metres: float
    source: str


@once
def roster(snapshot: Snapshot) -> dict[str, Station]:
    """The plan in its own order, then the others. It runs no check, and so is quick."""
    plan, known = plan_of(snapshot), positions(snapshot)
    visits = visits_by_station(snapshot.store)
    bases, found = _bases(snapshot, visits), {}
    for name in dict.fromkeys([*plan.places, *visits, *snapshot.stations]):
        given, planned = snapshot.stations.get(name, {}), plan.places.get(name)
        position, source = known.get(name), "given" if "latitude" in given else "measured"
        if position is None:
            position, source = (Position(*planned[:2]), "planned") if planned else (None, "")
        last_s = visits[name].last_s if name in visits else None
        state: State = "read" if name in visits else "planned" if planned else "listed"
        one = Station(
            name,
            "base" if name in bases else state,
            position,
            source,
            planned,
            given.get("gravity_mgal"),
            last_s,
        )
        wished_s = plan.again_after_s.get(name)
        is_wished = last_s is not None and wished_s is not None and last_s <= wished_s
        found[name] = _again(one, BY_THE_CREW) if is_wished else one
    return found


def _bases(snapshot: Snapshot, visits: Mapping[str, Visited]) -> set[str]:
    """Those of given gravity, and those that the loops start from where there is none."""
    bases = {name for name, given in snapshot.stations.items() if "gravity_mgal" in given}
    gravity = [name for name, one in visits.items() if one.quantities & {"dial", "gravity"}]
    if bases.isdisjoint(gravity):
        bases.update(gravity[:1])
    magnetic = [name for name, one in visits.items() if "total_field" in one.quantities]
    called_so = [name for name in magnetic if name.lower().startswith("base")]
    return bases.union(called_so or magnetic[:1])


def _again(station: Station, reason: str) -> Station:
    return station._replace(state="base" if station.state == "base" else "again", reason=reason)


@once
def checked_roster(snapshot: Snapshot) -> dict[str, Station]:
    """With the stations that the check of the whole survey wants read again."""
    reasons = {
        name: _REASONS[finding.check]
        for finding in reversed(check_survey(snapshot))
        if finding.check in _REASONS and finding.state in ("fail", "unsettled")
        for name in finding.stations
    }
    grades = loops(snapshot).solution.grades
    reasons |= {name: "its loop failed" for name, grade in grades.items() if grade == "fail"}
    return with_reasons(roster(snapshot), reasons)


def with_reasons(stations: Mapping[str, Station], reasons: Mapping[str, str]) -> dict[str, Station]:
    return {
        name: _again(one, reasons[name]) if name in reasons and one.state == "read" else one
        for name, one in stations.items()
    }


@once
def elevations(snapshot: Snapshot) -> dict[str, Elevation]:
    """A planned height stands only where there is no other."""
    places = ((one.name, one.planned) for one in roster(snapshot).values() if one.planned)
    return {name: Elevation(at[2], "planned") for name, at in places if at[2] is not None} | {
        name: Elevation(one.elevation_m, one.source)
        for name, one in heights(snapshot).stations.items()
    }
