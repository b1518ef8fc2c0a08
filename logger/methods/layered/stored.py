"""Inversions in the survey file, and the steps of `tieback invert`. The latest of each holds."""

import json
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tieback.drivers.errors import InputError
from tieback.logger.methods.layered.datasets import Dataset, Method, datasets, with_tem
from tieback.logger.methods.layered.inversion import Inversion, Options, invert
from tieback.logger.survey.findings import listed
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.definitions import add_computed, read_computed
from tieback.logger.survey.store.file import Store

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


def choose(snapshot: Snapshot, name: str | None, tem: str | None) -> list[Dataset]:
    every = list(datasets(snapshot).values())
    if not every:
        raise InputError("the survey has no soundings; record one, or use tieback import")
    chosen = every
    if name is not None:
        name = unicodedata.normalize("NFC", name.strip())
        alike = [one for one in every if one.name.casefold() == name.casefold()]
        chosen = [one for one in alike if one.name == name] or alike
    if not chosen:
        known = listed(tuple(dict.fromkeys(one.name for one in every)), 20)
        raise InputError(f"there is no sounding {name!r}; the survey has {known}")
    if tem is not None and not any(one.method == "mt" for one in chosen):
        raise InputError("--tem is for an MT site, and none is being inverted")
    return chosen if tem == "none" else [with_tem(snapshot, one, tem) for one in chosen]


def invert_each(
    chosen: Sequence[Dataset], options: Options, is_named: bool, say: Callable[[str], None]
) -> list[tuple[Dataset, Inversion]]:
    """One that cannot be inverted is told of, and does not stop the others."""
    done, refusals = [], []
    for dataset in chosen:
        if len(chosen) > 1 and dataset.method != "dc" and not dataset.refusal:  # these take seconds
            say(f"Inverting {dataset.name} ({dataset.method.upper()})")
        try:
            if not (dataset.is_sounding or is_named):
                raise InputError("its electrodes move along a line; name it to invert it as one")
            done.append((dataset, invert(dataset, options)))
        except InputError as error:
            refusals.append(f"{dataset.name} is not inverted: {error}")
    if not done:
        raise InputError("\n".join(refusals))
    for refusal in refusals:
        say(refusal)
    return done


def save_each(survey: Path, done: Sequence[tuple[Dataset, Inversion]]) -> None:
    with Store(survey, "invert") as store, store.transaction():
        for dataset, inversion in done:
            save_inversion(store, dataset, inversion)
