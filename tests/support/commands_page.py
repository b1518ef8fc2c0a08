"""Writes docs/commands.md from what `--help` prints."""

from pathlib import Path

import click

from tieback.logger.cli import main

PAGE = Path(__file__).parents[2] / "docs" / "commands.md"
HEAD = """\
<!-- Written by: python tests/support/commands_page.py -->
# Commands

Exit status is 0 when done, warnings included, 1 when a check fails, and 2 for bad usage or input.
Data goes to stdout; messages and progress go to stderr.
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


if __name__ == "__main__":
    PAGE.write_text(fresh_page(), encoding="utf-8")
