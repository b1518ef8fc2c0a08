import sys
from contextlib import suppress
from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("log")
@survey_argument
@click.option("--headless", is_flag=True, help="Record the streams, with no screen.")
@click.option("--seconds", type=click.FloatRange(0), metavar="N", help="Stop after this long.")
def command(survey: Path, headless: bool, seconds: float | None) -> None:
    """Open the field screen. A new file is set up there."""
    from tieback.drivers.errors import InputError
    from tieback.drivers.protocols.transmitter import UNKNOWN
    from tieback.logger.recording.headless import record_headless
    from tieback.logger.recording.recorder import Recorder
    from tieback.logger.recording.resistivity.transmitters import dangers, left_on
    from tieback.logger.recording.stopping import Stopping
    from tieback.logger.store.file import Store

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
