"""A new survey whose instruments are simulators, each reached through a real port."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from tieback.drivers.clock import ModelClock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene, Simulator
from tieback.drivers.simulation.world import World
from tieback.logger.instruments import save_instrument
from tieback.logger.recording.recorder import Recorder
from tieback.logger.settings import change_settings
from tieback.logger.stations import save_station
from tieback.logger.store.file import Store

# A line that comes just as its port opens is rejected, since it may have lost its start.
_SWITCH_ON_S = 0.35
_PATIENCE_S = 60.0


class Model(NamedTuple):
    driver: str
    options: Mapping[str, str] = {}
    role: str = "rover"


class Tap(Simulator):
    """Stands between a simulator and its port, and notes how much it has said, and when last."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator.scene, simulator.options)
        self.simulator, self.is_on = simulator, False
        self.byte_count, self.spoke_s = 0, 0.0

    def receive(self, data: bytes) -> bytes:
        return self._noted(self.scene.clock.utc_s(), self.simulator.receive(data))

    def tick(self) -> bytes:
        return self._noted(self.scene.clock.utc_s(), self.simulator.tick()) if self.is_on else b""

    def _noted(self, time_s: float, said: bytes) -> bytes:
        if said:
            self.byte_count += len(said)
            self.spoke_s = time_s
        return said


class Rig(NamedTuple):
    scene: Scene
    clock: ModelClock
    recorder: Recorder
    taps: dict[str, Tap]


def wait_until(
    condition: Callable[[], object], meanwhile: Callable[[], None] | None = None
) -> None:
    """In real time. It gives up only so that a broken demo does not hang."""
    end_s = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > end_s:
            raise TimeoutError("a simulated instrument does not answer")
        if meanwhile:
            meanwhile()
        time.sleep(0.002)


@contextmanager
def rigged(path: Path, seed: int, models: Mapping[str, Model]) -> Iterator[Rig]:
    world = World(seed)
    clock = ModelClock(world.start_s)
    # The bases have a scene of their own, in which nobody walks away.
    scenes = {"rover": Scene(world, clock), "base": Scene(world, clock)}
    taps = {}
    with Store.create(path, "demo", clock) as store, ExitStack() as ports:
        _describe(store, scenes["rover"])
        for name, (driver_name, options, role) in models.items():
            driver = load_driver(driver_name)
            assert driver.simulator is not None
            options = {**driver.simulator.suggested_options, **options}
            taps[name] = Tap(driver.simulator(scenes[role], driver.parse_options(options)))
            save_instrument(
                store,
                name,
                driver=driver_name,
                role=role,
                port=ports.enter_context(SocketPort(taps[name])).url,
                factor=scenes[role].meter.factor if driver.kind == "gravimeter" else None,
                options=options,
            )
            # The simulator will be gone, and another program may get its port.
            ports.callback(save_instrument, store, name, port="")
        with Recorder(store) as recorder:
            wait_until(lambda: all(link.protocol for link in recorder.links.values()))
            time.sleep(_SWITCH_ON_S)
            for tap in taps.values():
                tap.is_on = True
            yield Rig(scenes["rover"], clock, recorder, taps)


def _describe(store: Store, scene: Scene) -> None:
    base = scene.base
    place = {"latitude": base.latitude, "longitude": base.longitude}
    given = {"gravity_mgal": base.gravity_mgal, "elevation_m": base.elevation_m}
    with store.transaction():
        change_settings(store, {"timezone": scene.world.timezone})
        save_station(store, base.name, place | given)
