"""NMEA 0183: position and time from a GPS, pressure and air temperature from a weather sensor."""

from tieback.drivers import typed
from tieback.drivers.driver import Driver, Option, PortSettings, between, one_of, unit_of
from tieback.drivers.protocols.nmea.protocol import Nmea
from tieback.drivers.protocols.nmea.simulator import NmeaSimulator

DRIVER = Driver(
    name="nmea",
    summary="NMEA 0183 GPS or weather sensor: position, time, pressure, air temperature",
    kind="gps",
    evidence="Captures of seven receivers and boat networks for GGA, GST, RMC, ZDA, XDR and PGRMZ; "
    "the gpsd and OpenRVDAS descriptions for MDA, MMB and MTA. Nothing is sent.",
    unknowns="Whether a sensor reduces its pressure to sea level, and what a device means by "
    "PGRMZ: on the Garmins captured it is only the GPS height.",
    wiring="Switch the device's output to NMEA. Many newer receivers use baud=9600 or 38400.",
    port=PortSettings(baud=4800),
    options={
        "antenna_height": Option("of the antenna above the station's mark, in m", between(0, 10)),
        "pressure_name": Option("the XDR sensor to take, if not named for the air", typed.name),
        "temperature_name": Option("the same for the air temperature", typed.name),
        "unit": Option("of XDR pressure, for a sender that mislabels it", unit_of("pressure")),
        "pgrmz": Option(
            "pressure, if PGRMZ is pressure altitude against 1013.25 hPa",
            one_of("ignore", "pressure"),
            "ignore",
        ),
    },
    protocol=Nmea,
    simulator=NmeaSimulator,
    signature=rb"[$!][A-Z]{4,5},.*\*[0-9A-Fa-f]{2}$|^\$..(GGA|RMC|XDR|MDA),",
)
