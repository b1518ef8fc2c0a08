"""Setting up a survey on the screen: its zone, an instrument and the base."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from serial.tools.list_ports import comports
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Footer, Input, Static

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.driver import PORT_OPTIONS, Driver
from tieback.drivers.errors import InputError
from tieback.drivers.readings import KINDS
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.units import QUANTITY_OF_KIND, typed_value, unit_names
from tieback.logger.screens.form import AlarmLine, Field, Form
from tieback.logger.survey.formats import printable
from tieback.logger.survey.instruments import Instrument, save_instrument
from tieback.logger.survey.settings import change_settings, read_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.definitions import read_definitions
from tieback.logger.survey.store.file import Store

_OPTION = re.compile(r"""(\w+)=(?:"(.*?)"|'(.*?)'|((?!["'])\S*))(?:\s+|$)""")


def _fields() -> list[Field]:
    ports = ", ".join(port.device for port in comports()) or "none"
    described = (
        ("timezone", "Time zone", "The crew's zone: a city, such as Manila, or UTC+8."),
        ("crs", "Grid system", "Only to type eastings and northings, such as EPSG:32648."),
        ("name", "Instrument", "Such as G565. A new name adds one; a known name changes it."),
        ("driver", "  driver", "manual is read by eye. The others are listed below."),
        ("kind", "  kind", f"One of {', '.join(KINDS)}."),
        ("role", "  role", "rover travels; base stays put and records."),
        ("port", "  port", f"Empty if read by eye. Ports found: {ports}."),
        (
            "calibration",
            "  calibration",
            "A gravimeter's table file (model G) or factor (model D).",
        ),
        ("options", "  options", "KEY=VALUE, with blanks between. The driver's are listed below."),
        ("base", "Base station", "Where each loop begins and ends. It may be left empty."),
        (
            "gravity",
            "  gravity, mGal",
            "Empty if not known: results are then relative to the base.",
        ),
        ("elevation", "  elevation, m", "Anomalies and altimeter heights need it."),
        ("position", "  position", "Latitude and longitude, as 18.03 102.65. The tide needs it."),
    )
    return [Field(key, f"{label:<16}", None, hint) for key, label, hint in described]


def _calibration(text: str) -> dict[str, Any]:
    if typed.is_number(text.replace(",", ".")):
        return {"factor": typed.number(text, "factor", 0.001, 1000)}
    return {"table_file": Path(text.strip('"')).expanduser()} if text else {}


class SetupScreen(Screen[bool]):
    BINDINGS = [
        Binding("f2", "save", "Save"),
        Binding("f4", "next_instrument", "Next instrument"),
        Binding("f5", "new_instrument", "New instrument"),
        Binding("pagedown", "page(1)", "More", key_display="PgDn", priority=True),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("escape", "dismiss(False)", "Cancel", key_display="Esc"),
    ]

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self.form = Form(*([field] for field in _fields()))
        self.about = Static(markup=False)
        self._known = Snapshot(store).instruments
        self._shown: dict[str, str] = {}

    def compose(self) -> ComposeResult:
        yield Static("Set up. Enter moves on, and saves from the last field.", classes="heading")
        yield AlarmLine()
        yield self.form
        with VerticalScroll(id="about", can_focus=False):
            yield self.about
        yield Footer()

    def on_mount(self) -> None:
        snapshot = Snapshot(self._store)
        settings = read_definitions(self._store, "setting").get("survey", {})
        self._show({key: settings.get(key, "") for key in ("timezone", "crs")})
        self._show({"driver": "manual", "kind": "gravimeter", "role": "rover"})
        self._show_instrument(next(iter(snapshot.instruments), ""))
        self._show_base(next(iter(snapshot.stations), ""))

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.name in ("driver", "kind"):
            self._fit_to_driver()

    def on_descendant_focus(self) -> None:
        self._fit_to_driver()

    def on_input_blurred(self) -> None:
        texts = self.form.texts()
        if texts["name"] != self._shown["name"]:
            self._show_instrument(texts["name"])
        if texts["base"] != self._shown["base"]:
            self._show_base(texts["base"])

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if event.key == "position":
            self.action_save()
        else:
            self.focus_next()

    def action_save(self) -> None:
        texts = {key: text.strip() for key, text in self.form.texts().items()}
        with self.form.reporting():
            with self._store.transaction():
                change_settings(self._store, {key: texts[key] for key in ("timezone", "crs")})
                self._save_instrument(texts)
                if any(texts[key] for key in ("base", "gravity", "elevation", "position")):
                    self._save_base(texts)
            self.dismiss(True)

    def action_next_instrument(self) -> None:
        names, shown = list(self._known), self._shown["name"].strip()
        if names:
            self._show_instrument(
                names[(names.index(shown) + 1) % len(names) if shown in names else 0]
            )
            self.form.inputs["name"].focus()

    def action_new_instrument(self) -> None:
        self._show_instrument("")
        self.form.inputs["name"].focus()

    def action_page(self, pages: int) -> None:
        panel = self.query_one("#about")
        panel.scroll_relative(y=pages * panel.size.height, animate=False)

    def _fit_to_driver(self) -> None:
        """Ask only what this instrument needs, and explain its driver."""
        texts = {key: text.strip().lower() for key, text in self.form.texts().items()}
        driver = load_driver(texts["driver"]) if texts["driver"] in NAMES else None
        if driver and driver.kind and driver.kind != texts["kind"]:
            self.form.fill({"kind": driver.kind})
        is_gravimeter = texts["kind"] == "gravimeter"
        self.form.show_row("calibration", is_gravimeter)
        self.form.show_row("gravity", is_gravimeter or bool(texts["gravity"]))
        focus = self.focused.name if self.focused else None
        notes = driver_notes(str(focus), driver, texts["kind"], self._known.values())
        if notes != self.about.content:
            self.about.update(notes)
            self.query_one("#about").scroll_home(animate=False)

    def _show(self, texts: Mapping[str, str]) -> None:
        self._shown.update(texts)
        self.form.fill(texts)

    def _show_instrument(self, name: str) -> None:
        if one := self._known.get(name.strip()):
            calibration = "(table)" if one.table else str(one.factor or "")
            options = join_options(one.options)
            self._show({"driver": one.driver, "kind": one.kind or "", "role": one.role})
            self._show({"port": one.port or "", "calibration": calibration, "options": options})
        elif self._shown.get("name", "").strip() in self._known:
            self._show({"driver": "manual", "role": "rover"})
            self._show(dict.fromkeys(("port", "calibration", "options"), ""))
        self._show({"name": name})

    def _show_base(self, name: str) -> None:
        known = Snapshot(self._store).stations
        if name.strip() in known or self._shown.get("base") in known:
            given = known.get(name.strip(), {})
            keys = ("gravity_mgal", "elevation_m", "latitude", "longitude")
            gravity, elevation, *place = (str(given.get(key, "")) for key in keys)
            self._show({"gravity": gravity, "elevation": elevation})
            self._show({"position": " ".join(place).strip()})
        self._show({"base": name})

    def _save_instrument(self, texts: Mapping[str, str]) -> None:
        before = self._known.get(texts["name"])
        keys = ("name", "driver", "kind", "role", "port", "calibration", "options")
        if before and all(texts[key] == self._shown.get(key) for key in keys):
            return
        driver = load_driver(texts["driver"])
        dropped = dict.fromkeys(before.options if before else (), "")
        kind = driver.kind or typed.choice(texts["kind"], "kind", *KINDS)
        calibration = texts["calibration"]
        if texts["name"] in self._known and calibration == self._shown.get("calibration"):
            calibration = ""  # not touched, so the stored one stays
        saved = save_instrument(
            self._store,
            texts["name"],
            driver=driver.name,
            kind=kind,
            role=texts["role"],
            port=texts["port"],
            options=dropped | split_options(texts["options"]),
            **(_calibration(calibration) if kind == "gravimeter" else {}),
        )
        if driver.protocol and not saved.port:
            raise InputError(f"driver {driver.name} needs a port")
        if saved.kind == "gravimeter" and not (saved.table or saved.factor):
            raise InputError("calibration: give the meter's table file, or its factor")

    def _save_base(self, texts: Mapping[str, str]) -> None:
        values: dict[str, float | None] = {"latitude": None, "longitude": None}
        if texts["position"]:
            crs = read_settings(self._store).crs
            values["latitude"], values["longitude"] = parse_position(texts["position"], crs)
        for key, unit in (("gravity", "mgal"), ("elevation", "m")):
            values[f"{key}_{unit}"] = typed_value(texts[key], key) if texts[key] else None
        save_station(self._store, texts["base"], values)


def driver_notes(
    field: str, driver: Driver | None, kind: str, instruments: Iterable[Instrument]
) -> str:
    if field == "driver" or driver is None:
        lines = _drivers_by_kind()
    elif field == "options":
        lines = _options(driver, kind)
    elif field in ("kind", "role", "port"):
        facts = driver.facts()
        lines = [driver.summary]
        lines += [f"{key}: {facts[key]}" for key in ("Port", "Wiring", "Unknown") if key in facts]
    else:
        lines = [
            f"{one.name}: {one.role} {one.kind}, {one.driver} {one.port or ''}"
            for one in instruments
        ]
    return "\n".join(map(printable, lines))


def _drivers_by_kind() -> list[str]:
    names: dict[str, list[str]] = {}
    for driver in map(load_driver, NAMES):
        names.setdefault(driver.kind or "any kind", []).append(driver.name)
    return [f"{kind:<14}{', '.join(drivers)}" for kind, drivers in names.items()]


def _options(driver: Driver, kind: str) -> list[str]:
    described = {key: str(option) for key, option in driver.options.items()}
    if driver.name == "line" and kind in QUANTITY_OF_KIND:
        described["unit"] = f"{unit_names(QUANTITY_OF_KIND[kind]) or 'deg'} (required)"
    lines = [f"{key}: {text}" for key, text in described.items()]
    if driver.protocol:
        lines.append(f"{', '.join(PORT_OPTIONS)}: to change {driver.port}")
    return lines


def split_options(text: str) -> dict[str, str]:
    options, rest = {}, text.strip()
    while rest:
        if not (found := _OPTION.match(rest)):
            raise InputError(f'options: write {rest!r} as KEY=VALUE, or KEY="TWO WORDS"')
        options[found[1].lower()] = found[2] or found[3] or found[4] or ""
        rest = rest[found.end() :]
    return options


def join_options(options: Mapping[str, str]) -> str:
    return " ".join(f"{key}={_quoted(text)}" for key, text in options.items())


def _quoted(text: str) -> str:
    if not re.search(r"""\s|^["']""", text):
        return text
    return f"'{text}'" if '"' in text else f'"{text}"'
