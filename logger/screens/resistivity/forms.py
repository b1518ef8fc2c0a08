"""The entry form and the plan form. Their fields change with the array."""

from collections.abc import Mapping

from textual.widgets import Input, Label

from tieback.drivers.errors import InputError
from tieback.logger.recording.resistivity.plan import LABELS, ROWS, parse_array, usual_rows
from tieback.logger.screens.form import Field, Form

_PLACE = "x, or x y, or x y z, in metres."
_REMOTE = f"{_PLACE} Empty is remote."


def _relabel(form: Form, labels: Mapping[str, str]) -> None:
    """A field without a label is hidden."""
    for (key, box), label in zip(form.inputs.items(), form.query(Label), strict=True):
        if key in labels:
            label.update(labels[key])
            label.display = box.display = bool(labels[key])


class EntryForm(Form):
    def __init__(self) -> None:
        super().__init__(
            (
                Field("station", "Name", 14, "A new name starts a new sounding. Enter goes to R."),
                Field("spacing", "", 8, "The spacing. PgUp and PgDn step through the plan."),
                Field("dipole", "", 7, "In metres. Type over it to leave the plan."),
                Field("centre", "", 8, "Metres along the line. It stays put in a sounding."),
                Field("a", "", 11, f"Current electrode A: {_PLACE}"),
                Field("b", "", 11, f"Current electrode B: {_REMOTE}"),
                Field("m", "", 11, f"Potential electrode M: {_PLACE}"),
                Field("n", "", 11, f"Potential electrode N: {_REMOTE}"),
            ),
            (
                # No hint: it would hide a warning whenever the tab came back to the front.
                Field("resistance", "R ohm", 9),
                Field("repeat", "R2", 9, "A second reading of R, if there is one."),
                Field("millivolts", "V mV", 8, "With its sign, and without the self potential."),
                Field("milliamperes", "I mA", 7, "The current, in milliamperes."),
                Field("air_temperature", "°C", 4, "If empty, a live or the last hour's is used."),
                Field("position", "Pos", None, "Latitude and longitude, or easting and northing."),
            ),
        )

    def show_array(self, array: str) -> None:
        spacing, dipole = LABELS[array]
        places = {key: "" if spacing else key.upper() for key in "abmn"}
        centre = "Centre m" if spacing else ""
        _relabel(self, {"spacing": spacing, "dipole": dipole, "centre": centre, **places})


class PlanForm(Form):
    def __init__(self) -> None:
        super().__init__(
            (
                Field("array", "Array", 16, f"{', '.join(LABELS)} (any four positions)"),
                Field("move", "Move m", 8, "Empty for a sounding. For a traverse, its step."),
            ),
            *(
                (
                    Field(f"dipole_{row}", "", 7, "In metres, for the spacings beside it."),
                    Field(f"spacings_{row}", "", None, "Separate the spacings with blanks."),
                )
                for row in range(1, ROWS + 1)
            ),
        )
        self._kind: tuple[str, bool] | None = None
        self._drafts: dict[tuple[str, bool], dict[str, str]] = {}

    def open(self, texts: Mapping[str, str]) -> None:
        self._kind = None
        self.fill(texts)
        self._follow_array()
        self.inputs["array"].focus()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._follow_array()

    def _follow_array(self) -> None:
        """Another array, or a traverse in place of a sounding, has spacings of its own."""
        texts = self.texts()
        try:
            kind = (parse_array(texts.pop("array")), bool(texts.pop("move").strip()))
        except InputError:
            return
        if kind == self._kind:
            return
        if self._kind:
            self._drafts[self._kind] = texts
            self.fill(self._drafts.get(kind) or usual_rows(*kind))
        self._kind = kind
        spacing, dipole = LABELS[kind[0]]
        _relabel(self, {key: dipole if key.startswith("dipole") else spacing for key in texts})
