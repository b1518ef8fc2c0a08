"""The manual stays true: its commands run, its links lead somewhere, its reference is current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import reference
import reference_facts

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def links(page):
    """The path and the anchor of each link to a file of the project."""
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("tieback ")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=page_name)
def test_every_command_runs_as_written(page, tieback, examples, tmp_path):
    shutil.copytree(examples, tmp_path / "docs" / "examples")
    for line in commands(page):
        words = shlex.split(line, comments=True)[1:]
        tieback(shlex.join(words), status=1 if "exit 1" in line else 0)


def test_the_python_example_runs(vientiane, capsys):
    (example,) = blocks(ROOT / "docs" / "reference" / "survey-file.md", "python")
    exec(example, {})
    assert "VT010" in capsys.readouterr().out


def test_the_reference_is_current():
    if complaint := reference.complaint():
        pytest.fail(complaint, pytrace=False)
    stale = [
        path.name
        for path, text in reference.fresh_pages().items()
        if path.read_text("utf-8").split() != text.split()
    ]
    assert not stale, f"run: {reference.COMMAND}"


def test_a_name_that_only_the_code_or_only_the_reference_has_is_reported(monkeypatch):
    words = reference_facts.WORDS
    monkeypatch.delitem(words["columns"]["gravity"], "bouguer_mgal")
    monkeypatch.delitem(words["checks"]["Gravity"], "loop-open")
    monkeypatch.delitem(words["flags"]["Magnetics"], "open-loop")
    monkeypatch.setitem(words["flags"]["Magnetics"], "no-such-flag", "It is gone.")
    complaint = reference.complaint()
    assert "under [columns.gravity], add: bouguer_mgal = " in complaint
    assert "add: loop-open = [" in complaint
    assert "add: open-loop = " in complaint
    assert "remove no-such-flag" in complaint


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_the_index_lists_every_page():
    listed = {INDEX.resolve(), *((DOCS / path).resolve() for path, _ in links(INDEX))}
    assert [page_name(page) for page in PAGES[1:] if page.resolve() not in listed] == []


def test_ci_runs_the_readmes_test_command():
    command = (ROOT / ".ci" / "run").read_text().splitlines()[-1]
    assert command in "".join(blocks(PAGES[0], "sh"))
