"""Commands for the cables: recording, finding ports, and rehearsing."""

import shlex
import sys
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands.shared import (
    format_option,
    looking_at,
    pairs,
    print_table,
    say,
    survey_argument,
)

if TYPE_CHECKING:
    from tieback.drivers.listening import Heard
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


@click.command("log")
@survey_argument
@click.option("--headless", is_flag=True, help="Record the instruments without the field screen.")
@click.option(
    "--seconds", type=click.FloatRange(0), metavar="N", help="Stop after this many seconds."
)
def log_command(survey: Path, headless: bool, seconds: float | None) -> None:
    """Open the field screen. If the survey is new, you set it up there."""
    from tieback.drivers.errors import InputError
    from tieback.drivers.protocols.transmitter import UNKNOWN
    from tieback.logger.methods.resistivity.alarms import dangers, left_on
    from tieback.logger.recording.headless import record_headless
    from tieback.logger.recording.recorder import Recorder
    from tieback.logger.recording.stopping import Stopping
    from tieback.logger.survey.store.file import Store

    if not headless and not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("the field screen needs a terminal; to record without one, use --headless")
    store = Store(survey, "log") if headless or survey.exists() else Store.create(survey, "log")
    with Stopping(seconds) as stopping, store:
        with Recorder(store) as recorder:
            if headless:
                record_headless(recorder, stopping, say)
                return
            from tieback.logger.screens.session import run_screen

            ended_well = run_screen(recorder, stopping, seconds is None, say)
        with suppress(OSError):  # the terminal may have been closed
            for danger in dangers(dict.fromkeys(left_on(store), UNKNOWN)):
                say(danger)
    if not ended_well:
        sys.exit(1)


@click.command("demo")
@click.option("--headless", is_flag=True, help="Print the results without the field screen.")
@click.option(
    "--keep",
    type=click.Path(path_type=Path),
    metavar="SURVEY",
    help="Keep the survey in this file.",
)
def demo_command(headless: bool, keep: Path | None) -> None:
    """Play a simulated field day, and write its report."""
    from tempfile import TemporaryDirectory

    from tieback.logger.commands.demo.day import full_day
    from tieback.logger.commands.demo.headless import play_headless, result_lines, write_demo_report

    with TemporaryDirectory() as folder:
        survey = keep or Path(folder, "tieback-demo.db")
        with full_day(survey) as day:
            if headless or not (sys.stdin.isatty() and sys.stdout.isatty()):
                play_headless(day)
            else:
                from tieback.logger.commands.demo.screen import play_on_screen

                if not play_on_screen(day):
                    sys.exit(1)
        with looking_at(survey) as snapshot:
            click.echo("\n".join(result_lines(snapshot, day)))
            report = write_demo_report(snapshot, keep or Path(survey.name))
    if keep:
        say(f"kept {keep}")
    say(f"wrote the day's report; open it in a browser: {report}")


@click.command("ports")
@click.argument("ports", nargs=-1, metavar="[PORT]...")
@click.option(
    "--seconds",
    type=click.FloatRange(0, 3600),
    default=4.0,
    show_default=True,
    help="Listen this long at each baud rate. With 0, the ports are only listed.",
)
@format_option
def ports_command(ports: tuple[str, ...], seconds: float, layout: str) -> None:
    """List the ports, and suggest a driver and baud rate for each.

    It only listens, and never sends a byte. Name ports or pyserial URLs to try just those.
    """
    from concurrent.futures import ThreadPoolExecutor
    from zoneinfo import ZoneInfo

    from serial.tools.list_ports import comports

    from tieback.drivers.listening import Heard, listen
    from tieback.logger.survey.formats import Column, Table

    adapters = {one.device: one.description for one in sorted(comports())}
    urls = list(dict.fromkeys(ports or adapters))
    if not urls:
        say("No serial adapter was found. Plug one in; on Windows it may need its maker's driver.")
    elif seconds:
        say(f"listening to {', '.join(urls)}")
    with ThreadPoolExecutor(max(1, len(urls))) as pool:
        heard = list(pool.map(lambda url: listen(url, seconds) if seconds else Heard(), urls))
    names = ("port", "adapter", "driver", "baud", "framing")
    columns = [*map(Column, names), Column("sample", heading=""), Column("remark")]
    rows = [
        (url, adapters.get(url), " or ".join(one.drivers) or None, one.baud)
        + (one.framing or None, one.sample or None, one.remark or None)
        for url, one in zip(urls, heard, strict=True)
    ]
    print_table(Table(columns, rows), layout, ZoneInfo("UTC"))
    for url, one in zip(urls, heard, strict=True):
        if one.drivers:
            say(f"{url} said: {one.sample}")
            say(f"  tieback instrument SURVEY NAME --port {url} {_flags(one)}")


