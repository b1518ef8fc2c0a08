"""What imports and merges have left open."""

from collections.abc import Iterator

from tieback.logger.exchange.conflicts import read_conflicts
from tieback.logger.survey.findings import Finding
from tieback.logger.survey.snapshot import Snapshot, kept_while
from tieback.logger.survey.store.imports import standing_imports

_REMEDIES = {
    "setting": "give the right value with tieback set",
    "station": "give the right value with tieback station",
    "sample": "give the right value with tieback sample",
    "instrument": "merge again with --same NAME, or correct it with tieback instrument",
    "terrain": "attach the right grids with tieback terrain",
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    yield from _conflicts(snapshot)
    yield from _open_imports(snapshot)


@kept_while(lambda snapshot: snapshot.edition)
def _open_imports(snapshot: Snapshot) -> list[Finding]:
    """A file without readings, such as a list of stations, may matter on any day."""
    standing = standing_imports(snapshot.store)
    of_the_day = [one for one in standing if not one.span_s or snapshot.covers(*one.span_s)]
    if not of_the_day:
        return []
    # Loading every file reader takes time that a survey without imports need not spend.
    from tieback.logger.exchange.importing.missed import missed_findings
    from tieback.logger.exchange.importing.outdated import find_outdated
    from tieback.logger.exchange.importing.questions import question_findings

    asked = [finding for one in of_the_day for finding in question_findings(standing, one)]
    asked += missed_findings(snapshot.store, of_the_day)
    return asked + [one.finding() for one in find_outdated(snapshot.store, of_the_day)]


def _conflicts(snapshot: Snapshot) -> Iterator[Finding]:
    for conflict in read_conflicts(snapshot.store):
        subject, name, _ = conflict.key
        if subject in _REMEDIES:
            stations = (name,) if subject == "station" else ()
            message, remedy = str(conflict), _REMEDIES[subject]
            yield Finding("merge conflict", "warn", stations, message, remedy, unsettled=True)
