"""Whether each MT and TEM sounding can be inverted, and whether stored layers still hold."""

from collections.abc import Iterator

from tieback.logger.methods.layered.datasets import datasets
from tieback.logger.methods.layered.stored import inversions
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.snapshot import Snapshot


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    readings = snapshot.readings("impedance", "transient")
    of_the_day = {one.station for one in readings if snapshot.covers(one.time_s)}
    for (name, method), dataset in datasets(snapshot).items() if of_the_day else ():
        if method == "dc" or name not in of_the_day:
            continue
        title = f"{method.upper()} sounding {name}"
        if dataset.refusal:
            message = f"{title} cannot be inverted: {dataset.refusal}"
            yield Finding(method, "warn", (name,), message, f"See the {method} table.")
        else:
            told = [f"{title}: {len(dataset.data)} points can be inverted", *dataset.cautions]
            yield Finding(method, "pass", (name,), "; ".join(told))
    if stale := tuple(one.sounding for one in inversions(snapshot).values() if one.stale):
        message = f"The stored layers of {listed(stale)} are stale: the readings have changed"
        yield Finding("layers-stale", "warn", stale, message, "Run tieback invert again.")
