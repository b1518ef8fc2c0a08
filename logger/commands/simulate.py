import sys
import time
from contextlib import suppress

import click

from tieback.logger.commands._shared import pairs, say


@click.command("simulate")
@click.argument("driver")
@click.option("--socket", "use_socket", is_flag=True, help="A loopback URL, as always on Windows.")
@click.option("--seed", type=int, default=1, show_default=True, help="Which model world.")
@click.option("--seconds", type=click.FloatRange(0), help="Stop after this long.")
@click.option("--option", "options", multiple=True, metavar="KEY=VALUE", help="A driver option.")
def command(
    driver: str, use_socket: bool, seed: int, seconds: float | None, options: tuple[str, ...]
) -> None:
    """Be an instrument: print a port, and speak on it until Ctrl-C."""
    from tieback.drivers.clock import Clock
    from tieback.drivers.errors import InputError
    from tieback.drivers.registry import load_driver
    from tieback.drivers.simulation.ports import SocketPort, TerminalPort
    from tieback.drivers.simulation.scene import Scene
    from tieback.drivers.simulation.world import World

    chosen = load_driver(driver)
    if chosen.simulator is None:
        raise InputError(f"driver {chosen.name} has no port to simulate")
    texts = {**chosen.simulator.suggested_options, **pairs(options)}
    scene = Scene(World(seed), Clock())
    simulator = chosen.simulator(scene, chosen.parse_options(texts))
    serve = SocketPort if use_socket or sys.platform == "win32" else TerminalPort
    with serve(simulator) as port, suppress(KeyboardInterrupt):
        click.echo(port.url)
        flags = "".join(f" --option {key}={text}" for key, text in texts.items())
        if chosen.kind == "gravimeter":
            flags += f" --factor {scene.meter.factor}"
            say(f"The meter stands on its base with the dial at {scene.meter.dial:g}.")
        say(f"tieback instrument SURVEY NAME --driver {chosen.name} --port {port.url}{flags}")
        end_s = time.monotonic() + (float("inf") if seconds is None else seconds)
        while time.monotonic() < end_s:
            time.sleep(0.1)
