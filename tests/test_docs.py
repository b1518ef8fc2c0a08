"""The manual stays true: its commands run, its links lead somewhere, its reference is current."""

import re
import shlex
import shutil
from pathlib import Path

import commands_page
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("tieback ")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_every_command_runs_as_written(page, tieback, examples, tmp_path):
    shutil.copytree(examples, tmp_path / "docs" / "examples")
    for line in commands(page):
        words = shlex.split(line, comments=True)[1:]
        tieback(shlex.join(words), status=1 if "exit 1" in line else 0)


def test_the_python_example_runs(vientiane, capsys):
    (example,) = blocks(ROOT / "docs" / "survey-file.md", "python")
    exec(example, {})
    assert "VT010" in capsys.readouterr().out


def test_the_command_reference_is_current():
    current = commands_page.PAGE.read_text("utf-8").split() == commands_page.fresh_page().split()
    assert current, "run: python tests/support/commands_page.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_ci_runs_the_readmes_test_command():
    command = (ROOT / ".ci" / "run").read_text().splitlines()[-1]
    assert command in "".join(blocks(PAGES[0], "sh"))
