"""The names and constants that the code has, and the meanings that reference.toml gives them."""

import ast
import re
import tempfile
import tomllib
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import get_args

from click.testing import CliRunner

from tieback.drivers.details import DETAILS_OF, StampDetails
from tieback.drivers.files.sheets.reader import all_kinds
from tieback.drivers.readings import UNITS, Flag
from tieback.logger.cli import main
from tieback.logger.exchange.export import writers
from tieback.logger.exchange.importing.files import known_formats
from tieback.logger.methods import build_table, table_names
from tieback.logger.methods.resistivity.soundings import ADVICE
from tieback.logger.survey.findings import findings_table
from tieback.logger.survey.settings import MEANINGS
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

ROOT = Path(__file__).parents[2]
WORDS = tomllib.loads(Path(__file__).with_name("reference.toml").read_text("utf-8"))

_CONSTANT = re.compile(r"\{([\w.]+)(?:/([\d.e]+))?\}")
_HYPHENATED = re.compile("[a-z]+(-[a-z]+)+")
_CHECK_LINE = '["warn", "What it means.", "Its limit, or nothing.", "What to do."]'
# These only show checks and flags, in their own short forms.
_DISPLAYS = ("screens", "commands", "report", "tab", "panels", "dialogs", "guide", "figures")


@cache
def _sources():
    folders = (ROOT / name for name in ("drivers", "logger", "reduce"))
    paths = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
        for path in paths
    }


def _constant(match):
    ending, _, name = match[1].rpartition(".")
    modules = [
        module
        for module, source in _sources().items()
        if f".{module}".endswith(f".{ending}" if ending else "") and name in source
        if re.search(rf"^(\w+, )*{name}(, \w+)*(: \w+)? = ", source, re.M)
    ]
    if len(modules) != 1:
        raise LookupError(f"reference.toml: {match[0]} must name one constant; found: {modules}")
    return f"{getattr(import_module(f'tieback.{modules[0]}'), name) / float(match[2] or 1):,.10g}"


def filled(text):
    """The text with the value of each constant that it names."""
    return _CONSTANT.sub(_constant, text)


@cache
def table_columns():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "empty.db")
        CliRunner().invoke(main, ["new", str(path), "--timezone", "UTC"], catch_exceptions=False)
        store = Store(path)
        try:
            tables = {name: build_table(Snapshot(store), name) for name in table_names()}
            return {name: [one.name for one in table.columns] for name, table in tables.items()}
        finally:
            store.close()


def detail_keys():
    """Each class of details, with the keys that are its own."""
    shared = list(StampDetails.__annotations__)
    own = {
        kind: [key for key in kind.__annotations__ if key not in shared]
        for kind in DETAILS_OF.values()
    }
    return {StampDetails: shared, **own}


def finding_fields():
    return [column.name for column in findings_table([]).columns]


def _texts(node):
    constants = (one.value for one in ast.walk(node) if isinstance(one, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def _named_checks(tree):
    """The names that are written out in a call of `Finding`."""
    for call in ast.walk(tree):
        is_finding = isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Finding"
        if is_finding and call.args and isinstance(call.args[0], ast.Constant | ast.IfExp):
            yield from _texts(call.args[0])


@cache
def _strings():
    """For each module that computes: all its strings, and those that name a check outright."""
    trees = {
        module: ast.parse(source)
        for module, source in _sources().items()
        if not module.startswith("drivers") and set(module.split(".")).isdisjoint(_DISPLAYS)
    }
    return {module: (_texts(tree), set(_named_checks(tree))) for module, tree in trees.items()}


def _check_and_flag_mistakes():
    """Checks and flags have no registry, so their names are sought among the code's strings."""
    checks, flags = (
        {name for group in WORDS[part].values() for name in group} for part in ("checks", "flags")
    )
    known = {*checks, *flags, *WORDS["causes"], *WORDS["other_words"]}
    texts, named, unknown = {*get_args(Flag)}, {f"resistivity-{flag}" for flag in ADVICE}, {}
    for module, (own, own_checks) in _strings().items():
        texts |= own
        named |= own_checks
        if re.search("Finding|flag", _sources()[module]):
            unknown |= dict.fromkeys(filter(_HYPHENATED.fullmatch, own - known), module)
    for name in sorted(named - checks):
        yield f'under its [checks."..."], add: {name} = {_CHECK_LINE}'
    for name in sorted(unknown.keys() - named - set(get_args(Flag))):
        yield (
            f'{unknown[name]} has "{name}". For a check, under its [checks."..."], add: {name} = '
            f'{_CHECK_LINE}. For a flag, under its [flags."..."], add: {name} = "What it means." '
            "If it is neither, add it to other_words."
        )
    for name in sorted(known - texts):
        # A name may be put together, as in f"terrain-{flag}" or f"{what}-conflict".
        head, _, tail = name.partition("-")
        if not ({f"{head}-", tail} <= texts or {head, f"-{tail}"} <= texts):
            yield f"remove {name}, because the code has no such check, flag, cause or word"
    yield from _differences('flags."Readings"', get_args(Flag), WORDS["flags"]["Readings"])


def _differences(section, in_code, in_file, elsewhere=()):
    for name in in_code:
        if name not in in_file and name not in elsewhere:
            key = f'"{name}"' if " " in name else name
            yield f'under [{section}], add: {key} = "What it means."'
    for name in in_file:
        if name not in in_code:
            yield f"under [{section}], remove {name}, because the code does not have it"


def mistakes():
    """Each change that reference.toml needs, to have the same names as the code."""
    tables, columns = table_columns(), WORDS["columns"]
    for section, names in {
        "settings": MEANINGS,
        "quantities": UNITS,
        "tables": tables,
        "finding": finding_fields(),
        "formats": known_formats(),
        "exports": writers(),
        "sheets": [kind.name for kind in all_kinds()],
    }.items():
        yield from _differences(section, names, WORDS[section])
    details = {kind.__name__: keys for kind, keys in detail_keys().items()}
    for name in sorted({*details, *WORDS["details"]}):
        own = WORDS["details"].get(name, ())
        yield from _differences(f"details.{name}", details.get(name, ()), own)
    for name in sorted({*tables, *columns} - {"any"}):
        own = columns.get(name, ())
        yield from _differences(f"columns.{name}", tables.get(name, ()), own, columns["any"])
    every = {column for names in tables.values() for column in names}
    yield from _differences("columns.any", every, columns["any"], every)
    yield from _check_and_flag_mistakes()
