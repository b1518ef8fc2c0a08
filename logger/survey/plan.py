"""Where stations are meant to be, and which the crew wants to read again.

A plan is kept apart from what is given about a station, so that no result can draw on it.
"""

from collections.abc import Mapping
from typing import NamedTuple

from tieback.drivers import typed
from tieback.logger.survey.snapshot import Snapshot, kept_while
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.file import Store

SUBJECT = "plan"

Place = tuple[float, float, float | None]  # latitude, longitude and height


class Plan(NamedTuple):
    places: dict[str, Place]
    again_after_s: dict[str, float]  # a later reading settles the wish


def read_plan(store: Store) -> Plan:
    kept = read_definitions(store, SUBJECT).items()
    return Plan(
        {name: tuple(one["place"]) for name, one in kept if "place" in one},
        {name: one["again_after_s"] for name, one in kept if "again_after_s" in one},
    )


@kept_while(lambda snapshot: snapshot.edition.last_definition)
def plan_of(snapshot: Snapshot) -> Plan:
    return read_plan(snapshot.store)


def plan_stations(
    store: Store, places: Mapping[str, Place | None], evidence_id: int | None = None
) -> None:
    """None takes a station out of the plan."""
    with store.transaction():
        for name, place in places.items():
            define(store, SUBJECT, typed.name(name, "a station"), {"place": place}, evidence_id)


def wish_again(store: Store, name: str, after_s: float | None) -> None:
    """Until it has a reading later than this. None withdraws the wish."""
    define(store, SUBJECT, name, {"again_after_s": after_s})
