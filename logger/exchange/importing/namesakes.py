"""Refuse an MT or TEM sounding that has the name of another, somewhere else.

Instruments begin each day again at Station1, and readings of one name are used as one sounding.
"""

from collections.abc import Sequence

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.claims import read_stops
from tieback.logger.survey.store.file import Store
from tieback.reduce.distance import distance_m

_KINDS, _QUANTITIES = ("mt", "tem"), ("impedance", "transient")
_SAME_SITE_M = 200.0  # as in the check of positions


def refuse_namesakes(store: Store, parts: Sequence[Contents]) -> None:
    given = {name: at for one in parts if one.kind in _KINDS for name, at in one.stations.items()}
    if not given:
        return
    held, read = read_stations(store), {one.station for one in read_stops(store, _QUANTITIES)}
    for name in sorted(read.intersection(given)):
        old, new = held.get(name, {}), given[name]
        if "latitude" not in old or "latitude" not in new:
            continue
        apart_m = distance_m(old["latitude"], old["longitude"], new["latitude"], new["longitude"])
        if apart_m > _SAME_SITE_M:
            raise InputError(
                f"the survey already has a sounding called {name}, {apart_m / 1000:.2f} km from "
                "this one, and the two would be averaged. Give the earlier one another name with "
                "tieback amend rename, or if it is the same site, correct its position with "
                "tieback station. Then import this file again"
            )
