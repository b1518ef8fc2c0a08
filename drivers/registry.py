"""The drivers there are. Each is the DRIVER of the module of its name in `protocols`."""

from importlib import import_module

from tieback.drivers import typed
from tieback.drivers.driver import Driver

NAMES = (
    "manual",
    "line",
    "aliod",
    "voltmeter",
    "g856",
    "gsm19",
    "gsm90",
    "digiquartz",
    "vaisala",
    "setra",
    "nmea",
    "terrameter",
    "lippmann",
    "multimeters",
)


def load_driver(name: str) -> Driver:
    module = import_module(f"tieback.drivers.protocols.{typed.choice(name, 'driver', *NAMES)}")
    driver: Driver = module.DRIVER
    return driver
