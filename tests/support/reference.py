"""Writes docs/reference/ from the code and reference.toml. Run this after changing either."""

import inspect
import math
import re
import sys
from collections import Counter
from dataclasses import replace
from textwrap import dedent

import commands_page
from reference_facts import (
    ROOT,
    WORDS,
    detail_keys,
    filled,
    finding_fields,
    mistakes,
    table_columns,
)

from tieback import reduce
from tieback.drivers.details import DETAILS_OF
from tieback.drivers.driver import PORT_OPTIONS
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.reader import all_kinds
from tieback.drivers.readings import UNITS
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.units import PLAUSIBLE
from tieback.logger import Survey
from tieback.logger.exchange import export
from tieback.logger.exchange.importing.files import known_formats
from tieback.logger.survey.settings import MEANINGS, Settings
from tieback.logger.survey.stations import LIMITS

FOLDER = ROOT / "docs" / "reference"
COMMAND = "python tests/support/reference.py"
MARK = f"<!-- Generated. Do not edit this page. It is written by: {COMMAND} -->"
_SYMBOLS = {
    **{unit.lower(): unit for unit in ("hPa", "mGal", "nT", "mV", "V", "mA", "A")},
    "c": "°C",
    "ohmm": "ohm m",
    "mgl": "mg/l",
    "mgalm": "mGal/m",
    "ntm": "nT/m",
}


def _escaped(text):
    return str(text).replace("\\", "\\\\").replace("*", "\\*")


