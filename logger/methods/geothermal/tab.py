"""The ground temperature tab: an entry form, and the holes with the warm ones marked."""

from collections.abc import Mapping
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.methods.geothermal.entry import save_ground_entry
from tieback.logger.methods.geothermal.ground import QUANTITY, Ground, ground, summary
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.tab import EntryTab
from tieback.logger.survey import amending
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import readings_by_id
from tieback.logger.survey.times import local

_FIELDS = (
    (
        Field("station", "Hole", 12, "The hole's name. F5 gives the reference hole's."),
        Field("temperature", "Ground", 8, "At the bottom, once it is steady. 70 F is Fahrenheit."),
        Field("air_temperature", "Air", 7, "In the shade. If empty, a live or recent one is used."),
        Field("elevation", "Elev m", 8, "Only for the height correction."),
    ),
    (
        Field("position", "Pos ", 29, "Latitude and longitude, or easting and northing."),
        Field("note", "Note", None, "Soil, shade, water in the hole..."),
    ),
)
_ROW = " {:<12.12} {:<11} {:>8} {:>6} {:>6} {:>9}  {}"
_HEADINGS = _ROW.format("Hole", "Last read", "Measured", "Change", "Height", "Corrected", "")


class GroundTab(EntryTab):
    TITLE, ORDER = "Ground", 45
    FIRST_FIELD = "station"
    HELP_TEXT = """\
Read each 1 m hole once its temperature is steady. Read one reference hole at
the start and end of every day: its change is taken out of all the others.

F5      puts the reference hole's name in the form     PgUp, PgDn  scroll
F6      makes the hole in the form the reference hole
Ctrl-Z  voids the last entry and puts it back in the form. Nothing is erased.

WARM            three standard deviations above the cooler holes, or at the
                setting warm_ground. Put more holes round it.
no-reference    the reference hole was not read near that time
no-height       ground_gradient is set, and the hole has no elevation
repeats-differ  its readings are over 1 °C apart
"""
    DEFAULT_CSS = """
    GroundTab #summary { height: 2; padding: 0 1; text-style: bold; }
    """
    BINDINGS = [
        Binding("f5", "reference", "Reference"),
        Binding("f6", "make_reference", "Make ref."),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.summary = Static(id="summary", markup=False)
        self.headings.update(_HEADINGS)

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return _thermometer(snapshot) is not None

    def compose(self) -> ComposeResult:
        yield self.summary
        yield self.form
        yield self.headings
        yield self.table

    def show_results(self, snapshot: Snapshot) -> None:
        self.snapshot, result = snapshot, ground(snapshot)
        reference = snapshot.settings.reference_hole or "none; type its name and press F6"
        self.summary.update(f"Reference hole: {printable(reference)}\n{summary(result)}")
        latest = sorted(result.holes, key=lambda name: -result.holes[name].readings[-1].id)
        self.show_rows(latest, partial(self._line, result))

    def _line(self, result: Ground, name: str) -> str:
        hole, zone = result.holes[name], self.snapshot.settings.zone
        last = hole.readings[-1]
        return _ROW.format(
            printable(name),
            "" if last.has("no-time") else local(last.time_s, zone, "%m-%d %H:%M"),
            *(fixed(one, 2) for one in (hole.measured_c, hole.change_c, hole.height_c)),
            fixed(hole.corrected_c, 2),
            " ".join(("WARM",) * bool(result.is_anomalous(hole)) + hole.flags),
        )

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        return next((one for one in ("station", "temperature") if not texts[one].strip()), None)

    def save(self, texts: dict[str, str]) -> None:
        if (meter := _thermometer(self.snapshot)) is None:
            raise InputError("the survey has no thermometer; add one with F2")
        ids = save_ground_entry(self.recorder, meter, texts)
        saved = readings_by_id(self.recorder.store, ids)[0]
        self.start_entry({}, f"Saved {saved.station}, {saved.value:.2f} °C")

    def undo(self) -> tuple[Mapping[str, str], str]:
        own = [one for one in self.snapshot.readings(QUANTITY) if one.line is None]
        if not own:
            raise InputError("no hole was typed here")
        texts = amending.undo_entry(self.recorder.store, last := own[-1])
        return texts, f"Voided {last.station}, {last.value:.2f} °C. Enter takes it anew."

    def action_reference(self) -> None:
        if name := self.snapshot.settings.reference_hole:
            self.go_to_station(name, "temperature")

    def action_make_reference(self) -> None:
        with self.form.reporting():
            texts = self.form.texts()
            name = typed.name(texts["station"], "the reference hole")
            change_settings(self.recorder.store, {"reference_hole": name})
            self.start_entry(texts, f"{name} is the reference hole")
            self.post_message(self.Changed())


def _thermometer(snapshot: Snapshot) -> Instrument | None:
    """The one that read the latest hole, or else the first that travels and is read by eye."""
    if readings := snapshot.readings(QUANTITY):
        return snapshot.instruments.get(readings[-1].instrument)
    by_eye = [one for one in snapshot.instruments_of("thermometer") if not one.port]
    return next((one for one in by_eye if one.role != "base"), None)


TAB = GroundTab
