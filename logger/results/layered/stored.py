"""Inversions in the survey file. The latest of each sounding holds."""

import json
from dataclasses import replace
from typing import Any

from tieback.logger.results.layered.compute import invert
from tieback.logger.results.layered.datasets import Dataset, Method, datasets, with_tem
from tieback.logger.results.layered.model import Inversion
from tieback.logger.results.layered.options import Options
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.computed import add_computed, read_computed
from tieback.logger.store.file import Store

_KIND = "inversion"


def save_inversion(store: Store, dataset: Dataset, inversion: Inversion) -> None:
    name = f"{dataset.method} {dataset.name}"
    add_computed(store, _KIND, name, _inputs(dataset), inversion.to_json())


@once
def inversions(snapshot: Snapshot) -> dict[tuple[str, Method], Inversion]:
    """Those stored for soundings that still exist, each marked stale if its data have changed."""
    stored = read_computed(snapshot.store, _KIND)
    found = {}
    for key, dataset in datasets(snapshot).items() if stored else ():
        if saved := stored.get(f"{dataset.method} {dataset.name}"):
            inversion = Inversion.from_json(saved.result)
            now = replace(dataset, tem=datasets(snapshot).get((inversion.tem or "", "tem")))
            found[key] = replace(inversion, stale=_inputs(now) != saved.inputs)
    return found


def current_inversion(snapshot: Snapshot, dataset: Dataset) -> Inversion:
    """The stored one if it is up to date, or else a new one without ranges, which is not stored.

    Raises InputError if the dataset cannot be inverted.
    """
    stored = inversions(snapshot).get((dataset.name, dataset.method))
    if stored and not stored.stale:
        return stored
    return invert(with_tem(snapshot, dataset), stored.options if stored else Options(), False)


def _inputs(dataset: Dataset) -> Any:
    """Rounded, since another computer's last digit is no change."""
    parts = [dataset, dataset.tem] if dataset.tem else [dataset]
    text = json.dumps([[datum[1:] for datum in part.data] for part in parts])
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.8g}"))
