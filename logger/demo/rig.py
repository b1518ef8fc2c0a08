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


class Rig(NamedTuple):
    scene: Scene
    clock: ModelClock
    recorder: Recorder
    simulators: dict[str, Simulator]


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
    simulators, intervals_s = {}, {}
    with Store.create(path, "demo", clock) as store, ExitStack() as ports:
        _describe(store, scenes["rover"])
        for name, (driver_name, options, role) in models.items():
            driver = load_driver(driver_name)
            assert driver.simulator is not None
            options = {**driver.simulator.suggested_options, **options}
            simulators[name] = one = driver.simulator(scenes[role], driver.parse_options(options))
            intervals_s[name], one.interval_s = one.interval_s, None
            save_instrument(
                store,
                name,
                driver=driver_name,
                role=role,
                port=ports.enter_context(SocketPort(one)).url,
                factor=scenes[role].meter.factor if driver.kind == "gravimeter" else None,
                options=options,
            )
            # The simulator will be gone, and another program may get its port.
            ports.callback(save_instrument, store, name, port="")
        with Recorder(store) as recorder:
            wait_until(lambda: all(link.protocol for link in recorder.links.values()))
            time.sleep(_SWITCH_ON_S)
            for name, one in simulators.items():
                one.interval_s = intervals_s[name]
            yield Rig(scenes["rover"], clock, recorder, simulators)


def _describe(store: Store, scene: Scene) -> None:
    base = scene.base
    place = {"latitude": base.latitude, "longitude": base.longitude}
    given = {"gravity_mgal": base.gravity_mgal, "elevation_m": base.elevation_m}
    with store.transaction():
        change_settings(store, {"timezone": scene.world.timezone})
        save_station(store, base.name, place | given)
