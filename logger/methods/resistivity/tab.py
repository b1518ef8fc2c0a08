"""The resistivity tab: spacing plan, trigger, entry form and curve."""

from collections.abc import Mapping

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Input, Static

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.methods.resistivity import entry, panels
from tieback.logger.methods.resistivity.alarms import KeyGuard, Transmitters
from tieback.logger.methods.resistivity.panels import HELP_TEXT
from tieback.logger.methods.resistivity.plan import (
    Step,
    parse_plan,
    parse_step,
    read_plan_texts,
    save_plan,
)
from tieback.logger.methods.resistivity.points import QUANTITIES, layout_of, measurements
from tieback.logger.methods.resistivity.soundings import reduce_sounding
from tieback.logger.methods.resistivity.widgets import EntryForm, PlanForm, SoundingView
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.form import Form
from tieback.logger.screens.tab import EntryTab
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved

_CURRENT_KEY = "f8"


class ResistivityTab(EntryTab):
    TITLE, ORDER, HELP_TEXT = "Resistivity", 40, HELP_TEXT
    FIRST_FIELD, QUANTITIES = "resistance", QUANTITIES
    KEY_ONLY = ("measure",)
    DEFAULT_CSS = """
    ResistivityTab #transmitter { height: auto; padding: 0 1; text-style: bold; }
    ResistivityTab #transmitter.fail { height: 3; content-align: center middle; }
    """
    BINDINGS = [
        Binding(_CURRENT_KEY, "measure", "CURRENT", tooltip="Send current"),
        Binding("escape", "stop", show=False),
        Binding("f4", "view", show=False, tooltip="View: the plot alone, the table, or both"),
        Binding("f5", "widen", show=False, tooltip="Widen MN at the last AB/2"),
        Binding("f6", "plan", "Plan", tooltip="Plan: the array and its spacings"),
        Binding("f7", "meter", show=False, tooltip="Meter: change to the next"),
        Binding("pageup", "step(-1)", show=False, priority=True),
        Binding("pagedown", "step(1)", show=False, priority=True),
    ]

    form: EntryForm

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form, self.plan_form, self.view = EntryForm(), PlanForm(), SoundingView(self.table)
        self.banner = Static(id="transmitter", markup=False)
        self.transmitters, self.key_guard = Transmitters(recorder), KeyGuard()
        self.plan = parse_plan(read_plan_texts(recorder.store))
        self.sounding = reduce_sounding("", [])

        self._streamed: Reading | None = None

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(snapshot.instruments_of("resistivity"))

    @property
    def meters(self) -> list[Instrument]:
        """Those on a cable first. A voltmeter stands for its ammeter too."""
        own = [one for one in self.recorder.instruments.values() if one.kind == "resistivity"]
        meters = [one for one in own if one.option_values.get("measures") != "amperes"] or own
        return sorted(meters, key=lambda one: not one.port) or [Instrument("(no meter)")]

    @property
    def meter(self) -> Instrument:
        return self.meters[self.meter_index % len(self.meters)]

    def compose(self) -> ComposeResult:
        self.plan_form.display = False
        yield self.banner
        yield self.form
        yield self.plan_form
        yield self.view

    def on_mount(self) -> None:
        self.form.show_array(self.plan.array)
        taken = entry.taken_here(self.snapshot)
        names = [str(one.station) for one in taken] or [*measurements(self.snapshot).by_station]
        self.form.fill({"station": names[-1] if names else "VES1"})
        self.show_results(self.snapshot)
        self._offer_next()
        self.form.say("Lay out this spacing. Type R, or V and I, and press Enter.")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("measure", "undo", "widen", "step", "list") and self.plan_form.display:
            return False
        return action != "measure" or self.transmitters.can_trigger(self.meter)

    def entered(self) -> None:
        planning = self.plan_form.display
        (self.plan_form.inputs["array"] if planning else self.form.inputs["resistance"]).focus()

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        return panels.bare_cells(reading, self.snapshot.settings.zone)

    def lists(self, reading: Saved) -> bool:
        return reading.station == self.sounding.name

    def turn_to(self, reading: Saved) -> None:
        self._show_plan_form(False)
        if not self.lists(reading):
            self.form.fill({"station": str(reading.station)})
            self._follow_name()

    def enter_table(self) -> None:
        self.view.show_table()
        super().enter_table()

    def alarms(self) -> list[Alarm]:
        return self.transmitters.alarms()

    def show_results(self, snapshot: Snapshot) -> None:
        self.snapshot, name = snapshot, self.form.inputs["station"].value.strip()
        self.sounding = reduce_sounding(name, measurements(snapshot).by_station.get(name, []))
        rows = panels.rows(self.sounding, snapshot.settings.zone)
        self.show_table(panels.columns(self.sounding), rows)
        self.view.show(self.sounding)

    def show_live(self) -> None:
        with self.form.reporting():
            self._follow_measurement()
        self._offer_streamed()
        text, danger = self._banner()
        if text != self.banner.content:
            self.banner.update(text)
            self.banner.set_class(danger, "fail")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._follow_name()

    def _follow_name(self) -> None:
        if self.form.inputs["station"].value.strip() != self.sounding.name:
            untouched = self._step_shown() == self.plan.next_step(self._steps_read())
            self.show_results(self.snapshot)
            if untouched:
                self._offer_next()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        """Textual also calls the entry form's handler, in `EntryTab`."""
        if event.key in self.plan_form.inputs:
            self._save_plan()

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        filled = [one for one in entry.VALUE_FIELDS if texts[one].strip()]
        return {(): "resistance", ("millivolts",): "milliamperes"}.get(tuple(filled))

    def save(self, texts: dict[str, str]) -> None:
        blank = entry.blank_reading(self.recorder, self.plan.array, texts)
        entry.save_typed(self.recorder, self.meter.name, blank, texts)
        self._after_saving(blank)
        self.form.go_to("millivolts" if texts["millivolts"].strip() else "resistance")

    def undo(self) -> tuple[Mapping[str, str], str]:
        texts = entry.undo_last(Snapshot(self.recorder.store), self.sounding.name)
        self.transmitters.forward = None
        texts = self.form.texts() | texts | {"station": self.sounding.name}
        return texts, "Voided the last reading. Its spacing is back in the form."

    def action_undo(self) -> None:
        super().action_undo()
        if self.form.texts()["millivolts"]:
            self.form.go_to("millivolts")

    def on_key(self, event: events.Key) -> None:
        if event.key == _CURRENT_KEY:
            self.key_guard.pressed(event.time)

    def action_measure(self) -> None:
        if not self.key_guard.take():
            return
        with self.form.reporting("NOT MEASURED"):
            blank = entry.blank_reading(self.recorder, self.plan.array, self.form.texts())
            self.transmitters.measure(self.meter, blank)
            self.form.say("Measuring.")
        self.show_live()
        self.post_message(self.Changed())  # the alarm line must not wait for its timer

    def action_stop(self) -> None:
        """The app has already sent the off command."""
        self.transmitters.forward = None
        self._show_plan_form(False)

    def action_step(self, by: int) -> None:
        if self.table.has_focus:
            self.table.page(by)
        elif self.plan.spacings:
            step = self.plan.beside(self._steps_read(), self._step_shown(), by)
            self.form.fill(entry.step_texts(step))

    def action_widen(self) -> None:
        with self.form.reporting("NOT WIDENED"):
            read = self._steps_read()
            if self.plan.array != "schlumberger" or not read:
                raise InputError("MN is widened at the last point of a Schlumberger sounding")
            self.form.fill(entry.step_texts(self.plan.widened(read[-1])))
            self.form.say("Move M and N out, and read the last AB/2 again for the overlap.")

    def action_plan(self) -> None:
        self._show_plan_form(not self.plan_form.display)

    def action_view(self) -> None:
        self.view.next_view()
        if self.table.has_focus and not self.table.display:
            self.entered()

    def action_meter(self) -> None:
        self.meter_index += 1
        self.transmitters.forward = None
        self.form.say(f"Now reading {self.meter.name}")
        self.refresh_bindings()

    def _banner(self) -> tuple[str, bool]:
        states, meter = self.transmitters.states(), self.meter
        if any(state.is_danger for state in states.values()):
            return panels.danger_banner(states.values(), self.transmitters.prompt(meter)), True
        if self.plan_form.display:
            return "Spacing plan: Enter keeps it, Esc leaves it as it was", False
        caution, several = self.transmitters.caution(meter), len(self.meters) > 1
        return panels.quiet_banner(states, meter.name, caution, self.plan.array, several), False

    def _follow_measurement(self) -> None:
        if (outcome := self.transmitters.finished()) is None:
            return
        if outcome.failure:
            self.form.say(f"NOT MEASURED: {outcome.failure}. F8 tries again.", is_alarm=True)
            self.app.bell()
        elif self.transmitters.forward:
            self.form.say("Read one way. Now REVERSE the current and press F8.")
        else:
            self._after_saving(outcome.reading)
            self.post_message(self.Changed())

    def _offer_streamed(self) -> None:
        """A meter that only prints its resistance has it put in the form, for Enter to file."""
        last = self.recorder.live[self.meter.name].last if self.meter.driver == "line" else None
        if last and last is not self._streamed:
            offered = f"{self._streamed.value:.10g}" if self._streamed else ""
            if self.form.inputs["resistance"].value in ("", offered):
                self.form.fill({"resistance": f"{last.value:.10g}"})
            self._streamed = last

    def _after_saving(self, blank: Reading) -> None:
        before = {point.layout: point.flags for point in self.sounding.points}
        cleared = dict.fromkeys((*entry.VALUE_FIELDS, "air_temperature", "position"), "")
        self.form.fill({**cleared, "station": str(blank.station)})
        self.show_results(Snapshot(self.recorder.store))
        self._offer_next()
        finished = bool(self.plan.spacings) and not self.form.inputs["spacing"].value
        layout = layout_of(blank.details or {})
        message, is_alarm = panels.saved_message(self.sounding, layout, before)
        self.form.say(message + (" The plan is done." if finished else ""), is_alarm)
        if is_alarm:
            self.app.bell()

    def _save_plan(self) -> None:
        with self.plan_form.reporting():
            self.plan = save_plan(self.recorder.store, self.plan_form.texts())
            self.form.show_array(self.plan.array)
            self._offer_next()
            self._show_plan_form(False)
            if self.sounding.points and self.sounding.array != self.plan.array:
                self.form.go_to("station")
                self.form.say("Another array: give this sounding a name of its own.")

    def _show_plan_form(self, shown: bool) -> None:
        if shown == self.plan_form.display:
            return
        self.plan_form.display, self.form.display = shown, not shown
        if shown:
            self.plan_form.open(read_plan_texts(self.recorder.store))
        self.entered()
        self.refresh_bindings()
        self.show_live()

    def _steps_read(self) -> list[Step]:
        readings = measurements(self.snapshot).by_station.get(self.sounding.name, [])
        return entry.steps_read(readings, self.plan.array)

    def _step_shown(self) -> Step | None:
        texts = self.form.texts()
        try:
            return parse_step(self.plan.array, texts["spacing"], texts["dipole"], texts["centre"])
        except InputError:
            return None

    def _offer_next(self) -> None:
        self.form.fill(entry.step_texts(self.plan.next_step(self._steps_read())))


TAB = ResistivityTab
