"""The demo's day: the gravity crew, with every other kind of instrument on a port of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tieback.drivers.protocols.terrameter import TerrameterSimulator
from tieback.drivers.simulation.world import Site
from tieback.logger.demo.day import METER, Day
from tieback.logger.demo.rig import Model, rigged
from tieback.logger.recording.resistivity.plan import (
    Step,
    parse_plan,
    read_plan_texts,
    save_plan,
)
from tieback.reduce.resistivity.geometry import lay_out

MAGNETOMETER, BAROMETER, TRANSMITTER = "GSM-19", "PTB330", "SAS-1000"
SOUNDING = "VES1"
_MODELS = {
    METER: Model("aliod"),
    "GSM-90": Model("gsm90", role="base"),
    MAGNETOMETER: Model("gsm19", {"simulate": "rover"}),
    BAROMETER: Model("vaisala", {"poll_s": "0"}),
    "PTB220": Model("vaisala", {"poll_s": "0", "model": "ptb220"}, "base"),
    "GPS": Model("nmea"),
    TRANSMITTER: Model("terrameter"),
}
# MN/2, and the AB/2 read with it.
_SPACINGS = (("0.5", "1.5 2.5 4 7"), ("2", "7 12 20 30"), ("8", "30 45 70 100"), *[("", "")] * 5)
# The clock never jumps further, so the bases' records have no gap.
_LEAP_S = 45.0
_WALK_LEAPS = 8
_STACKING_S = 6.5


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
