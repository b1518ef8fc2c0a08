"""The demo's day: the gravity crew, with every other kind of instrument on a port of its own."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tieback.drivers.protocols.terrameter import TerrameterSimulator
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import Site
from tieback.logger.demo.day import Day, model_day
from tieback.logger.instruments import save_instrument
from tieback.logger.recording.resistivity.plan import (
    Step,
    parse_plan,
    read_plan_texts,
    save_plan,
)
from tieback.reduce.resistivity.geometry import lay_out

MAGNETOMETER, BAROMETER, TRANSMITTER = "GSM-19", "PTB330", "SAS-1000"
SOUNDING = "VES1"
_MAGNETIC_BASE, _PRESSURE_BASE, _GPS = "GSM-90", "PTB220", "GPS"
# Each one's driver, role and options.
_INSTRUMENTS = {
    _MAGNETIC_BASE: ("gsm90", "base", {}),
    MAGNETOMETER: ("gsm19", "rover", {"simulate": "rover"}),
    BAROMETER: ("vaisala", "rover", {"poll_s": "0"}),
    _PRESSURE_BASE: ("vaisala", "base", {"poll_s": "0", "model": "ptb220"}),
    _GPS: ("nmea", "rover", {}),
    TRANSMITTER: ("terrameter", "rover", {}),
}
# MN/2, and the AB/2 read with it.
_SPACINGS = (("0.5", "1.5 2.5 4 7"), ("2", "7 12 20 30"), ("8", "30 45 70 100"), *[("", "")] * 5)
# The bases read this often. The clock never jumps further, so their records have no gap.
_CYCLE_S = 20.0
_WALK_CYCLES = 15
_STACKING_S = 3.5
_PATIENCE_S = 60.0


@dataclass
class FullDay(Day):
    terrameter: TerrameterSimulator = field(kw_only=True)

    STREAMS_S = {
        **Day.STREAMS_S,
        **dict.fromkeys((BAROMETER, _GPS), 1.0),
        **dict.fromkeys((_MAGNETIC_BASE, _PRESSURE_BASE), _CYCLE_S),
    }

    @property
    def sounding_site(self) -> Site:
        return self.route[(self.stations + 1) // 2]

    @property
    def spacings(self) -> list[Step]:
        return list(parse_plan(read_plan_texts(self.recorder.store)).spacings)

    def walk(self, site: Site) -> Iterator[None]:
        """Wind the clock through the walk, a step at a time, and set up."""
        start = self.scene.site
        for cycle in range(1, _WALK_CYCLES):
            east_m = start.east_m + (site.east_m - start.east_m) * cycle / _WALK_CYCLES
            self.scene.site = self.scene.world.site("", east_m)
            self.wind(_CYCLE_S)
            yield
        self.scene.move_to(site)

    def walk_to(self, site: Site) -> None:
        for _ in self.walk(site):
            pass

    def lay(self, step: Step) -> None:
        self.scene.spread.lay(*lay_out("schlumberger", *step))

    def stack(self) -> None:
        """Hurry the clock while current flows, and not while the meter is merely being told."""
        if self.terrameter.transmitting:
            self.wind(_STACKING_S)

    def pause(self) -> None:
        """Long enough to move electrodes, and for both bases to read again."""
        self.wind(_CYCLE_S)

    def form(self) -> dict[str, str]:
        """Position and air come from the GPS, and the height from the barometers."""
        typed = super().form()
        return {key: typed[key] for key in ("station", "dial", "instrument_height")}


def waiting() -> Iterator[None]:
    """Turns of a wait in real time. It ends only so that a broken demo does not hang."""
    end_s = time.monotonic() + _PATIENCE_S
    while time.monotonic() < end_s:
        yield
        time.sleep(0.002)
    raise TimeoutError("a simulated instrument does not answer")


@contextmanager
def full_day(path: Path, seed: int = 1) -> Iterator[FullDay]:
    """A new survey at `path`, recording all the simulated instruments."""
    with model_day(path, seed=seed) as day, ExitStack() as stack:
        recorder, store = day.recorder, day.recorder.store
        scenes = {"rover": day.scene, "base": Scene(day.scene.world, day.clock)}
        for name, (driver_name, role, options) in _INSTRUMENTS.items():
            driver = load_driver(driver_name)
            assert driver.simulator is not None
            simulator = driver.simulator(scenes[role], driver.parse_options(options))
            if role == "base":
                simulator.interval_s = _CYCLE_S
            if isinstance(simulator, TerrameterSimulator):
                terrameter = simulator
            url = stack.enter_context(SocketPort(simulator)).url
            save_instrument(store, name, driver=driver_name, role=role, port=url, options=options)
            stack.callback(save_instrument, store, name, port="")
        plan = read_plan_texts(store)
        for row, (dipole, spacings) in enumerate(_SPACINGS, 1):
            plan |= {f"dipole_{row}": dipole, f"spacings_{row}": spacings}
        save_plan(store, plan)
        recorder.reconfigure()
        stack.callback(recorder.close_ports)  # before the simulators go, or that is a lost link
        for _ in waiting():
            if all(link.protocol for link in recorder.links.values()):
                break
        yield FullDay(day.scene, day.clock, recorder, terrameter=terrameter)
