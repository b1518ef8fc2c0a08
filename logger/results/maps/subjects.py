"""The things of a survey that can be mapped."""

import re
from collections.abc import Callable
from functools import partial

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.headings import locate, parse_heading
from tieback.logger.results.geothermal import ground
from tieback.logger.results.geothermal.springs import analyses
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.heights import heights
from tieback.logger.results.layered.datasets import datasets
from tieback.logger.results.magnetics import corrected
from tieback.logger.results.maps import resistivity
from tieback.logger.results.maps.subject import Sample, Subject
from tieback.logger.results.positions import positions
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.times import local

_IMPORTED = "value:"


def find_subject(
    snapshot: Snapshot, name: str, ab2_m: float | None = None, depth_m: float | None = None
) -> Subject:
    """One of ours, or an imported column by its heading. `value:HEADING` is always the column."""
    own = name.strip().lower().replace("_", "-")
    if own == "resistivity":
        if ab2_m is not None and depth_m is None:
            return resistivity.at_spacing(snapshot, ab2_m)
        if depth_m is not None and ab2_m is None:
            return resistivity.at_depth(snapshot, depth_m)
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
    """One for each method that has values."""
    simple, complete = (_BUILT_IN[name](snapshot) for name in ("bouguer", "complete-bouguer"))
    is_complete = len(complete.sifted()[0]) == len(simple.sifted()[0])
    found = [complete if is_complete else simple, _magnetic(snapshot), _temperature(snapshot)]
    if ab2_m := resistivity.common_spacing_m(snapshot):
        found.append(resistivity.at_spacing(snapshot, ab2_m))
    return list(filter(_has_values, found))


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


def _magnetic(snapshot: Snapshot) -> Subject:
    samples = []
    for one in corrected.corrected_readings(snapshot):
        reading = one.reading
        name = reading.station or local(reading.time_s, snapshot.settings.zone, "%H:%M:%S")
        # Without a base, the diurnal stays in. Its flag keeps it off the map unless asked for.
        field_nt = reading.value if one.corrected_nt is None else one.corrected_nt
        value = None if one.igrf_nt is None else field_nt - one.igrf_nt
        samples.append(Sample(name, one.position, value, one.flags))
    notes = [f"From IGRF-14, with {snapshot.settings.stated(*corrected.CONVENTIONS)}."]
    return Subject("Magnetic anomaly", "nT", samples, notes)


def _temperature(snapshot: Snapshot) -> Subject:
    result, located = ground.ground(snapshot), positions(snapshot)
    samples = [
        Sample(
            name, located.get(name), hole.corrected_c, hole.flags, bool(result.is_anomalous(hole))
        )
        for name, hole in result.holes.items()
    ]
    return Subject("Ground temperature", "°C", samples, ground.notes(snapshot), is_exact=True)


def _elevation(snapshot: Snapshot) -> Subject:
    located = positions(snapshot)
    samples = [
        Sample(name, located.get(name), height.elevation_m, tuple(height.flags))
        for name, height in heights(snapshot).stations.items()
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
    "magnetic": _magnetic,
    "ground-temperature": _temperature,
    "elevation": _elevation,
}
