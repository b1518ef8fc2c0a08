"""A survey's settings: their defaults, their meanings and how they are typed."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import tzinfo
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from tieback.drivers import typed
from tieback.drivers.coordinates import transformer
from tieback.drivers.driver import between, one_of
from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.geoids import LARGEST_SEPARATION_M, read_geoid
from tieback.drivers.times import parse_zone, zone_name
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.file import Store
from tieback.reduce.gravity.anomaly import Reduction


def _setting(default: Any, meaning: str, parse: Callable[[str, str], Any]) -> Any:
    return field(default=default, metadata={"meaning": meaning, "parse": parse})


def parse_density(text: str, what: str) -> float:
    value = typed.printed_number(text, what, 0, 6000)  # 2,670 is the same rock either way
    if 6 < value < 500:
        raise InputError(f"{what}: give kg/m³ (2670) or g/cm³ (2.67), not {text}")
    return round(value * 1000, 6) if value < 10 else value


def _crs(text: str, what: str) -> str | None:
    if text.strip().lower() in ("", "none"):
        return None
    crs = f"EPSG:{text.strip()}" if text.strip().isdigit() else text.strip().upper()
    transformer(crs)
    return crs


def _hole(text: str, what: str) -> str | None:
    return None if text.strip().lower() in ("", "none") else typed.name(text, what)


def _word_or_number(low: float, high: float, *words: str) -> Callable[[str, str], str | float]:
    def parse(text: str, what: str) -> str | float:
        if text.strip().lower() in words:
            return text.strip().lower()
        return typed.number(text, f"{what} ({', '.join(words)} or a number)", low, high)

    return parse


def _geoid(text: str, what: str) -> str | float:
    """A file is tried at once, and kept by its whole path."""
    text = text.strip().strip("\"'")
    if (word := text.lower() or "none") in ("none", "egm96"):
        return word
    if typed.is_number(metres := text.removesuffix("m").strip().replace(",", ".")):
        return typed.number(metres, what, -LARGEST_SEPARATION_M, LARGEST_SEPARATION_M)
    if not os.path.isfile(path := os.path.abspath(os.path.expanduser(text))):
        raise InputError(
            f"{what}: there is no file {text}; give none, egm96, a number of metres, "
            "or a GTX or GeoTIFF grid"
        )
    read_geoid(Path(path))
    return path


@dataclass(frozen=True)
class Settings:
    timezone: str = _setting(
        "UTC", "The crew's clocks keep this time zone.", lambda text, _: zone_name(text)
    )
    crs: str | None = _setting(None, "Eastings and northings are in this EPSG:n.", _crs)
    density: float = _setting(2670.0, "The rock has this density, in kg/m³.", parse_density)
    tide: str = _setting(
        "ephemeris",
        "The tide is ephemeris, longman or none.",
        one_of("ephemeris", "longman", "none"),
    )
    tide_factor: float = _setting(1.16, "Longman's tide is multiplied by this.", between(0.5, 2))
    normal_gravity: str = _setting(
        "grs80",
        "Choose grs80, wgs84, grs67 or igf1930.",
        one_of("grs80", "wgs84", "grs67", "igf1930"),
    )
    free_air: str | float = _setting(
        "second-order",
        "Give second-order, or a gradient in mGal/m.",
        _word_or_number(0.1, 0.5, "second-order"),
    )
    bouguer: str = _setting(
        "slab", "The Bouguer correction is a slab or a cap.", one_of("slab", "cap")
    )
    atmosphere: str = _setting(
        "off", "If on, the atmosphere's mass is corrected.", one_of("off", "on")
    )
    air_pressure: str = _setting("off", "If on, air pressure is corrected.", one_of("off", "on"))
    geoid: str | float = _setting("none", "Give none, egm96, metres or a grid file.", _geoid)
    closure_mgal: float = _setting(0.05, "Any loop may misclose by this much.", between(0, 100))
    drift_mgal_per_day: float = _setting(
        0.1, "A loop is allowed this much more per day.", between(0, 100)
    )
    loop_hours: float = _setting(
        3.0, "Return to a base within this many hours.", between(0.01, 1000)
    )
    weights: str = _setting(
        "occupation", "Weights are by occupation, or equal.", one_of("occupation", "equal")
    )
    drift: str = _setting(
        "linear", "The drift in a loop is linear or quadratic.", one_of("linear", "quadratic")
    )
    fit_scale: str = _setting(
        "off", "If on, each meter's scale factor is fitted.", one_of("off", "on")
    )
    diurnal: str = _setting(
        "linear", "Base interpolation is linear or nearest.", one_of("linear", "nearest")
    )
    magnetic_datum: str | float = _setting(
        "survey-mean",
        "Give survey-mean, daily-mean, or nT.",
        _word_or_number(0, 100_000, "survey-mean", "daily-mean"),
    )
    base_spikes: str = _setting(
        "skip", "Choose to skip or keep base spikes.", one_of("skip", "keep")
    )
    magnetic_loop_minutes: float = _setting(
        60.0, "Return to the base point this often.", between(1, 1440)
    )
    reference_hole: str | None = _setting(None, "This hole gives the daily change.", _hole)
    ground_gradient: float = _setting(
        0.0, "Give the change in °C per 100 m of height.", between(-2, 0)
    )
    warm_ground: str | float = _setting(
        "auto", "Give the °C of anomalous ground, or auto.", _word_or_number(-50, 150, "auto")
    )

    @property
    def zone(self) -> tzinfo:
        return parse_zone(self.timezone)

    @property
    def driver_options(self) -> dict[str, Any]:
        """For instruments whose clocks name no zone, or whose positions name no system."""
        return {"survey_zone": self.zone, "survey_crs": self.crs}

    def text(self, key: str) -> str:
        value = getattr(self, key)
        return f"{value:.10g}" if isinstance(value, float) else str(value or "none")

    def stated(self, *keys: str) -> str:
        """The named settings, or all, as they would be typed."""
        return " ".join(f"{key}={self.text(key)}" for key in keys or MEANINGS)

    @property
    def reduction(self) -> Reduction:
        gradient = None if isinstance(self.free_air, str) else self.free_air
        is_cap, has_atmosphere = self.bouguer == "cap", self.atmosphere == "on"
        return Reduction(self.density, self.normal_gravity, gradient, is_cap, has_atmosphere)


MEANINGS = {setting.name: setting.metadata["meaning"] for setting in fields(Settings)}


def parse_settings(texts: Mapping[str, str]) -> dict[str, Any]:
    parsers = {setting.name: setting.metadata["parse"] for setting in fields(Settings)}
    for key in texts.keys() - parsers.keys():
        near = get_close_matches(key, parsers, n=1)
        hint = f"did you mean {near[0]}?" if near else f"there are: {', '.join(parsers)}"
        raise InputError(f"there is no setting {key!r}; {hint}")
    return {key: parsers[key](text, key) for key, text in texts.items()}


def change_settings(store: Store, texts: Mapping[str, str]) -> None:
    define(store, "setting", "survey", parse_settings(texts))


def read_settings(store: Store) -> Settings:
    values = read_definitions(store, "setting").get("survey", {})
    return Settings(**{key: value for key, value in values.items() if key in MEANINGS})
