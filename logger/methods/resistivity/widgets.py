"""The parts of the resistivity tab: its two forms, its curve, and the layers that fit so far."""

from collections.abc import Mapping
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Input, Label, Static

from tieback.drivers.errors import InputError
from tieback.logger.methods.layered.datasets import Dataset, dc_dataset
from tieback.logger.methods.layered.inversion import Inversion, Options, invert
from tieback.logger.methods.resistivity import panels
from tieback.logger.methods.resistivity.plan import LABELS, ROWS, parse_array, usual_rows
from tieback.logger.methods.resistivity.soundings import Sounding
from tieback.logger.screens.background import Background
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.plot import Plot
from tieback.logger.screens.table import ReadingTable

_PLACE = "x, or x y, or x y z, in metres."
_REMOTE = f"{_PLACE} Empty is remote."

_LEAST_SPACINGS = 5

_VIEWS = ("both", "plot", "table")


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
                    Field(f"spacings_{row}", "", None, "Separate the spacings with spaces."),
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


class SoundingView(Vertical):
    DEFAULT_CSS = """
    SoundingView { height: 1fr; }
    SoundingView > Horizontal { height: 1fr; }
    SoundingView ReadingTable { width: 1fr; }
    SoundingView Plot { width: 1fr; }
    SoundingView #layers { display: none; height: auto; max-height: 2; padding: 0 1; }
    """

    def __init__(self, table: ReadingTable) -> None:
        super().__init__()
        self.curve, self.profile = Plot("curve", logarithmic=True), Plot("along")
        self._table = table
        self._view_index = 0
        self.layers_line = Static(id="layers", markup=False)
        self.inversion: Inversion | None = None
        self._fitted: Dataset | None = None
        self._fitting: Background[Inversion] = Background(
            self._show_fit, lambda error: self._show_fit(None, f"No layers: {error}")
        )
        self._sounding = Sounding("", "sounding", "general", [])

    def compose(self) -> ComposeResult:
        yield Horizontal(self._table, self.curve, self.profile)
        yield self.layers_line
        yield self._fitting

    def show(self, sounding: Sounding) -> None:
        self._sounding = sounding
        self._fit(sounding)
        self._draw()
        self._arrange()

    def next_view(self) -> None:
        self._view_index += 1
        self._arrange()

    def show_table(self) -> None:
        if not self._table.display:
            self._view_index = 0
            self._arrange()

    def _draw(self) -> None:
        if self._sounding.kind == "sounding":
            fit = self.inversion
            self.curve.show(*panels.curve(self._sounding, fit), least_span=0.5)
        else:
            self.profile.show(*panels.profile(self._sounding), least_span=1)

    def _arrange(self) -> None:
        expanding = self._sounding.kind == "sounding"
        view = _VIEWS[self._view_index % len(_VIEWS)]
        has_plot = view != "table" and len(self._sounding.points) > 1
        self._table.display = view != "plot" or not has_plot
        self.curve.display = has_plot and expanding
        self.profile.display = has_plot and not expanding

    def _fit(self, sounding: Sounding) -> None:
        """The layers are found while the crew goes on typing. Nothing is stored."""
        dataset = dc_dataset(sounding) if sounding.kind == "sounding" else None
        if dataset and len({datum.x for datum in dataset.data}) < _LEAST_SPACINGS:
            dataset = None
        if dataset == self._fitted:
            return
        self._fitted = dataset
        self._fitting.cancel()
        # The last fit of this sounding stays for the moment that the next takes, to spare a blink.
        if dataset is None or (self.inversion and self.inversion.sounding != dataset.name):
            self._show_fit(None)
        if dataset:
            self._fitting.request(partial(invert, dataset, Options(), with_ranges=False))

    def _show_fit(self, inversion: Inversion | None, otherwise: str = "") -> None:
        self.inversion = inversion
        self.layers_line.update(panels.fit_line(inversion) if inversion else otherwise)
        self.layers_line.display = bool(inversion or otherwise)
        self._draw()
