"""Instruments by the names on their cases. Each name implies a driver and a kind."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tieback.drivers.registry import load_driver


@dataclass(frozen=True)
class Model:
    title: str
    driver: str
    kind: str
    options: Mapping[str, str] = field(default_factory=dict)  # those that the name settles


_PRINTING = {
    "gravimeter": "gravimeter feedback",
    "magnetometer": "magnetometer",
    "barometer": "barometer",
    "altimeter": "altimeter",
    "thermometer": "thermometer",
    "gps": "GPS",
    "resistivity": "resistivity meter",
}

MODELS = (
    Model("LaCoste & Romberg or another gravimeter, read by eye", "manual", "gravimeter"),
    Model("LaCoste & Romberg gravimeter with Aliod feedback", "aliod", "gravimeter"),
    Model("LaCoste & Romberg gravimeter, volts on a multimeter", "voltmeter", "gravimeter"),
    Model("Geometrics G-856 magnetometer, on a cable", "g856", "magnetometer"),
    Model("Geometrics G-816 or another magnetometer, read by eye", "manual", "magnetometer"),
    Model("GEM GSM-19 magnetometer, on a cable", "gsm19", "magnetometer"),
    Model("GEM GSM-90 magnetometer, on a cable", "gsm90", "magnetometer"),
    Model("GPS (Garmin, u-blox...) or weather sensor, by NMEA", "nmea", "gps"),
    Model("Paulin or another altimeter, read by eye", "manual", "altimeter"),
    Model("Level and staff, read by eye", "manual", "level"),
    Model("Paroscientific Digiquartz barometer", "digiquartz", "barometer"),
    Model("Setra 370 or 470 barometer", "setra", "barometer"),
    Model("Vaisala PTB210 barometer", "vaisala", "barometer", {"model": "ptb210"}),
    Model("Vaisala PTB220 barometer", "vaisala", "barometer", {"model": "ptb220"}),
    Model("Vaisala PTB330 barometer", "vaisala", "barometer", {"model": "ptb330"}),
    Model("Barometer, read by eye", "manual", "barometer"),
    Model("Thermometer for the air or the ground, read by eye", "manual", "thermometer"),
    Model("ABEM Terrameter SAS 1000 or 4000 resistivity meter", "terrameter", "resistivity"),
    Model("Lippmann 4point light resistivity meter", "lippmann", "resistivity"),
    Model("HP 34401A for resistivity: volts", "multimeters", "resistivity", {"measures": "volts"}),
    Model(
        "HP 34401A for resistivity: amperes", "multimeters", "resistivity", {"measures": "amperes"}
    ),
    Model("Resistivity meter, read by eye", "manual", "resistivity"),
    *(
        Model(f"Any other {noun} that prints lines on a cable", "line", kind)
        for kind, noun in _PRINTING.items()
    ),
    Model("GPS without a cable, from its files", "manual", "gps"),
    Model("Magnetotelluric (MT) receiver, from its files", "manual", "mt"),
    Model("Transient (TEM) receiver, from its files", "manual", "tem"),
)


def model_of(driver: str, kind: str, options: Mapping[str, str]) -> Model:
    """The model of an instrument that is set up already, perhaps by a command."""
    given = {key: str(one.default) for key, one in load_driver(driver).options.items()}
    given |= {key: text.strip().lower() for key, text in options.items()}
    for model in MODELS:
        if (model.driver, model.kind) == (driver, kind) and model.options.items() <= given.items():
            return model
    return Model(f"{kind} with the driver {driver}", driver, kind)


def models_named(text: str) -> list[Model]:
    """Those whose titles hold every word, whatever its hyphens. A driver's name serves too.

    >>> [model.driver for model in models_named("gem GSM19")]
    ['gsm19']
    """
    words = text.casefold().replace("-", "").split()
    titles = ((one, f"{one.title} {one.driver}".casefold().replace("-", "")) for one in MODELS)
    return [one for one, title in titles if all(word in title for word in words)]
