"""Setting up a survey on the screen: its zone, an instrument and the base."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from serial.tools.list_ports import comports
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, Static

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.readings import KINDS
from tieback.drivers.registry import NAMES, load_driver
from tieback.logger.instruments import save_instrument
from tieback.logger.recording.stamps import parse_position
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.screens.form import Field, Form
from tieback.logger.settings import change_settings, read_settings
from tieback.logger.stations import save_station
from tieback.logger.store.definitions import read_definitions
from tieback.logger.store.file import Store


def _fields() -> list[Field]:
    ports = ", ".join(port.device for port in comports()) or "none"
    described = (
        ("timezone", "Time zone", "The crew's zone: a city, such as Manila, or UTC+8."),
        ("crs", "Grid system", "Only to type eastings and northings, such as EPSG:32648."),
        ("name", "Instrument", "Such as G565. A new name adds one; a known name changes it."),
        ("driver", "  driver", f"manual is read by eye. All: {', '.join(NAMES)}."),
        ("kind", "  kind", f"Where the driver does not say: {', '.join(KINDS)}."),
        ("role", "  role", "rover travels; base stays put and records."),
        ("port", "  port", f"Empty if read by eye. Ports found: {ports}."),
        (
            "calibration",
            "  calibration",
            "A gravimeter's table file (model G) or factor (model D).",
        ),
        ("options", "  options", "KEY=VALUE ..., such as baud=9600 or mgal_per_volt=2."),
        ("base", "Base station", "Where each loop begins and ends."),
        (
            "gravity",
            "  gravity, mGal",
            "Empty if not known: results are then relative to the base.",
        ),
        ("elevation", "  elevation, m", "Anomalies and altimeter heights need it."),
        ("position", "  position", "Latitude and longitude, as 18.03 102.65. The tide needs it."),
    )
    return [Field(key, f"{label:<16}", None, hint) for key, label, hint in described]


class SetupScreen(Screen[bool]):
    BINDINGS = [
        Binding("f2", "save", "Save"),
        Binding("escape", "dismiss(False)", "Cancel", key_display="Esc"),
    ]

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self.form = Form(*([field] for field in _fields()))
        self._shown: dict[str, str] = {}

    def compose(self) -> ComposeResult:
        yield Static("Set up. Enter moves on, and saves from the last field.", classes="heading")
        yield self.form
        yield Footer()

    def on_mount(self) -> None:
        snapshot = Snapshot(self._store)
        settings = read_definitions(self._store, "setting").get("survey", {})
        self._show({key: settings.get(key, "") for key in ("timezone", "crs")})
        self._show({"driver": "manual", "kind": "gravimeter", "role": "rover"})
        self._show_instrument(next(iter(snapshot.instruments), ""))
        self._show_base(next(iter(snapshot.stations), ""))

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

    def _show(self, texts: Mapping[str, str]) -> None:
        self._shown.update(texts)
        self.form.fill(texts)

    def _show_instrument(self, name: str) -> None:
        known = Snapshot(self._store).instruments
        if one := known.get(name.strip()):
            calibration = "(table)" if one.table else str(one.factor or "")
            options = shlex.join(f"{key}={text}" for key, text in one.options.items())
            self._show({"driver": one.driver, "kind": one.kind or "", "role": one.role})
            self._show({"port": one.port or "", "calibration": calibration, "options": options})
        elif self._shown.get("name") in known:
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
        before = Snapshot(self._store).instruments.get(texts["name"])
        try:
            pairs = [word.partition("=") for word in shlex.split(texts["options"])]
        except ValueError as error:
            raise InputError(f"options: {error}") from error
        if not all(equals for _, equals, _ in pairs):
            raise InputError("options: write each as KEY=VALUE")
        driver = load_driver(texts["driver"])
        dropped = dict.fromkeys(before.options if before else (), "")
        calibration: dict[str, Any] = {}
        if typed.is_number(texts["calibration"].replace(",", ".")):
            calibration["factor"] = typed.number(texts["calibration"], "factor")
        elif texts["calibration"] not in ("", "(table)"):
            calibration["table_file"] = Path(texts["calibration"].strip('"')).expanduser()
        saved = save_instrument(
            self._store,
            texts["name"],
            driver=driver.name,
            kind=driver.kind or typed.choice(texts["kind"], "kind", *KINDS),
            role=texts["role"],
            port=texts["port"],
            options=dropped | {key: text for key, _, text in pairs},
            **calibration,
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
            values[f"{key}_{unit}"] = typed.number(texts[key], key) if texts[key] else None
        save_station(self._store, texts["base"], values)
