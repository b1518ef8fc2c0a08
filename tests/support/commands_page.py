"""The reference page of the commands, from what `--help` prints."""

import click

from tieback.logger.cli import main

HEAD = """\
# Commands

A command exits with status 0 when it has done its work, even if it gave warnings. The status is 1
when a check fails, and 2 when the command or its input is wrong. Data goes to standard output.
Messages and progress go to standard error.
"""


def _sections(command, name, parent):
    settings = {"terminal_width": 100, "max_content_width": 100, **command.context_settings}
    context = click.Context(command, parent, name, **settings)
    if parent:
        title = context.command_path.replace(" SURVEY", "")
        yield f"\n## {title}\n\n```text\n{command.get_help(context)}\n```\n"
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            yield from _sections(command.get_command(context, child), child, context)


def fresh_page():
    return HEAD + "".join(_sections(main, "tieback", None))
