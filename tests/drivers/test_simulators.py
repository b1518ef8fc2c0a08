"""Each barometer, GPS and line simulator, heard by its protocol, gives the model world's truth."""

import pytest
from captures import readings
from transcript import later, reasons, sent, values

from tieback.drivers.clock import ModelClock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World

WORLD = World(3)
SITE = WORLD.profile()[4]
TRUTH = {
    "pressure": WORLD.pressure_hpa(WORLD.start_s, SITE.elevation_m),
    "air_temperature": WORLD.air_temperature_c(WORLD.start_s, SITE.elevation_m),
    "altimeter": WORLD.altimeter_m(WORLD.start_s, SITE.elevation_m),
}


def converse(driver_name, texts):
    clock, driver = ModelClock(WORLD.start_s), load_driver(driver_name)
    scene, options = Scene(WORLD, clock), driver.parse_options(texts)
    scene.move_to(SITE)
    protocol, simulator = driver.protocol(options), driver.simulator(scene, options)
    outputs = protocol.receive(simulator.receive(sent(protocol.opened(later(-1)))), later(0))
    for second in range(8):
        question = sent(protocol.tick(later(second)))
        outputs += protocol.receive(simulator.receive(question) + simulator.tick(), later(second))
        clock.advance(1)
    assert reasons(outputs) == []
    assert not protocol.warnings
    return outputs


@pytest.mark.parametrize(
    ("driver_name", "options", "quantities"),
    [
        ("digiquartz", "thermometer=yes", "pressure air_temperature"),
        ("digiquartz", "unit=kPa poll_s=0 address=7", "pressure"),
        ("digiquartz", "unit=mbar", "pressure"),
        ("vaisala", "", "pressure"),
        ("vaisala", "model=ptb220 unit=inHg address=5", "pressure"),
        ("vaisala", "model=ptb210", "pressure"),
        ("setra", "", "pressure"),
        ("nmea", "", "pressure air_temperature"),
        ("line", "unit=F", "air_temperature"),
        ("line", r"unit=ft poll=?\r scale=0.1", "altimeter"),
        (
            "line",
            "unit=Pa filter=$MET separator=, column=5 temperature_column=2 temperature_unit=K",
            "pressure air_temperature",
        ),
    ],
)
def test_the_air_is_recovered(driver_name, options, quantities):
    outputs = converse(driver_name, dict(word.split("=") for word in options.split()))
    for quantity in quantities.split():
        found = values(readings(outputs, quantity))
        assert len(found) >= 3
        assert found == pytest.approx([TRUTH[quantity]] * len(found), abs=0.06)


@pytest.mark.parametrize(("driver_name", "options"), [("nmea", {}), ("line", {"unit": "deg"})])
def test_the_position_is_recovered(driver_name, options):
    fix = readings(converse(driver_name, options), "gps_fix")[-1]
    assert (fix.latitude, fix.longitude) == pytest.approx((SITE.latitude, SITE.longitude), abs=5e-5)
