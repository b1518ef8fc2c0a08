"""A simulated field day: its instruments, their cables, and the crew's route."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from tieback.drivers.clock import ModelClock
from tieback.drivers.protocols.terrameter import TerrameterSimulator
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene, Simulator
from tieback.drivers.simulation.world import Site, World
from tieback.logger.methods.gravity.entry import live_feedback
from tieback.logger.methods.resistivity.plan import Step, parse_plan, read_plan_texts, save_plan
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.file import Store
from tieback.reduce.resistivity.geometry import lay_out

# A line that comes just as its port opens is rejected, since it may have lost its start.
_SWITCH_ON_S = 0.35
_LONGEST_WAIT_S = 60.0

METER = "D-100"
_WALK_S = 12 * 60.0
_STEP_S = 1.0
_SWING_S = 35.0  # no reading is looked at sooner
_LEAST_STAY_S = 45.0
_LONGEST_STAY_S = 600.0
_PATIENCE_S = 4.0

MAGNETOMETER, BAROMETER, TRANSMITTER = "GSM-19", "PTB330", "SAS-1000"
SOUNDING = "VES1"
# MN/2, and the AB/2 read with it.
_SPACINGS = (("0.5", "1.5 2.5 4 7"), ("2", "7 12 20 30"), ("8", "30 45 70 100"), *[("", "")] * 5)
# The clock never jumps further, so the bases' records have no gap.
_LEAP_S = 45.0
_WALK_LEAPS = 8
_STACKING_S = 6.5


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
    end_s = time.monotonic() + _LONGEST_WAIT_S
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


@dataclass
class Day:
    scene: Scene
    clock: ModelClock
    recorder: Recorder
    taps: Mapping[str, Tap]
    stations: int = 9

    STREAMING: ClassVar[Sequence[str]] = (METER,)

    @property
    def route(self) -> list[Site]:
        return [*self.scene.world.profile(self.stations), self.scene.base]

    def walk_to(self, site: Site) -> None:
        self.clock.advance(_WALK_S)
        self.scene.move_to(site)

    def wind(self, seconds: float) -> None:
        """Move the clock on, and wait until each stream has spoken at the new time.

        So whoever looks between two calls sees no silence, and no line arrives late by a leap.
        """
        self._hear(0.0)
        self.clock.advance(seconds)
        self._hear(self.clock.utc_s())

    def _hear(self, now_s: float) -> None:
        """Wait until each stream has said what was due by then, and all of it has arrived."""
        for name in self.STREAMING:
            link, live, tap = (
                self.recorder.links.get(name),
                self.recorder.live[name],
                self.taps[name],
            )
            due_s = now_s - now_s % (tap.simulator.interval_s or _STEP_S)
            given_up_s = time.monotonic() + _PATIENCE_S
            while link and not link.problem:
                if tap.spoke_s >= due_s and live.byte_count >= tap.byte_count:
                    break
                if time.monotonic() > given_up_s:
                    tap.byte_count = live.byte_count  # lost, as when the user sets it up anew
                    break
                time.sleep(0.001)

    def settle(self) -> Iterator[None]:
        """Wind the clock on, a step at a time, until the feedback is steady."""
        arrived_s = self.clock.utc_s()
        while (stayed_s := self.clock.utc_s() - arrived_s) < _LONGEST_STAY_S:
            feedback = live_feedback(self.recorder, self.recorder.instruments[METER])
            if stayed_s >= _LEAST_STAY_S and feedback and feedback.state.steady:
                return
            self.wind(_STEP_S if stayed_s >= _SWING_S else _SWING_S / 3)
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
    # Polls keep real time, while the day's clock races.
    options = {"poll_s": "0.01"} if "poll_s" in load_driver(driver_name).options else {}
    with rigged(path, seed, {METER: Model(driver_name, options)}) as rig:
        yield Day(*rig)


_MODELS = {
    METER: Model("aliod"),
    "GSM-90": Model("gsm90", role="base"),
    MAGNETOMETER: Model("gsm19", {"simulate": "rover"}),
    BAROMETER: Model("vaisala", {"poll_s": "0"}),
    "PTB220": Model("vaisala", {"poll_s": "0", "model": "ptb220"}, "base"),
    "GPS": Model("nmea"),
    TRANSMITTER: Model("terrameter"),
}


class FullDay(Day):
    STREAMING = [name for name in _MODELS if name not in (MAGNETOMETER, TRANSMITTER)]

    @property
    def sounding_site(self) -> Site:
        return self.route[(self.stations + 1) // 2]

    @property
    def spacings(self) -> list[Step]:
        return list(parse_plan(read_plan_texts(self.recorder.store)).spacings)

    def walk(self, site: Site) -> Iterator[None]:
        """Wind the clock through the walk, a step at a time, and set up."""
        start = self.scene.site
        for leap in range(1, _WALK_LEAPS):
            east_m = start.east_m + (site.east_m - start.east_m) * leap / _WALK_LEAPS
            self.scene.site = self.scene.world.site("", east_m)
            self.wind(_LEAP_S)
            yield
        self.scene.move_to(site)

    def walk_to(self, site: Site) -> None:
        for _ in self.walk(site):
            pass

    def lay(self, step: Step) -> None:
        self.scene.spread.lay(*lay_out("schlumberger", *step))

    def stack(self) -> None:
        """Hurry the clock while current flows, and not while the meter is merely being told."""
        meter = self.taps[TRANSMITTER].simulator
        if isinstance(meter, TerrameterSimulator) and meter.transmitting:
            self.wind(_STACKING_S)

    def pause(self) -> None:
        """Long enough to move electrodes, or to pack up."""
        self.wind(_LEAP_S)

    def form(self) -> dict[str, str]:
        """Position and air come from the GPS, and the height from the barometers."""
        typed = super().form()
        return {key: typed[key] for key in ("station", "dial", "instrument_height")}


@contextmanager
def full_day(path: Path, seed: int = 1) -> Iterator[FullDay]:
    """A new survey at `path`, recording all the simulated instruments."""
    with rigged(path, seed, _MODELS) as rig:
        plan = read_plan_texts(rig.recorder.store)
        for row, (dipole, spacings) in enumerate(_SPACINGS, 1):
            plan |= {f"dipole_{row}": dipole, f"spacings_{row}": spacings}
        save_plan(rig.recorder.store, plan)
        yield FullDay(*rig)