def _flags(heard: "Heard") -> str:
    from tieback.drivers.registry import load_driver

    driver = load_driver(heard.drivers[0])
    flags = f"--driver {driver.name}" + ("" if driver.kind else " --kind KIND --option unit=UNIT")
    if heard.baud:
        settings = {
            "baud": heard.baud,
            "data_bits": int(heard.framing[0]),
            "parity": heard.framing[1],
        }
        for key, value in settings.items():
            if value != getattr(driver.port, key):
                flags += f" --option {key}={value}"
    return flags


@click.command("drivers")
@click.argument("names", nargs=-1, metavar="[DRIVER]...")
def drivers_command(names: tuple[str, ...]) -> None:
    """Describe the drivers.

    Each has its settings, its wiring, what it was built from and what is unknown. Name drivers to
    see only those.
    """
    from tieback.drivers.driver import PORT_OPTIONS
    from tieback.drivers.registry import NAMES, load_driver

    def write(text: str, indent: int = 0, hang: int = 0) -> None:
        first, rest = " " * indent, " " * (indent + hang)
        click.echo(textwrap.fill(text, 79, initial_indent=first, subsequent_indent=rest))

    for driver in [load_driver(name) for name in names or NAMES]:
        write(f"{driver.name}: {driver.summary}", hang=2)
        for heading, text in driver.facts().items():
            write(f"{heading:<10}{text}", 2, 10)
        for index, (key, option) in enumerate(driver.options.items()):
            write(f"{'' if index else 'Options':<10}{key}: {option}", 2, 12)
        click.echo()
    write(
        "None has been tried on hardware. Give options with tieback instrument --option KEY=VALUE."
        f" These override any driver's port: {', '.join(PORT_OPTIONS)}."
    )


@click.command("simulate")
@click.argument("driver", required=False)
@click.option(
    "--replay",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Play this capture, once a program opens the port.",
)
@click.option(
    "--speed",
    type=click.FloatRange(0.001),
    default=1.0,
    help="Replay this many times faster than real time.",
)
@click.option(
    "--socket",
    "use_socket",
    is_flag=True,
    help="Use a loopback URL as the port. Windows always does.",
)
@click.option(
    "--seed",
    type=int,
    default=1,
    show_default=True,
    help="Choose the simulated ground and weather by number.",
)
@click.option("--seconds", type=click.FloatRange(0), help="Stop after this many seconds.")
@click.option(
    "--option", "options", multiple=True, metavar="KEY=VALUE", help="Set a driver option."
)
@click.option("--fault", type=click.Choice(_FAULTS), help="Simulate this fault.")
@click.option(
    "--every",
    type=click.FloatRange(0.1),
    default=20.0,
    show_default=True,
    metavar="SECONDS",
    help="Work for this long, then show the fault for half as long, and repeat.",
)
def simulate_command(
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
    """Simulate an instrument on a port, until you press Ctrl-C.

    It prints the port to give to tieback instrument.

    Examples: tieback simulate nmea --fault unplug; tieback simulate --replay capture.log
    """
    from tieback.drivers.clock import Clock, ModelClock
    from tieback.drivers.registry import NAMES, load_driver
    from tieback.drivers.simulation.ports import CLOCK_ERRORS_S, Fault, SocketPort, TerminalPort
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
