"""The spacings that a crew means to read. The plan is kept in the survey file, as it was typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.units import typed_value
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.file import Store

# What each array calls its spacing and its dipole. With `general`, four positions are typed.
LABELS = {
    "schlumberger": ("AB/2", "MN/2"),
    "wenner": ("a", ""),
    "dipole-dipole": ("n", "a"),
    "pole-dipole": ("n", "a"),
    "pole-pole": ("a", ""),
    "general": ("", ""),
}
ROWS = 8

_EXPANDING = [("", "1 1.5 2 3 4.5 7 10 15 20 30 45 60 90")]
_USUAL_SOUNDINGS = {
    "schlumberger": [
        ("0.5", "1.5 2 3 4.5 7 10"),
        ("2", "7 10 15 20"),
        ("6", "20 30 45 60"),
        ("20", "60 90 150"),
        ("50", "150 225 350 500"),
    ],
    "wenner": _EXPANDING,
    "dipole-dipole": [("10", "1 2 3 4 5 6")],
    "pole-dipole": [("10", "1 2 3 4 5 6")],
    "pole-pole": _EXPANDING,
}


class Step(NamedTuple):
    spacing: float
    dipole_m: float = 0.0
    centre_m: float = 0.0


@dataclass(frozen=True)
class Plan:
    array: str
    spacings: Sequence[Step]  # all at centre 0
    move_m: float | None  # from one centre of a traverse to the next

    def steps(self, read: Sequence[Step], centre_m: float) -> list[Step]:
        """The steps at one centre, in order, with those that the crew put in themselves."""
        planned = {step._replace(centre_m=centre_m) for step in self.spacings}
        added = {step for step in read if step.centre_m == centre_m} - planned
        if self.array != "schlumberger":
            return sorted(planned | added, key=lambda step: (step.dipole_m, step.spacing))
        # Once MN has been widened early, there is no going back to a narrower one.
        widened = [one for one in added if one.dipole_m > _widest_by(planned, one.spacing)]
        for one in widened:
            planned = {
                step._replace(dipole_m=max(step.dipole_m, one.dipole_m))
                if step.spacing > one.spacing
                else step
                for step in planned
            }
        return sorted(planned | added)

    def next_step(self, read: Sequence[Step]) -> Step | None:
        """The first unread step after the latest. None when a sounding has run out."""
        centre_m = read[-1].centre_m if read else 0.0
        steps = self.steps(read, centre_m)
        ahead = steps[steps.index(read[-1]) :] if read else steps
        unread = next((step for step in ahead if step not in read), None)
        if unread is None and self.move_m:
            return self.steps(read, round(centre_m + self.move_m, 6))[0]
        return unread

    def beside(self, read: Sequence[Step], step: Step | None, by: int) -> Step:
        """The step before or after this one. Past the end of a traverse is its next centre."""
        if step is None:
            return self.steps(read, read[-1].centre_m if read else 0.0)[-1]
        moves_m = (-self.move_m, 0, self.move_m) if self.move_m else (0,)
        centres_m = [round(step.centre_m + move_m, 6) for move_m in moves_m]
        steps = [one for centre_m in centres_m for one in self.steps([*read, step], centre_m)]
        return steps[max(0, min(steps.index(step) + by, len(steps) - 1))]

    def widened(self, step: Step) -> Step:
        """The same AB/2 with the next MN of the plan, but MN at most AB/3."""
        wider = [one.dipole_m for one in self.spacings if one.dipole_m > step.dipole_m]
        dipole_m = min([step.spacing * 10 // 3 / 10, *wider])  # to a tenth of a metre
        if dipole_m <= step.dipole_m:
            raise InputError("MN is already a third of AB; raise the current instead")
        return step._replace(dipole_m=dipole_m)


def _widest_by(steps: set[Step], spacing: float) -> float:
    return max((step.dipole_m for step in steps if step.spacing <= spacing), default=0.0)


def usual_rows(array: str, is_traverse: bool) -> dict[str, str]:
    """The plan form's rows, for a crew that has not yet typed its own."""
    rows = _USUAL_SOUNDINGS.get(array, [])
    if is_traverse and array == "schlumberger":
        rows = [("50", "250 500")]
    elif is_traverse and rows is _EXPANDING:
        rows = [("", "10")]
    texts: dict[str, str] = {}
    for row, (dipole, spacings) in enumerate([*rows, *[("", "")] * (ROWS - len(rows))], 1):
        texts |= {f"dipole_{row}": dipole, f"spacings_{row}": spacings}
    return texts


def parse_array(text: str) -> str:
    """Its name, or enough of the start of it."""
    begun = [name for name in LABELS if name.startswith(text.strip().lower().replace(" ", "-"))]
    return begun[0] if len(begun) == 1 else typed.choice(text, "array", *LABELS)


def parse_step(array: str, spacing: str, dipole: str, centre: str = "") -> Step:
    spacing_label, dipole_label = LABELS[array]
    step = Step(
        typed_value(spacing, "spacing", what=spacing_label),
        typed_value(dipole, "spacing", what=dipole_label) if dipole_label else 0.0,
        typed_value(centre.strip() or "0", "length", what="centre"),
    )
    if array == "schlumberger" and step.dipole_m >= step.spacing:
        raise InputError(f"MN/2 {step.dipole_m:g} must be less than AB/2 {step.spacing:g}")
    return step


def parse_plan(texts: Mapping[str, str]) -> Plan:
    array = parse_array(texts["array"])
    if array == "general":
        return Plan(array, [], None)
    spacings = [
        parse_step(array, word.strip(","), texts[f"dipole_{row}"])
        for row in range(1, ROWS + 1)
        for word in texts[f"spacings_{row}"].replace(";", " ").split()
        if word.strip(",")
    ]
    if not spacings:
        raise InputError("the plan needs at least one spacing")
    move = texts["move"].strip()
    return Plan(array, spacings, typed_value(move or "0", "length", what="move") or None)


def read_plan_texts(store: Store) -> dict[str, str]:
    usual = {"array": "schlumberger", "move": "", **usual_rows("schlumberger", False)}
    return usual | read_definitions(store, "plan").get("resistivity", {})


def save_plan(store: Store, texts: Mapping[str, str]) -> Plan:
    plan = parse_plan(texts)
    define(store, "plan", "resistivity", {**texts, "array": plan.array})
    return plan
