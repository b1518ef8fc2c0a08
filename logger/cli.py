"""The `tieback` command. Exit status: 0 done, 1 a check failed, 2 bad usage or input."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands import amend, evening, exchange, field, model, results, setting_up
from tieback.logger.commands.shared import expand_file_names


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    """Turns bad input into a message."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows click would expand *, ~ and $ in every argument, even in a reason.
        return super().main(*arguments, **options, windows_expand_args=False)

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        for command in (cmd, *getattr(cmd, "commands", {}).values()):
            for parameter in command.params:
                if isinstance(parameter.type, click.Path):
                    parameter.callback = expand_file_names
        super().add_command(cmd, name)

    def invoke(self, ctx: click.Context) -> Any:
        import sqlite3

        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click leaves quietly
        except (InputError, OSError, sqlite3.Error) as error:
            from tieback.logger.survey.formats import printable
            from tieback.logger.survey.store.inspection import describe_error

            message = str(error)
            if isinstance(error, OSError) and error.filename:
                message = f"{error.filename}: {error.strerror}"
            elif isinstance(error, sqlite3.Error):
                message = f"the survey file cannot be used: {describe_error(error)}"
            raise Refusal("\n".join(map(printable, message.split("\n")))) from error


@click.group("tieback", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tieback")
def main() -> None:
    """The field logger for land geophysics. To see it work, run: tieback demo"""
    # The matrices are small, and on a busy laptop threads spend far longer waiting for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if click.get_current_context().invoked_subcommand in ("check", "report"):
        # These keep nearly all that they make, so looking for garbage would only take their time.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    # Windows would write redirected output in a code page that lacks many names and units.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


for _module in (setting_up, field, results, exchange, evening):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            main.add_command(_command)
main.add_command(amend.command)
main.add_command(model.command)
