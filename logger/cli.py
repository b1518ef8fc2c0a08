"""The `tieback` command. Exit status: 0 done, 1 a check failed, 2 bad usage or input."""

import io
import keyword
import os
import sys
from importlib import import_module
from typing import Any

import click

from tieback.drivers.errors import InputError
from tieback.logger.discovery import module_names

_PACKAGE = "tieback.logger.commands"


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    """Loads a command's module only when it is wanted, and turns bad input into a message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.rstrip("_") for name in module_names(_PACKAGE)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = cmd_name + "_" * keyword.iskeyword(cmd_name)
        command: click.Command = import_module(f"{_PACKAGE}.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        import sqlite3

        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click leaves quietly
        except (InputError, OSError, sqlite3.Error) as error:
            from tieback.logger.formats import printable
            from tieback.logger.store.trouble import store_trouble

            message = str(error)
            if isinstance(error, OSError) and error.filename:
                message = f"{error.filename}: {error.strerror}"
            elif isinstance(error, sqlite3.Error):
                message = f"the survey file cannot be used: {store_trouble(error)}"
            raise Refusal("\n".join(map(printable, message.split("\n")))) from error


@click.group("tieback", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tieback")
def main() -> None:
    """The field logger for land geophysics. To see it work, run: tieback demo"""
    # The matrices are small, and on a busy laptop threads spend far longer waiting for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Windows would write redirected output in a code page that lacks many names and units.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
