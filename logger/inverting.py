"""The steps of `tieback invert`: choosing soundings, inverting them, and keeping the results."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.logger.results.finding import listed
from tieback.logger.results.layered.compute import invert
from tieback.logger.results.layered.datasets import Dataset, datasets, with_tem
from tieback.logger.results.layered.model import Inversion
from tieback.logger.results.layered.mt import MtPoint
from tieback.logger.results.layered.options import Options
from tieback.logger.results.layered.stored import save_inversion
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.file import Store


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


def save_pictures(
    found: Sequence[Inversion], sites: Mapping[str, Sequence[MtPoint]], path: Path
) -> Iterator[Path]:
    from tieback.logger.figures.canvas import save_figure
    from tieback.logger.figures.inversion import inversion_figure
    from tieback.logger.figures.mt import mt_figure

    taken = set()
    for inversion in found:
        label = re.sub(r"[^\w.-]+", "_", inversion.sounding).strip("_")
        while label.casefold() in taken:
            label += f"-{inversion.method}"
        taken.add(label.casefold())
        own = path.with_stem(f"{path.stem}-{label}") if len(found) > 1 else path
        save_figure(inversion_figure(inversion), own)
        yield own
        if inversion.method == "mt":
            own = own.with_stem(f"{own.stem}-tensor")
            save_figure(mt_figure(inversion.sounding, sites[inversion.sounding]), own)
            yield own
