"""A model crew with a gravimeter. Readings travel through a real port, as in the field."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from tieback.drivers.clock import ModelClock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import Site, World
from tieback.logger.instruments import save_instrument
from tieback.logger.recording.gravity_entry import live_feedback
from tieback.logger.recording.recorder import Recorder
from tieback.logger.settings import change_settings
from tieback.logger.stations import save_station
from tieback.logger.store.file import Store

METER = "D-100"
_WALK_S = 12 * 60.0
_STEP_S = 1.0
_SWING_S = 30.0  # no reading is looked at sooner
_LEAST_STAY_S = 45.0
_LONGEST_STAY_S = 600.0
_PATIENCE_S = 2.0


@dataclass
class Day:
    scene: Scene
    clock: ModelClock
    recorder: Recorder
    stations: int = 9

    # The instruments that talk unasked, and how often.
    STREAMS_S: ClassVar[Mapping[str, float]] = {METER: 0.5}

    @property
    def route(self) -> list[Site]:
        return [*self.scene.world.profile(self.stations), self.scene.base]

    def walk_to(self, site: Site) -> None:
        self.clock.advance(_WALK_S)
        self.scene.move_to(site)

    def wind(self, seconds: float) -> None:
        """Move the clock on, and wait until each stream has spoken at the new time.

        So whoever looks between two calls sees no silence, however busy the machine is.
        """
        self.clock.advance(seconds)
        now_s, given_up_s = self.clock.utc_s(), time.monotonic() + _PATIENCE_S
        for name, interval_s in self.STREAMS_S.items():
            link, live = self.recorder.links.get(name), self.recorder.live[name]
            while link and not link.trouble and time.monotonic() < given_up_s:
                if (live.last_s or 0.0) >= now_s - now_s % interval_s:
                    break
                time.sleep(0.001)

    def settle(self) -> Iterator[None]:
        """Wind the clock on, a step at a time, until the feedback is steady."""
        arrived_s = self.clock.utc_s()
        while (stayed_s := self.clock.utc_s() - arrived_s) < _LONGEST_STAY_S:
            feedback = live_feedback(self.recorder, self.recorder.instruments[METER])
            if stayed_s >= _LEAST_STAY_S and feedback and feedback.state.steady:
                return
            self.wind(_STEP_S if stayed_s >= _SWING_S else _SWING_S / 6)
            yield

    def form(self) -> dict[str, str]:
        """What the crew would type where it stands."""
        site, meter = self.scene.site, self.scene.meter
        air_c = self.scene.world.air_temperature_c(self.clock.utc_s(), site.elevation_m)
        return {
            "station": site.name,
            "dial": f"{meter.dial:g}",
            "instrument_height": f"{meter.height_m:g}",
            "air_temperature": f"{air_c:.1f}",
            "position": f"{site.latitude:.5f} {site.longitude:.5f}",
            "elevation": f"{site.elevation_m:.2f}",
        }


@contextmanager
def model_day(path: Path, driver_name: str = "aliod", seed: int = 1) -> Iterator[Day]:
    """A new survey at `path`, recording a simulated gravimeter."""
    world = World(seed)
    clock = ModelClock(world.start_s)
    scene, driver = Scene(world, clock), load_driver(driver_name)
    assert driver.simulator is not None
    options = dict(driver.simulator.suggested_options)
    if "poll_s" in driver.options:
        options["poll_s"] = "0.01"  # polls keep real time, while the day's clock races
    simulator = driver.simulator(scene, driver.parse_options(options))
    with Store.create(path, "demo", clock) as store, SocketPort(simulator) as port:
        base, factor = scene.base, scene.meter.factor
        with store.transaction():
            change_settings(store, {"timezone": world.timezone})
            save_instrument(
                store, METER, driver=driver_name, port=port.url, factor=factor, options=options
            )
            place = {"latitude": base.latitude, "longitude": base.longitude}
            given = {"gravity_mgal": base.gravity_mgal, "elevation_m": base.elevation_m}
            save_station(store, base.name, place | given)
        with Recorder(store) as recorder:
            yield Day(scene, clock, recorder)
        # The simulator is gone, and another program may get its port.
        save_instrument(store, METER, port="")
