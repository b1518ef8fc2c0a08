"""Values on which merged files disagreed, until someone gives them anew."""

from collections.abc import Iterator

from tieback.logger.exchange.conflicts import read_conflicts
from tieback.logger.survey.findings import Finding
from tieback.logger.survey.snapshot import Snapshot

_REMEDIES = {
    "setting": "give the right value with tieback set",
    "station": "give the right value with tieback station",
    "sample": "give the right value with tieback sample",
    "instrument": "merge again with --same NAME, or correct it with tieback instrument",
    "terrain": "attach the right grids with tieback terrain",
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for conflict in read_conflicts(snapshot.store):
        subject, name, _ = conflict.key
        if subject in _REMEDIES:
            stations = (name,) if subject == "station" else ()
            yield Finding("merge conflict", "warn", stations, str(conflict), _REMEDIES[subject])
