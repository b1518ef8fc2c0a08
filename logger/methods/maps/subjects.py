"""What a survey has that can be mapped."""

import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.headings import locate, parse_heading
from tieback.logger.methods.geothermal import ground
from tieback.logger.methods.geothermal.springs import analyses
from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.layered.datasets import Dataset, datasets
from tieback.logger.methods.layered.inversion import Inversion
from tieback.logger.methods.layered.stored import current_inversion
from tieback.logger.methods.layered.words import POOR_CHI_SQUARED
from tieback.logger.methods.magnetics.rover import placed_rover_points
from tieback.logger.methods.maps.magnetic import field_subject, gradient_subject, second_subject
from tieback.logger.methods.maps.samples import SPOILING, Sample, Subject
from tieback.logger.methods.resistivity.points import Point
from tieback.logger.methods.resistivity.soundings import Sounding, soundings
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import Position, positions, station_places
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.outliers import in_space_m

_SAME_SPACING = 0.01
_WIDEST_STEP = 2.5  # between two spacings, as a ratio, for a value to be read between them
_MOST_ON_A_DAY = 1000  # values on a map in a day's report

_IMPORTED = "value:"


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
    return Sample(name, position, value, ("poor-fit",) * (model.chi_squared > POOR_CHI_SQUARED))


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


def find_subject(
    snapshot: Snapshot, name: str, ab2_m: float | None = None, depth_m: float | None = None
) -> Subject:
    """One of ours, or an imported column by its heading. `value:HEADING` is always the column."""
    own = name.strip().lower().replace("_", "-")
    if own == "resistivity":
        if ab2_m is not None and depth_m is None:
            return at_spacing(snapshot, ab2_m)
        if depth_m is not None and ab2_m is None:
            return at_depth(snapshot, depth_m)
        raise InputError("a map of resistivity needs one of --ab2 and --depth")
    if ab2_m is not None or depth_m is not None:
        raise InputError("--ab2 and --depth are for a map of resistivity")
    built = _BUILT_IN[own](snapshot) if own in _BUILT_IN else None
    if built and _has_values(built):
        return built
    imported = _imported(snapshot)
    headings = [parse_heading(heading) for heading in imported]
    wanted = name.removeprefix(_IMPORTED)
    if found := locate(wanted, headings):
        heading = headings[found[0]].text
        if heading == wanted or not wanted.isdecimal():  # a column's number means nothing here
            bracketed = re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]", heading)
            title, unit = bracketed.groups() if bracketed else (heading, "")
            return Subject(title, unit, imported[heading])
    if built and built.samples:
        return built  # its flags say why it has no values
    offered = ", ".join(subject_names(snapshot)) or "nothing yet"
    raise InputError(f"the survey has no {name!r} to map; it has {offered}")


def subject_names(snapshot: Snapshot) -> list[str]:
    own = [name for name, build in _BUILT_IN.items() if _has_values(build(snapshot))]
    own += ["resistivity"] * bool(datasets(snapshot))
    return own + [_IMPORTED * (name.lower() in own) + name for name in _imported(snapshot)]


def default_subjects(snapshot: Snapshot) -> list[Subject]:
    """One for each method that has values. A day's are shown among those of other days."""
    # Gravity is adjusted as a whole whatever the day, so its result serves again.
    simple, complete = (_BUILT_IN[name](snapshot) for name in ("bouguer", "complete-bouguer"))
    is_complete = len(complete.sifted()[0]) == len(simple.sifted()[0])
    whole = Snapshot(snapshot.store) if snapshot.day else snapshot
    found = [
        complete if is_complete else simple,
        field_subject(whole),
        gradient_subject(whole),
        _temperature(whole),
    ]
    if ab2_m := common_spacing_m(whole):
        found.append(at_spacing(whole, ab2_m))
    found = list(filter(_has_values, found))
    return [_around_the_day(snapshot, one) for one in found] if snapshot.day else found


def _around_the_day(snapshot: Snapshot, subject: Subject) -> Subject:
    """On the map of a whole season, one day's stations would be a speck."""
    placed = [(one.position, one) for one in subject.samples if one.position]
    if subject.is_local or len(placed) <= _MOST_ON_A_DAY:
        return subject
    own = {*station_places(snapshot).near.values(), *(x for x, _ in placed_rover_points(snapshot))}
    if not own:
        return subject
    places_m = in_space_m(*np.transpose([position for position, _ in placed]))
    away_m = KDTree(in_space_m(*np.transpose(list(own)))).query(places_m)[0]
    count = max(_MOST_ON_A_DAY, 2 * int(np.count_nonzero(away_m == 0)))
    if count >= len(placed):
        return subject
    nearest = [placed[at][1] for at in sorted(away_m.argsort(kind="stable")[:count])]
    note = f"Only the {count} values nearest to this day's work are shown, of {len(placed)}."
    return replace(subject, samples=nearest, notes=[*subject.notes, note])


def _has_values(subject: Subject) -> bool:
    return any(sample.value is not None for sample in subject.samples)


def _anomaly(title: str, column: str, snapshot: Snapshot) -> Subject:
    result = gravity(snapshot)
    samples = [
        Sample(
            name,
            one.position,
            getattr(one, column),
            one.flags + ("underground",) * (one.depth_m > 0),
        )
        for name, one in result.stations.items()
    ]
    keys = ("density", "tide", "normal_gravity", "free_air", "bouguer", "atmosphere")
    notes = [f"With {snapshot.settings.stated(*keys)}."]
    if result.relative_to:
        notes.append(f"Relative to {result.relative_to}.")
    return Subject(title, "mGal", samples, notes)


def _temperature(snapshot: Snapshot) -> Subject:
    result = ground.ground(snapshot)
    samples = [
        Sample(
            name,
            positions(snapshot).get(name),
            hole.corrected_c,
            hole.flags,
            bool(result.is_anomalous(hole)),
        )
        for name, hole in result.holes.items()
    ]
    return Subject("Ground temperature", "°C", samples, ground.notes(snapshot), is_exact=True)


def _elevation(snapshot: Snapshot) -> Subject:
    located = positions(snapshot)
    # Named as on an anomaly: a bare no-base is the magnetic flag, which leaves a value out.
    samples = [
        Sample(name, located.get(name), one.elevation_m, tuple(f"height-{x}" for x in one.flags))
        for name, one in heights(snapshot).stations.items()
    ]
    return Subject("Elevation", "m", samples)


def _imported(snapshot: Snapshot) -> dict[str, list[Sample]]:
    found: dict[str, list[Sample]] = {}
    for name, given in snapshot.stations.items():
        for key in given:
            if key.startswith(_IMPORTED):
                sample = Sample(name, positions(snapshot).get(name), given[key])
                found.setdefault(key.removeprefix(_IMPORTED), []).append(sample)
    for one in analyses(snapshot):
        for key, value in one.values.items():
            found.setdefault(key, []).append(Sample(one.sample, one.position, value))
        for key in one.undetected:
            found.setdefault(key, []).append(
                Sample(one.sample, one.position, None, ("below detection",))
            )
    return found


_BUILT_IN: dict[str, Callable[[Snapshot], Subject]] = {
    "bouguer": partial(_anomaly, "Bouguer anomaly", "bouguer_mgal"),
    "complete-bouguer": partial(_anomaly, "Complete Bouguer anomaly", "complete_bouguer_mgal"),
    "free-air": partial(_anomaly, "Free-air anomaly", "free_air_mgal"),
    "magnetic": field_subject,
    "magnetic-second": second_subject,
    "magnetic-gradient": gradient_subject,
    "ground-temperature": _temperature,
    "elevation": _elevation,
}
