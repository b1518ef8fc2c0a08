"""A model crew with a gravimeter."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from tieback.drivers.clock import ModelClock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import Site
from tieback.logger.demo.rig import Model, Tap, rigged
from tieback.logger.recording.gravity_entry import live_feedback
from tieback.logger.recording.recorder import Recorder

METER = "D-100"
_WALK_S = 12 * 60.0
_STEP_S = 1.0
_SWING_S = 35.0  # no reading is looked at sooner
_LEAST_STAY_S = 45.0
_LONGEST_STAY_S = 600.0
_PATIENCE_S = 4.0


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
            while link and not link.trouble:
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