def _table(headings, rows):
    cells = ([str(cell).replace("|", "\\|") for cell in row] for row in rows)
    lines = [headings.split(", "), ["---"] * len(headings.split(", ")), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _meanings(heading, meanings):
    rows = ((f"`{name}`", filled(text)) for name, text in meanings.items())
    return _table(f"{heading}, Meaning", rows)


def _codes(names):
    return ", ".join(f"`{name}`" for name in names)


def _range(limits):
    return "" if math.isinf(limits[0]) else "{:,.10g} to {:,.10g}".format(*limits)


def _unit(column):
    # An export takes these two endings for seconds and metres.
    units = export._UNITS
    return next((unit for ending, unit in units.items() if column.endswith(ending)), "")


def drivers():
    def options(own):
        rows = ((f"`{key}`", _escaped(option)) for key, option in own.items())
        return [_table("Option, Meaning", rows)] if own else []

    yield "# Drivers"
    yield (
        "**No driver has been tried on hardware.** Each one says what it was built from and what "
        "is unknown. `tieback drivers` prints the same facts."
    )
    yield "## Port settings"
    yield "You can give these options to any driver. They replace its own port settings."
    yield from options(PORT_OPTIONS)
    for driver in map(load_driver, NAMES):
        yield f"## `{driver.name}`"
        yield f"{_escaped(driver.summary)}."
        yield "\n".join(f"- **{key}:** {_escaped(text)}" for key, text in driver.facts().items())
        yield from options(driver.options)


def _symbol(spelling):
    """A sheet's units are matched in lower case, without signs."""
    return _SYMBOLS.get(spelling, spelling)


def _field_range(field):
    """The limits are in the stored unit, which may not be the one that is usual on a sheet."""
    stored = replace(field, usual_unit="").default_unit
    return _range(field.limits) and f"{_range(field.limits)} {_symbol(stored)}".strip()


def _fields(fields):
    rows = (
        (
            f"`{one.name}`",
            _symbol(one.default_unit),
            _field_range(one),
            ", ".join(one.aliases.split()),
        )
        for one in fields
    )
    return _table("Field, Usual unit, Range, Other headings that are understood", rows)


def formats():
    yield "# File formats"
    yield "## Files that can be imported"
    yield "`tieback import` recognises a file by its content. If it cannot, give `--format`."
    rows = (
        (f"`{name}`", one.summary, filled(WORDS["formats"][name]))
        for name, one in known_formats().items()
    )
    yield _table("Format, File, Notes", rows)
    yield "## Files that can be exported"
    yield "`tieback export` chooses the format by the file's ending, unless you give `--format`."
    rows = (
        (f"`{name}`", _codes(one.endings), one.table or "any", WORDS["exports"][name])
        for name, one in export.writers().items()
    )
    yield _table("Format, Ending, Table, Notes", rows)
    yield "## Kinds of sheet"
    yield (
        "The headings of a sheet show which kind it is. Capital letters, accents, spaces and "
        "punctuation do not matter, so `Dial reading` is listed here as dialreading. A heading may "
        "also give a unit, as in `Elev (ft)`. Without one, the usual unit is taken. For a heading "
        "that is not understood, give `--column FIELD=HEADING`."
    )
    uses = Counter(one.name for kind in all_kinds() for one in kind.fields)
    common = [one for one in (*timeline.FIELDS, *places.FIELDS) if uses[one.name] > 1]
    for kind in sorted(all_kinds(), key=lambda kind: kind.name.lower()):
        yield f"### {kind.name[0].upper()}{kind.name[1:]}"
        yield WORDS["sheets"][kind.name]
        yield _fields(one for one in kind.fields if one not in common)
        if shared := [one.name for one in kind.fields if one in common]:
            yield f"It may also have [these fields](#times-and-positions): {_codes(shared)}."
    yield "### Times and positions"
    yield _fields(common)


def tables():
    yield "# Tables"
    yield (
        "`tieback show SURVEY TABLE` prints a table. A terminal shows only the main columns, under "
        "short headings. CSV and JSON have all the columns below, with full precision and with "
        "times in UTC."
    )
    for name, columns in table_columns().items():
        meanings = WORDS["columns"]["any"] | WORDS["columns"].get(name, {})
        yield f"## `{name}`"
        yield filled(WORDS["tables"][name])
        rows = ((f"`{one}`", _unit(one), filled(meanings[one])) for one in columns)
        yield _table("Column, Unit, Meaning", rows)
    yield "## Quantities"
    yield "Each reading has one quantity, which is always stored in the same unit."
    rows = ((f"`{name}`", unit, WORDS["quantities"][name]) for name, unit in UNITS.items())
    yield _table("Quantity, Unit, Meaning", rows)
    yield "## Details"
    yield "A reading may carry details. The name of a detail ends in its unit, if it has one."
    for kind, keys in detail_keys().items():
        quantities = [name for name, own in DETAILS_OF.items() if own is kind]
        yield f"### Details of {_codes(quantities) or 'any reading'}"
        yield _meanings("Detail", {key: WORDS["details"][kind.__name__][key] for key in keys})


def settings():
    yield "# Settings"
    yield (
        "`tieback set SURVEY` lists the settings, and `tieback set SURVEY KEY=VALUE` changes one. "
        "A setting holds for the whole survey, including earlier days."
    )
    rows = (
        (f"`{key}`", f"`{Settings().text(key)}`", f"{meaning} {WORDS['settings'][key]}")
        for key, meaning in MEANINGS.items()
    )
    yield _table("Setting, Default, Meaning", rows)


def flags():
    yield "# Flags"
    yield (
        "A flag is a word in the `flags` column of a [table](tables.md). It gives a reason to "
        "doubt that row. A result may also carry the flags of its readings. In the `gravity` "
        "table, a flag of the station's height begins with `height-`, as in `height-provisional`. "
        "The [checks](checks.md) say what to do."
    )
    for group, meanings in WORDS["flags"].items():
        yield f"## {group}"
        yield _meanings("Flag", meanings)


def checks():
    yield "# Checks"
    yield (
        "`tieback check` runs every check. The survey's verdict is FAIL if any finding fails. "
        "Otherwise it is NOT FINISHED if any finding is not finished, and PASS if none is. A "
        "warning alone is only advice. Many checks print nothing when all is well. A word in "
        "`this type` in the Limit column is a [setting](settings.md) or an option."
    )
    yield filled(
        "On a multi-electrode line no resistivity check fails, and a doubt is not finished only "
        "if it concerns over {_SPARE_SHARE/0.01} % of the points."
    )
    for group, own in WORDS["checks"].items():
        yield f"## {group}"
        rows = ((f"`{name}`", *map(filled, cells)) for name, cells in own.items())
        yield _table("Check, Verdicts, Meaning, Limit, What to do", rows)
    yield "## Causes"
    yield "A finding may suggest causes, each with the command that would correct it."
    yield _meanings("Cause", WORDS["causes"])
    yield "## Findings as JSON"
    yield "`tieback check --format json` and `Survey.check` give these fields for each finding."
    yield _meanings("Field", {name: WORDS["finding"][name] for name in finding_fields()})


def limits():
    yield "# Limits"
    yield "## Sizes"
    rows = ((what, *map(filled, cells)) for what, cells in WORDS["limits"].items())
    yield _table("What, Limit, Past the limit", rows)
    yield "## Values of readings"
    yield "A value outside its range is refused as a mistake."
    measured = (name for name in UNITS if name in PLAUSIBLE)
    rows = ((f"`{name}`", _range(PLAUSIBLE[name]), UNITS[name]) for name in measured)
    yield _table("Quantity, Range, Unit", rows)
    yield "## Values of stations"
    yield _table("Value, Range", ((f"`{name}`", _range(own)) for name, own in LIMITS.items()))


def _docstring(text):
    """A NumPy-style docstring as Markdown."""
    summary, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.M)
    yield summary.strip()
    for heading, body in zip(parts[::2], parts[1::2], strict=True):
        yield f"**{heading}**"
        if heading in ("Parameters", "Returns", "Raises"):
            items = re.findall(r"^(\S.*)\n?((?: .*\n?)*)", body, re.M)
            yield "\n".join(f"- `{name}` {' '.join(said.split())}".strip() for name, said in items)
        else:
            for paragraph in body.strip().split("\n\n"):
                is_example = paragraph.startswith(">>>")
                yield f"```pycon\n{paragraph}\n```" if is_example else dedent(paragraph)


def _described(name, function):
    """The signature has no types, since the docstring gives them in plainer words."""
    parameters = inspect.signature(function).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    yield f"### `{name}`"
    yield f"```text\n{name}{inspect.Signature(bare)}\n```"
    yield from _docstring(inspect.getdoc(function))


def python():
    yield "# Python interface"
    yield "Only the names on this page are public. Later releases will keep them."
    yield "## `tieback.logger`"
    yield from _described("Survey", Survey)
    for name, method in vars(Survey).items():
        if not name.startswith("_"):
            yield from _described(f"Survey.{name}", method)
    yield "## `tieback.reduce`"
    yield inspect.getdoc(reduce)
    for name in reduce.__all__:
        yield from _described(name, getattr(reduce, name))


def commands():
    yield commands_page.fresh_page().strip()


PAGES = (commands, drivers, formats, tables, settings, flags, checks, limits, python)


def fresh_pages():
    return {FOLDER / f"{page.__name__}.md": "\n\n".join([MARK, *page()]) + "\n" for page in PAGES}


def complaint():
    """Empty if reference.toml has the same names as the code."""
    lines = "".join(f"\n- {mistake}" for mistake in mistakes())
    return lines and f"In tests/support/reference.toml:{lines}\nThen run: {COMMAND}"


if __name__ == "__main__":
    if needed := complaint():
        sys.exit(needed)
    for path, text in fresh_pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
