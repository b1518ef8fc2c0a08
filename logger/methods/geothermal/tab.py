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
from tieback.logger.screens.tab import EntryTab, marks
from tieback.logger.screens.table import Column, Line, Row
from tieback.logger.survey import amending
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved, readings_by_id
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
_COLUMNS = (
    Column("Hole", is_text=True),
    Column("Last read", 1),
    Column("Readings", 4),
    Column("Measured"),
    Column("Change", 2),
    Column("Height", 3),
    Column("Corrected"),
    Column("Note", 5, is_text=True),
)


class GroundTab(EntryTab):
    TITLE, ORDER = "Ground", 45
    FIRST_FIELD, QUANTITIES = "station", (QUANTITY,)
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
        Binding("f5", "reference", "Ref.", tooltip="Reference hole: put its name in the form"),
        Binding("f6", "make_reference", "Make ref.", tooltip="Make this hole the reference hole"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.summary = Static(id="summary", markup=False)

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return _thermometer(snapshot) is not None

    def compose(self) -> ComposeResult:
        yield self.summary
        yield self.form
        yield self.table

    def show_results(self, snapshot: Snapshot) -> None:
        self.snapshot, result = snapshot, ground(snapshot)
        reference = snapshot.settings.reference_hole or "none; type its name and press F6"
        self.summary.update(f"Reference hole: {printable(reference)}\n{summary(result)}")
        latest = sorted(result.holes, key=lambda name: -result.holes[name].readings[-1].id)
        rows = [Row(result.holes[one].readings, partial(self._line, result, one)) for one in latest]
        self.show_table(_COLUMNS, rows)

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        when = local(reading.time_s, self.snapshot.settings.zone, "%m-%d %H:%M")
        return {
            "Hole": str(reading.station),
            "Last read": "" if reading.has("no-time") else when,
            "Measured": fixed(reading.value, 2),
            "Note": reading.stamps.get("note", ""),
        }

    def _line(self, result: Ground, name: str) -> Line:
        hole = result.holes[name]
        cells = {
            **self.bare_cells(hole.readings[-1]),
            "Measured": fixed(hole.measured_c, 2),
            "Change": fixed(hole.change_c, 2),
            "Height": fixed(hole.height_c, 2),
            "Corrected": fixed(hole.corrected_c, 2),
            "Readings": str(len(hole.readings)),
        }
        warm = ["WARM"] * bool(result.is_anomalous(hole))
        return Line(cells, [*warm, *hole.flags, *marks(hole.readings[-1])])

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
