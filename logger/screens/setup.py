"""Setting up a survey on the screen: its zone, its instruments and the base."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar
from zoneinfo import available_timezones

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.events import DescendantFocus
from textual.screen import Screen
from textual.widgets import Input, Static

from tieback.drivers.catalogue import MODELS, Model, models_named
from tieback.drivers.errors import InputError
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.times import parse_zone, zone_name
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.asking import ChoiceDialog, Dialog
from tieback.logger.screens.calibration import TableDialog
from tieback.logger.screens.first_reading import FirstReading
from tieback.logger.screens.form import AlarmLine, Field, Form, SteadyFooter
from tieback.logger.screens.picking import PortDialog, found_ports, pick_file
from tieback.logger.survey.drafts import USUAL_BASE, Draft, base_texts, save_base, table_text
from tieback.logger.survey.formats import printable
from tieback.logger.survey.instruments import read_instruments
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.definitions import read_definitions
from tieback.logger.survey.times import local

Answer = TypeVar("Answer")

_SURVEY = (
    Field("timezone", "Time zone", hint="The crew's zone: a city, such as Manila, or UTC+8."),
    Field("crs", "Grid system", hint="Only to type eastings and northings, such as EPSG:32648."),
    Field(
        "instrument", "Instrument", hint="Enter lists them by maker. Or type a word, such as GEM."
    ),
)
_INSTRUMENT = (
    Field("name", "  name", hint="Such as G565. A new name adds one; a known name changes it."),
    Field("role", "  rover or base", hint="A rover travels. A base stays in one place."),
    Field("port", "  port", hint="Enter lists the adapters. Or type COM3 or socket://HOST:PORT."),
    Field("port_settings", "  port settings", hint="Only if they were changed: 4800, or 4800 7E1."),
    Field("calibration", "  calibration", hint="Enter, to type the table or pick its file."),
    Field(
        "sensor_offset",
        "  sensor offset, m",
        hint="From the point that its height is measured to, up to the sensor, if known.",
    ),
)
_BASE = (
    Field("base", "Base station", hint="Where each loop begins and ends. It may be left empty."),
    Field("gravity", "  gravity, mGal", hint="If it is empty, results are relative to the base."),
    Field("elevation", "  elevation, m", hint="Anomalies and altimeter heights need it."),
    Field(
        "position", "  position", hint="Latitude and longitude, as 18.03 102.65. The tide needs it."
    ),
)
_ONLY_FILES = "None now: I will import files (Scintrex, Burris, Syscal, sheets...)"


class SetupScreen(Screen[bool]):
    """Nothing is written until the whole page is saved, with every instrument typed on it."""

    AUTO_FOCUS = None
    DEFAULT_CSS = """
    SetupScreen > Form { max-height: 70%; overflow-y: auto; }
    SetupScreen > Form Label { width: 22; }
    SetupScreen > Form > .status { dock: bottom; }
    SetupScreen > Form Input > .input--placeholder { color: #505050; text-style: not bold italic; }
    """
    BINDINGS = [
        Binding("ctrl+s,f2", "save", "Save"),
        Binding("ctrl+o", "choose", "List"),
        Binding("ctrl+n,f5", "new_instrument", "Add instrument"),
        Binding("ctrl+l,f4", "next_instrument", "Next instrument"),
        Binding("ctrl+r", "ask", show=False),
        Binding("pagedown", "page(1)", show=False, priority=True),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("escape", "leave", "Cancel", key_display="Esc"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__()
        self._recorder, self._store = recorder, recorder.store
        most_options = max(len(load_driver(name).options) for name in NAMES)
        self._spare_keys = self._option_keys = [f"spare {row}" for row in range(most_options)]
        options = [Field(key, "") for key in self._option_keys]
        self.form = Form(*([field] for field in (*_SURVEY, *_INSTRUMENT, *options, *_BASE)))
        self.first_reading, self.about = FirstReading(recorder), Static(markup=False)
        self._drafts = [Draft.of(one) for one in read_instruments(self._store).values()]
        self._drafts = self._drafts or [Draft()]
        self._draft = self._drafts[0]
        self._base_name = ""
        self._warned: list[str] = []
        self._field = ""  # the one that had the focus last
        self._is_leaving = False

    @property
    def _instrument_keys(self) -> list[str]:
        return [*(field.key for field in _INSTRUMENT), *self._option_keys]

    def compose(self) -> ComposeResult:
        yield Static("Set up. Enter moves on, and saves from the last field.", classes="heading")
        yield AlarmLine()
        yield self.form
        yield self.first_reading
        with VerticalScroll(id="about", can_focus=False):
            yield self.about
        yield SteadyFooter()

    def on_mount(self) -> None:
        settings = read_definitions(self._store, "setting").get("survey", {})
        self.form.fill({key: settings.get(key) or "" for key in ("timezone", "crs")})
        for key, default in (("role", "rover"), ("base", USUAL_BASE)):
            self.form.inputs[key].placeholder = default
        self._show_base(next(iter(read_stations(self._store)), ""))
        self._show(self._draft)
        self._go_to("timezone")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self._is_leaving

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        if (key := str(event.widget.name)) != self._field and event.widget is self.focused:
            self._follow_typing()
            self._field = key
            self._explain()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        if not self.is_active or self._is_leaving:
            return
        key, text = event.key, event.texts[event.key].strip()
        if key == "instrument" and not (self._draft.model and text == self._draft.model.title):
            self._choose_model(text)
        elif key in ("port", "calibration") and not text:
            self.action_choose()
        elif key == "position":
            self.action_save()
        else:
            with self.form.reporting("NOT TAKEN"):
                if key == "timezone":
                    self.form.fill({key: zone_name(text)})
                self._move_on()

    def action_choose(self) -> None:
        """Open the list that belongs to the field."""
        if self._field == "timezone":
            zones = [(zone, zone) for zone in sorted(available_timezones()) if "Etc/" not in zone]
            self._ask(ChoiceDialog("Which time zone?", zones), partial(self._take, "timezone"))
        elif self._field == "instrument":
            self._choose_model("")
        elif self._field == "port":
            self._ask(PortDialog(self._recorder), partial(self._take, "port"))
        elif self._field == "calibration":
            self._choose_calibration()
        else:
            self.form.say("This field has no list.")

    def action_new_instrument(self) -> None:
        self._follow_typing()
        self._show(Draft())
        self._go_to("instrument")
        self._choose_model("")

    def action_next_instrument(self) -> None:
        self._follow_typing()
        self._show(self._drafts[(self._drafts.index(self._draft) + 1) % len(self._drafts)])
        self._go_to("name" if self._draft.model else "instrument")

    def action_ask(self) -> None:
        self._follow_typing()
        self.first_reading.ask()

    def action_page(self, pages: int) -> None:
        panel = self.query_one("#about")
        panel.scroll_relative(y=pages * panel.size.height, animate=False)

    def action_leave(self, is_saved: bool = False) -> None:
        self._is_leaving = True
        self.first_reading.close(lambda: self.dismiss(is_saved))

    def action_save(self) -> None:
        self._follow_typing(may_listen=False)
        texts = {key: text.strip() for key, text in self.form.texts().items()}
        with self.form.reporting():
            with self._store.transaction():
                change_settings(self._store, {key: texts[key] for key in ("timezone", "crs")})
                if texts["instrument"] and texts["instrument"] != self._draft.title:
                    raise InputError("choose the instrument: press Enter in its field")
                warnings = [line for draft in self._drafts for line in self._save_draft(draft)]
                save_base(self._store, texts)
                if warnings and warnings != self._warned:
                    self._warned = warnings
                    raise InputError(f"{'; '.join(warnings)}. If that is right, save again.")
            self.action_leave(is_saved=True)

    def _save_draft(self, draft: Draft) -> list[str]:
        try:
            return draft.save(self._store) if draft.model and draft.is_changed else []
        except InputError:
            if draft is not self._draft:
                self._show(draft)
            raise

    def _ask(self, dialog: Dialog[Answer], answered: Callable[[Answer], None]) -> None:
        def ended(answer: Answer | None) -> None:
            if answer is not None:
                answered(answer)

        self.app.push_screen(dialog, ended)

    def _choose_model(self, words: str) -> None:
        named = models_named(words)
        if len(named) == 1:
            self._take_model(named[0])
            return
        choices = [(one.title, partial(self._take_model, one)) for one in named or MODELS]
        choices.append((_ONLY_FILES, partial(self._take_model, None)))
        self._ask(ChoiceDialog("Which instrument?", choices), lambda take: take())

    def _take_model(self, model: Model | None) -> None:
        draft = self._draft
        # What was typed for one kind of instrument is no start for another.
        if draft.text("name") and draft.kind != (model and model.kind):
            draft = Draft()
        draft.change_model(model)
        self._show(draft)
        self._go_to("name" if model else "base")

    def _choose_calibration(self) -> None:
        draft = self._draft

        def typed(table: Sequence[Sequence[float]]) -> None:
            draft.table = table
            self._take("calibration", table_text(table))

        def type_rows() -> None:
            self._ask(TableDialog(draft.text("name"), draft.table or ()), typed)

        def pick() -> None:
            start = self.form.texts()["calibration"]
            pick_file(self.app, "Table file", start, partial(self._take, "calibration"))

        def type_factor() -> None:
            self.form.inputs["calibration"].select_all()
            self.form.say("Type the factor, in mGal for one unit of the dial, such as 1.0452.")

        choices = [
            ("Type rows of the table from the maker's sheet (model G)", type_rows),
            ("Pick a file that holds the table", pick),
            ("One factor for the whole dial (model D, Worden; 1 if it shows mGal)", type_factor),
        ]
        self._ask(ChoiceDialog("How is it calibrated?", choices), lambda way: way())

    def _take(self, key: str, value: str | Path) -> None:
        self.form.fill({key: str(value)})
        self._move_on()

    def _move_on(self) -> None:
        self._follow_typing()
        self.focus_next(Input)

    def _go_to(self, key: str) -> None:
        self._field = key
        self.set_focus(self.form.inputs[key])
        self.form.inputs[key].select_all()
        self._explain()

    def _follow_typing(self, may_listen: bool = True) -> None:
        """Take the fields into the draft, and follow a change of name or port."""
        draft, texts = self._draft, self.form.texts()
        if texts["base"].strip() != self._base_name:
            self._show_base(texts["base"].strip())
        name = texts["name"].strip()
        if name and name != printable(draft.text("name")) and (other := self._named(name)):
            self._show(other)
            return
        # A field that shows a stand-in for a tab or the like must not replace it.
        draft.texts |= {
            key: texts[key]
            for key in draft.fields
            if texts[key] != printable(draft.texts.get(key, "")) and (key != "name" or name)
        }
        self._show_rows()
        if may_listen:
            self.first_reading.follow(draft, texts, is_port_named=self._field == "port")

    def _named(self, name: str) -> Draft | None:
        """The instrument that a newly typed name means, unless that is the one on the page."""
        draft, known = self._draft, {one.text("name"): one for one in self._drafts}
        if name in known or not draft.saved:
            return known.get(name)
        return Draft(draft.model, {"name": name})  # its calibration and port are its own

    def _show(self, draft: Draft) -> None:
        """A new draft that has no name is dropped as it is left."""
        kept = [one for one in self._drafts if one is draft or one.text("name")]
        self._drafts, self._draft = kept if draft in kept else [*kept, draft], draft
        keys = [*draft.driver.options, *self._spare_keys[len(draft.driver.options) :]]
        fields = [Field(key, f"  {key.replace('_', ' ')}") for key in keys]
        self.form.reuse_rows(self._option_keys, fields)
        self._option_keys = keys
        texts = {key: draft.texts.get(key, "") for key in self._instrument_keys}
        self.form.fill({"instrument": draft.title, **texts})
        for key in draft.options:
            self.form.inputs[key].placeholder = draft.meaning(key)
        settled = draft.model.options if draft.model else {}
        self.form.inputs["port_settings"].placeholder = str(draft.driver.port_settings(settled))
        self.first_reading.forget()
        self._show_rows()

    def _show_rows(self) -> None:
        fields = self._draft.fields
        for key in self._instrument_keys:
            self.form.show_row(key, key in fields)
        has_gravimeter = any(one.kind == "gravimeter" for one in self._drafts)
        self.form.show_row("gravity", has_gravimeter or bool(self.form.texts()["gravity"]))

    def _show_base(self, name: str) -> None:
        """What was typed for a new base stays when its name is changed."""
        known, texts = read_stations(self._store), base_texts(self._store, name)
        if name in known or self._base_name in known:
            self.form.fill({"base": name, **texts})
        self._base_name = name

    def _explain(self) -> None:
        if self._field in self._draft.options:
            self.form.say(self._draft.meaning(self._field))
        self.about.update("\n".join(map(printable, self._notes())))
        self.query_one("#about").scroll_home(animate=False)

    def _notes(self) -> Iterator[str]:
        draft = self._draft
        if self._field == "crs" and (zone := self.form.texts()["timezone"]):
            try:
                now = local(self._recorder.clock.utc_s(), parse_zone(zone), "%H:%M on %Y-%m-%d")
                yield f"It is now {now} there. If not, correct the zone or the laptop's clock."
            except InputError as error:
                yield str(error)
        elif self._field in ("port", "port_settings"):
            found = [text for text, _ in found_ports(self._recorder)]
            yield from [f"Found: {text}" for text in found] or ["No adapter is found."]
            facts = draft.driver.facts()
            yield from (f"{key}: {facts[key]}" for key in ("Wiring", "Unknown") if key in facts)
        else:
            for one in self._drafts:
                if name := one.text("name"):
                    yield f"{name}: {one.title}{' (not saved yet)' * one.is_changed}"
