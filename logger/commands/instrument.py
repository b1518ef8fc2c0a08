from pathlib import Path
from typing import Any

import click

from tieback.logger.commands._shared import pairs, say, survey_argument


@click.command("instrument")
@survey_argument
@click.argument("name")
@click.option("--driver", help="Its protocol; manual if not given.")
@click.option("--kind", help="What it is, such as gravimeter, where the driver does not say.")
@click.option("--port", help="A device, such as COM3 or /dev/ttyUSB0, or a pyserial URL.")
@click.option("--role", type=click.Choice(["base", "rover"]), help="Whether it stays or travels.")
@click.option(
    "--table", "table_file", type=click.Path(path_type=Path), help="A model G calibration table."
)
@click.option("--factor", type=float, help="A model D's mGal per dial division.")
@click.option("--scale", type=float, help="A scale factor on top of the calibration.")
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="KEY=VALUE",
    help="A driver option or port setting. KEY= removes it.",
)
def command(survey: Path, name: str, options: tuple[str, ...], **changes: Any) -> None:
    """Add an instrument, or change one.

    Example: tieback instrument v.db G565 --driver aliod --port COM3 --table G565.csv
    """
    from tieback.logger.instruments import save_instrument
    from tieback.logger.recording.last_run import note_port_given
    from tieback.logger.store.file import Store

    with Store(survey, "instrument") as store, store.transaction():
        saved = save_instrument(store, name, options=pairs(options), **changes)
        if changes["port"] and saved.port:
            note_port_given(store, saved.name, saved.port)
    port = f" on {saved.port}" if saved.port else ""
    say(f"{saved.name}: {saved.kind}, driver {saved.driver}{port}")
