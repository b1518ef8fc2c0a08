import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands._shared import pairs, say

if TYPE_CHECKING:
    from tieback.drivers.driver import Driver
    from tieback.drivers.simulation.scene import Scene

_FAULTS = (
    "unplug",
    "busy",
    "silence",
    "half-line",
    "noise",
    "baud",
    "endless",
    "clock",
    "rollover",
)


@click.command("simulate")
@click.argument("driver", required=False)
@click.option(
    "--replay",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Play this capture, once a program opens the port.",
)
@click.option("--speed", type=click.FloatRange(0.001), default=1.0, help="Of a replay; 1 is real.")
@click.option("--socket", "use_socket", is_flag=True, help="A loopback URL, as always on Windows.")
@click.option("--seed", type=int, default=1, show_default=True, help="Which model world.")
@click.option("--seconds", type=click.FloatRange(0), help="Stop after this long.")
@click.option("--option", "options", multiple=True, metavar="KEY=VALUE", help="A driver option.")
@click.option("--fault", type=click.Choice(_FAULTS), help="A fault to rehearse.")
@click.option(
    "--every",
    type=click.FloatRange(0.1),
    default=20.0,
    show_default=True,
    metavar="SECONDS",
    help="Healthy for this long, then faulty for half as long, over and over.",
)
def command(
    driver: str | None,
    replay: Path | None,
    speed: float,
    use_socket: bool,
    seed: int,
    seconds: float | None,
    options: tuple[str, ...],
    fault: str | None,
    every: float,
) -> None:
    """Be an instrument: print a port, and speak on it until Ctrl-C.

    Examples: tieback simulate nmea --fault unplug; tieback simulate --replay capture.log
    """
    from tieback.drivers.clock import Clock, ModelClock
    from tieback.drivers.registry import NAMES, load_driver
    from tieback.drivers.simulation.faults import CLOCK_ERRORS_S, Fault
    from tieback.drivers.simulation.ports import SocketPort, TerminalPort
    from tieback.drivers.simulation.replay import Replay
    from tieback.drivers.simulation.scene import Scene, Simulator
    from tieback.drivers.simulation.world import World
    from tieback.logger.recording.stopping import Stopping

    if not driver and not replay:
        raise InputError(f"give --replay FILE, or a driver: {', '.join(NAMES[1:])}")
    chosen = load_driver(driver or "line")
    if chosen.simulator is None:
        raise InputError(f"driver {chosen.name} has no port to simulate")
    texts = {**chosen.simulator.suggested_options, **pairs(options)}
    clock = Clock()
    if fault in CLOCK_ERRORS_S:
        has_clock = chosen.name == "nmea" or (chosen.kind, fault) == ("magnetometer", "clock")
        if replay or not has_clock:
            raise InputError(f"--fault {fault} needs an instrument with a clock; try driver nmea")
        clock = ModelClock(clock.utc_s() + CLOCK_ERRORS_S[fault])
    scene, values = Scene(World(seed), clock), chosen.parse_options(texts)
    simulator: Simulator
    if replay:
        if not (capture := replay.read_bytes()):
            raise InputError(f"{replay} is empty, so there is nothing to play")
        simulator = Replay(scene, capture, chosen.port_settings(values).baud, speed)
    else:
        if chosen.check:
            chosen.check(values, _kind(chosen, texts))
        simulator = chosen.simulator(scene, values)
    serve = SocketPort if use_socket or sys.platform == "win32" else TerminalPort
    spoiler = Fault(fault, every, seed) if fault else None
    with Stopping(seconds) as stopping, serve(simulator, spoiler) as port:
        click.echo(port.url)
        if isinstance(simulator, Replay):
            say(f"{replay} plays once a program opens {port.url}")
            if stopping.wait_for(lambda: simulator.finished):
                say("played to the end")
                stopping.wait_for(lambda: not port.connected)  # closing drops unread bytes
        else:
            _say_how_to_connect(chosen, texts, scene, port.url)
            stopping.wait_for(lambda: False)


def _kind(driver: "Driver", texts: Mapping[str, str]) -> str:
    """The driver's own, or else the one that its unit implies."""
    from tieback.drivers.units import QUANTITY_OF_KIND, find_unit

    unit = find_unit(texts.get("unit", ""))
    kinds = {quantity: kind for kind, quantity in QUANTITY_OF_KIND.items()}
    return driver.kind or kinds[unit.quantity if unit else "gps_fix"]


def _say_how_to_connect(
    driver: "Driver", texts: Mapping[str, str], scene: "Scene", url: str
) -> None:
    kind = _kind(driver, texts)
    flags = "" if driver.kind else f" --kind {kind}"
    flags += "".join(f" --option {shlex.quote(f'{key}={text}')}" for key, text in texts.items())
    if kind == "gravimeter":
        flags += f" --factor {scene.meter.factor}"
        say(f"The meter stands on its base with the dial at {scene.meter.dial:g}.")
    say(f"tieback instrument SURVEY NAME --driver {driver.name} --port {url}{flags}")
