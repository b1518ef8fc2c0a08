from typing import TYPE_CHECKING

import click

from tieback.logger.commands._shared import format_option, print_table, say

if TYPE_CHECKING:
    from tieback.drivers.listening import Heard


@click.command("ports")
@click.argument("ports", nargs=-1, metavar="[PORT]...")
@click.option(
    "--seconds",
    type=click.FloatRange(0, 3600),
    default=4.0,
    show_default=True,
    help="How long to listen at each baud rate. 0 only lists.",
)
@format_option
def command(ports: tuple[str, ...], seconds: float, layout: str) -> None:
    """List the adapters, and suggest each one's driver and baud rate.

    It only listens, and never sends a byte. Name ports or pyserial URLs to try just those.
    """
    from concurrent.futures import ThreadPoolExecutor
    from zoneinfo import ZoneInfo

    from serial.tools.list_ports import comports

    from tieback.drivers.listening import Heard, listen
    from tieback.logger.results.table import Column, Table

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
