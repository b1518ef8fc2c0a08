"""Instruments and the base as they are typed on the set-up page, until they are saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from tieback.drivers import typed
from tieback.drivers.catalogue import Model, model_of
from tieback.drivers.coordinates import parse_position
from tieback.drivers.driver import PORT_OPTIONS, Driver, Option
from tieback.drivers.errors import InputError
from tieback.drivers.registry import load_driver
from tieback.drivers.units import QUANTITY_OF_KIND, typed_value, unit_names
from tieback.logger.survey.instruments import Instrument, calibration_warnings, save_instrument
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.typed_table import dial_range

USUAL_BASE = "BASE"
_KINDS_WITH_BASES = ("magnetometer", "altimeter", "barometer", "thermometer", "gps")
_FRAMING = re.compile(r"(\d)([A-Za-z])([\d.]+)")


@dataclass(eq=False)
class Draft:
    model: Model | None = None
    texts: dict[str, str] = field(default_factory=dict)  # by field, or by the driver's option
    table: Sequence[Sequence[float]] | None = None
    saved: Instrument | None = None

    @classmethod
    def of(cls, one: Instrument) -> Self:
        texts = {key: text for key, text in one.options.items() if key not in PORT_OPTIONS}
        texts |= {"name": one.name, "role": one.role, "port": one.port or ""}
        if one.options.keys() & PORT_OPTIONS:
            texts["port_settings"] = str(one.load_driver().port_settings(one.option_values))
        texts["calibration"] = table_text(one.table) if one.table else str(one.factor or "")
        texts["sensor_offset"] = str(one.sensor_offset_m or "")
        return cls(model_of(one.driver, one.kind or "", one.options), texts, one.table, one)

    def text(self, key: str) -> str:
        return self.texts.get(key, "").strip()

    def change_model(self, model: Model | None) -> None:
        """The port and options are asked anew: those of one model would misread another."""
        if model != self.model:
            kept = ("name", "role", "calibration", "sensor_offset")
            self.model, self.texts = model, {key: self.text(key) for key in kept}

    @property
    def title(self) -> str:
        return self.model.title if self.model else ""

    @property
    def driver(self) -> Driver:
        return load_driver(self.model.driver if self.model else "manual")

    @property
    def kind(self) -> str:
        return self.model.kind if self.model else ""

    @property
    def is_changed(self) -> bool:
        before = Draft.of(self.saved) if self.saved else Draft()
        is_retyped = any(self.text(key) != before.text(key) for key in self.fields)
        return is_retyped or (self.model, self.table) != (before.model, before.table)

    @property
    def fields(self) -> list[str]:
        """Those that apply to its model."""
        is_wired, is_gravimeter = bool(self.driver.protocol), self.kind == "gravimeter"
        applies = {
            "name": bool(self.model),
            "role": self.kind in _KINDS_WITH_BASES or self.text("role") == "base",
            "port": is_wired,
            "port_settings": is_wired and not self.text("port").startswith("socket://"),
            "calibration": is_gravimeter,
            "sensor_offset": is_gravimeter,
        }
        return [*filter(applies.__getitem__, applies), *self.options]

    @property
    def options(self) -> dict[str, Option]:
        """The driver's options that are still open once the model is known."""
        if not self.model:
            return {}
        return {
            key: option
            for key, option in self.driver.options.items()
            if key not in self.model.options and (option.applies(self.kind) or self.text(key))
        }

    def meaning(self, key: str) -> str:
        option = self.options[key]
        if key == "unit" and self.driver.kind is None and self.kind in QUANTITY_OF_KIND:
            units = unit_names(QUANTITY_OF_KIND[self.kind]) or "deg"
            return f"{units} (required)" if option.required else f"{units}: {option}"
        return str(option)

    def option_texts(self) -> dict[str, str]:
        # A blank at the end may be part of a filter or a separator.
        texts = {key: self.texts[key] for key in self.options if self.texts.get(key)}
        texts |= self.model.options if self.model else {}
        if "port_settings" in self.fields:
            texts |= _port_options(self.text("port_settings"))
        return texts

    def save(self, store: Store) -> list[str]:
        """Returns the warnings. Call it in a transaction, since it may refuse what it wrote."""
        gives_up_port = self.saved and self.saved.driver == self.driver.name
        if self.driver.protocol and not self.text("port") and not gives_up_port:
            raise InputError("port: choose the port that its cable is on")
        role, offset = self.text("role").lower() or "rover", self.text("sensor_offset")
        dropped = dict.fromkeys(self.saved.options if self.saved else (), "")
        changes: dict[str, Any] = {}
        if self.kind == "gravimeter":
            changes = self._calibration()
            changes["sensor_offset_m"] = typed_value(offset, "length") if offset else 0.0
        after = save_instrument(
            store,
            self.text("name"),
            driver=self.driver.name,
            kind=self.kind,
            role={"b": "base", "r": "rover"}.get(role, role),
            port=self.text("port") if self.driver.protocol else "",
            options=dropped | self.option_texts(),
            **changes,
        )
        return calibration_warnings(store, self.saved, after)

    def _calibration(self) -> dict[str, Any]:
        text = self.text("calibration")
        if self.table and text == table_text(self.table):
            return {} if self.saved and self.table == self.saved.table else {"table": self.table}
        if self.saved and text == Draft.of(self.saved).text("calibration"):
            return {}
        if not text:
            raise InputError("calibration: give the meter's table, or its factor")
        if typed.is_number(text.replace(",", ".")):
            return {"factor": typed.printed_number(text, "factor", 0.001, 1000)}
        return {"table_file": Path(text.strip("\"'")).expanduser()}


def table_text(table: Sequence[Sequence[float]]) -> str:
    return f"(table for {dial_range(table)})"


def base_texts(store: Store, name: str) -> dict[str, str]:
    given = read_stations(store).get(name, {})
    keys = ("gravity_mgal", "elevation_m", "latitude", "longitude")
    gravity, elevation, *place = (str(given.get(key, "")) for key in keys)
    return {"gravity": gravity, "elevation": elevation, "position": " ".join(place).strip()}


def save_base(store: Store, texts: Mapping[str, str]) -> None:
    """Only what differs from the survey is written."""
    name = texts["base"]
    changed = [key for key, text in base_texts(store, name).items() if texts[key] != text]
    values: dict[str, float | None] = {}
    if "position" in changed:
        text, crs = texts["position"], read_settings(store).crs
        place = parse_position(text, crs) if text else (None, None)
        values["latitude"], values["longitude"] = place
    for key, unit in (("gravity", "mgal"), ("elevation", "m")):
        if key in changed:
            values[f"{key}_{unit}"] = typed_value(texts[key], key) if texts[key] else None
    if values or (name and name not in read_stations(store)):
        save_station(store, name or USUAL_BASE, values)


def _port_options(text: str) -> dict[str, str]:
    """
    >>> _port_options("4800 7e1")
    {'baud': '4800', 'data_bits': '7', 'parity': 'e', 'stop_bits': '1'}
    """
    options: dict[str, str] = {}
    for word in text.replace(",", " ").split():
        if framing := _FRAMING.fullmatch(word):
            options |= zip(("data_bits", "parity", "stop_bits"), framing.groups(), strict=True)
        elif word.isdigit() and "baud" not in options:
            options["baud"] = word
        elif word.isalpha():
            options["flow"] = word
        else:
            raise InputError(f"port settings: write them as 4800, or as 4800 7E1, not as {text}")
    return options
