"""The magnetic subjects: either sensor's field, and the gradient between them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

from tieback.logger.methods.magnetics.points import grid_places
from tieback.logger.methods.magnetics.rover import CONVENTIONS, Corrected, label, rover_points
from tieback.logger.methods.maps.samples import Sample, Subject
from tieback.logger.survey.snapshot import Snapshot

# Both sensors share the diurnal, so trouble at the base does not touch their difference.
_OF_THE_BASE = {"no-base", "storm", "base-spike", "open-loop", "base-change", "no-igrf"}


def field_subject(snapshot: Snapshot) -> Subject:
    return _field(snapshot, rover_points(snapshot), "", lambda one: one.best_nt)


def second_subject(snapshot: Snapshot) -> Subject:
    rows = [
        replace(one, flags=tuple(flag for flag in one.flags if flag != "second-sensor"))
        for one in rover_points(snapshot)
        if one.second_nt is not None
    ]
    return _field(snapshot, rows, ", second sensor", lambda one: one.second_nt or 0.0)


def gradient_subject(snapshot: Snapshot) -> Subject:
    """The console's own gradient, or else the difference, since no file gives the separation."""
    every = rover_points(snapshot)
    if rows := [one for one in every if "gradient_nt_m" in one.reading.magnetic]:
        subject = _placed(snapshot, rows, "Magnetic gradient", "nT/m")
        values = [one.reading.magnetic["gradient_nt_m"] for one in rows]
    else:
        rows = [one for one in every if one.second_nt and not one.reading.has("second-sensor")]
        subject = _placed(snapshot, rows, "First sensor less second", "nT")
        values = [one.reading.value - one.reading.magnetic["second_field_nt"] for one in rows]
        subject.notes.append("Divide by the distance between the sensors to have the gradient.")
    return _valued(subject, values, _OF_THE_BASE)


def _field(
    snapshot: Snapshot,
    rows: Sequence[Corrected],
    sensor: str,
    field_nt: Callable[[Corrected], float],
) -> Subject:
    subject = _placed(snapshot, rows, f"Magnetic anomaly{sensor}", "nT")
    values: list[float | None]
    if subject.is_local:
        subject = replace(subject, title=f"Total magnetic field{sensor}")
        subject.notes.append("It has no latitude, so no IGRF was taken out.")
        values = [field_nt(one) for one in rows]
    else:
        subject.notes.append("From IGRF-14.")
        values = [None if one.igrf_nt is None else field_nt(one) - one.igrf_nt for one in rows]
    could_have_base = not subject.is_local and not all(one.reading.has("no-time") for one in rows)
    if could_have_base or any(one.base for one in rows):
        # Without a base, the diurnal stays in. Its flag keeps it off the map unless asked for.
        subject.notes.append(f"With {snapshot.settings.stated(*CONVENTIONS)}.")
        return _valued(subject, values, set())
    subject.notes.append("The diurnal is NOT taken out, since no reading has a base.")
    return _valued(subject, values, {"no-base"})


def _placed(snapshot: Snapshot, rows: Sequence[Corrected], title: str, unit: str) -> Subject:
    """On their local grid, if that places more of them than latitude and longitude do."""
    zone = snapshot.settings.zone
    grid = grid_places([one.reading for one in rows])
    is_local = sum(map(bool, grid)) > 2 * sum(bool(one.position) for one in rows)
    samples = [
        Sample(
            label(one.reading, zone),
            one.position,
            None,
            tuple(flag for flag in one.flags if not (is_local and flag == "no-position")),
            grid_m=place if is_local else None,
        )
        for one, place in zip(rows, grid, strict=True)
    ]
    notes = []
    if is_local and not any("x_m" in one.reading.magnetic for one in rows):
        notes.append("The numbers in the stations' names are taken as metres.")
    elif is_local and not any("y_m" in one.reading.magnetic for one in rows):
        lines = {one.reading.magnetic.get("survey_line") for one in rows} - {None}
        notes += ["The numbers of the lines are taken as metres."] * (len(lines) > 1)
    return Subject(title, unit, samples, notes, is_local=is_local)


def _valued(subject: Subject, values: Sequence[float | None], harmless: set[str]) -> Subject:
    """Colours part at zero, unless the values all lie far to one side of it."""
    samples = [
        one._replace(value=value, flags=tuple(flag for flag in one.flags if flag not in harmless))
        for one, value in zip(subject.samples, values, strict=True)
    ]
    known = sorted(value for value in values if value is not None) or [0.0]
    trimmed = len(known) // 20
    middle = median(known)
    centre = round(middle, 1) if abs(middle) > known[-1 - trimmed] - known[trimmed] else 0.0
    return replace(subject, samples=samples, centre=centre)
