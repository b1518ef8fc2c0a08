"""One value from each sounding: its curve at one AB/2, or its model at one depth."""

import math
from bisect import bisect_right
from collections import Counter

from tieback.logger.results.layered.datasets import Dataset, datasets
from tieback.logger.results.layered.model import Inversion
from tieback.logger.results.layered.stored import current_inversion
from tieback.logger.results.maps.subject import SPOILING, Sample, Subject
from tieback.logger.results.positions import Position, positions
from tieback.logger.results.resistivity.points import Point
from tieback.logger.results.resistivity.soundings import Sounding, soundings
from tieback.logger.results.snapshot import Snapshot

_POOR_CHI_SQUARED = 4.0
_SAME_SPACING = 0.01
_WIDEST_STEP = 2.5  # between two spacings, as a ratio, for a value to be read between them


def at_spacing(snapshot: Snapshot, ab2_m: float) -> Subject:
    located = positions(snapshot)
    samples = [
        _on_curve(one, located.get(name), ab2_m) for name, one in soundings(snapshot).items()
    ]
    title = f"Apparent resistivity at AB/2 = {ab2_m:g} m"
    return Subject(title, "ohm m", samples, is_logarithmic=True)


def at_depth(snapshot: Snapshot, depth_m: float) -> Subject:
    """A site with several methods takes the first that sees so deep: DC, then TEM, then MT."""
    samples: dict[str, Sample] = {}
    methods = set()
    for (name, method), dataset in datasets(snapshot).items():
        if name not in samples or samples[name].value is None:
            samples[name] = _in_model(snapshot, dataset, depth_m)
            methods |= {method.upper()} if samples[name].value else set()
    notes = [f"From layered models of {', '.join(sorted(methods))} soundings."]
    title = f"Resistivity at a depth of {depth_m:g} m"
    return Subject(title, "ohm m", list(samples.values()), notes, is_logarithmic=True)


def common_spacing_m(snapshot: Snapshot) -> float | None:
    """The middle one of the spacings that most soundings have."""
    counts = Counter(ab2_m for one in soundings(snapshot).values() for ab2_m in _curve(one))
    most = max(counts.values(), default=0)
    shared = sorted(ab2_m for ab2_m in counts if counts[ab2_m] == most)
    return shared[len(shared) // 2] if shared else None


def _in_model(snapshot: Snapshot, dataset: Dataset, depth_m: float) -> Sample:
    name, position = dataset.name, positions(snapshot).get(dataset.name)
    if position is None or dataset.refusal or not dataset.is_sounding:
        return Sample(name, position, None, ("with no layered model",))
    model = current_inversion(snapshot, dataset)
    if depth_m > _reach_m(model):
        return Sample(name, position, None, ("too short to see that deep",))
    value = model.resistivities_ohm_m[bisect_right(model.tops_m, depth_m) - 1]
    return Sample(name, position, value, ("poor-fit",) * (model.chi_squared > _POOR_CHI_SQUARED))


def _reach_m(model: Inversion) -> float:
    """Half the widest spacing; the diffusion depth of the last gate; or the deepest skin depth."""
    own = [one for one in model.points if one.curve == model.method and one.used]
    if model.method == "dc":
        return max(point.x for point in own) / 2
    factor = 503 if model.method == "mt" else 1262
    return factor * math.sqrt(max((one.modelled_ohm_m or 0) * one.x for one in own))


def _curve(sounding: Sounding) -> dict[float, Point]:
    """Where an AB/2 was read with several MN, the widest that is sound."""
    if sounding.kind != "sounding" or not sounding.is_symmetric:
        return {}
    ranked = [
        ((SPOILING.isdisjoint(point.flags), point.layout.mn2_m or 0), point.layout.spacing_m, point)
        for point in sounding.points
        if point.layout and (point.apparent_ohm_m or 0) > 0
    ]
    return {round(ab2_m, 3): point for _, ab2_m, point in sorted(ranked, key=lambda row: row[0])}


def _on_curve(sounding: Sounding, position: Position | None, ab2_m: float) -> Sample:
    curve = _curve(sounding)
    if not curve:
        return Sample(sounding.name, position, None, ("with no curve against AB/2",))
    before_m = max((one for one in curve if one <= ab2_m * (1 + _SAME_SPACING)), default=0)
    after_m = min((one for one in curve if one >= ab2_m * (1 - _SAME_SPACING)), default=math.inf)
    if after_m > _WIDEST_STEP * before_m:
        return Sample(sounding.name, position, None, ("not read near that AB/2",))
    before, after = curve[before_m], curve[after_m]
    share = math.log(ab2_m / before_m, after_m / before_m) if after_m > before_m else 0
    value = before.on_curve.apparent_ohm_m ** (1 - share) * after.on_curve.apparent_ohm_m**share
    return Sample(sounding.name, position, value, tuple(dict.fromkeys(before.flags + after.flags)))
