"""The rules of docs/architecture.md, read from the import statements."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
# A layer may import itself and those before it.
LAYERS = (
    "drivers",
    "logger.survey",
    "logger.recording",
    "logger.exchange",
    "logger.report",
    "logger.screens",
    "logger.methods",
    "logger",
)
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for folder in ("reduce", "drivers", "logger")
    for path in (ROOT / folder).rglob("*.py")
}


def imported(node):
    """The project's modules that run when this code does, late imports too."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module.startswith("tieback."):
        module = node.module.removeprefix("tieback.")
        for alias in node.names:
            yield f"{module}.{alias.name}" if f"{module}.{alias.name}" in SOURCES else module
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


IMPORTS = {name: set(imported(tree)) - {name} for name, tree in SOURCES.items()}


def may_import(user, used):
    if user.startswith("reduce") or used.startswith("reduce"):
        return used.startswith("reduce") and not user.startswith("drivers")
    if used == "logger.methods":  # only the list of methods, which imports none of them
        return not user.startswith(("drivers", "logger.survey"))
    user_rank, used_rank = (
        next(rank for rank, layer in enumerate(LAYERS) if name.startswith(layer))
        for name in (user, used)
    )
    return used_rank <= user_rank


def test_no_layer_imports_one_above_it():
    pairs = [(user, used) for user, imports in IMPORTS.items() for used in imports]
    assert len(pairs) > 1000
    released_name = ("logger.survey", "logger")  # `tieback.logger.survey.Survey` must keep working
    assert [pair for pair in pairs if not may_import(*pair)] == [released_name]


def test_imports_have_no_cycle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(SOURCES)


def test_only_the_store_holds_sql():
    statement = re.compile(r"\b(SELECT|INSERT INTO|PRAGMA|WHERE|CREATE TABLE) ")
    holders = {
        name.rpartition(".")[0]
        for name, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and statement.search(str(node.value))
    }
    assert holders == {"logger.survey.store"}


def test_results_need_neither_textual_nor_matplotlib(vientiane):
    script = """
import sys
from tieback.logger import Survey, methods
with Survey("v.db") as survey:
    survey.check(), methods.table_names(), survey.table("gravity")
list(methods.parts("alarms", "WATCH")), list(methods.parts("export", "WRITERS"))
print(sorted({"textual", "matplotlib"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"
