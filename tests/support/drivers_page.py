"""The reference part of docs/drivers.md comes from the drivers. Run this to write it again."""

import textwrap
from pathlib import Path

from tieback.drivers.driver import PORT_OPTIONS
from tieback.drivers.registry import NAMES, load_driver

PAGE = Path(__file__).parents[2] / "docs" / "drivers.md"
MARK = "<!-- The rest is written by: python tests/support/drivers_page.py -->\n"


def _escaped(text):
    return str(text).replace("\\", "\\\\").replace("|", "\\|").replace("*", "\\*")


def _options(options):
    rows = [f"| `{key}` | {_escaped(option)} |" for key, option in options.items()]
    return ["| Option | Meaning |", "|---|---|", *rows, ""] if rows else []


def reference():
    lines = ["", "## Port settings", "", "These override the port of any driver.", ""]
    lines += _options(PORT_OPTIONS)
    for driver in map(load_driver, NAMES):
        lines += [f"## `{driver.name}`", "", f"{_escaped(driver.summary)}.", ""]
        for heading, text in driver.facts().items():
            fact = f"- **{heading}:** {_escaped(text)}"
            lines += textwrap.wrap(fact, 120, subsequent_indent="  ", break_on_hyphens=False)
        lines += ["", *_options(driver.options)]
    return "\n".join(lines)


def fresh_page():
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + reference()


if __name__ == "__main__":
    PAGE.write_text(fresh_page(), encoding="utf-8")
