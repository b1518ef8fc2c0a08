"""The tutorials stay true: their commands print what they show, and draw their pictures."""

import re

import pytest
from pictures import DOCS, TUTORIALS, copy_examples, excerpt, renewed


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_shows_the_real_output_from_a_mistake_to_a_pass(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy_examples(tmp_path)
    text = page.read_text("utf-8")
    assert renewed(text) == text, f"run: python tests/support/pictures.py {page.stem}"

    verdicts = re.findall(r"^Verdict: ([A-Z ]+) \(", text, re.M)
    assert verdicts[0] in ("FAIL", "NOT FINISHED")
    assert verdicts[-1] == "PASS"
    (picture,) = re.findall(r"\]\(\.\./pictures/(.+?)\)", text)
    assert [drawn.name for drawn in tmp_path.glob("*.png")] == [picture]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("", "read 3 rows|closes by 0.02|took 3 h|PASS"),
        ("...", "..."),
        ("...|closes by 0.02|...|PASS", "...|closes by 0.02|...|PASS"),
        ("...|closes by 0.19|...", "...|closes by 0.02|..."),
        ("read 3 rows|...|closes by 0.02|...", "read 3 rows|closes by 0.02|..."),
        ("...|took 3 h", "...|took 3 h|..."),
        ("...|PASS|...|one more", "...|PASS"),
    ],
)
def test_an_excerpt_follows_the_output_and_marks_every_cut(shown, expected):
    printed = ["read 3 rows", "closes by 0.02", "took 3 h", "PASS"]
    assert excerpt(printed, shown.split("|")) == expected.split("|")


def test_the_copy_with_a_mistake_differs_from_the_published_sheet_in_that_alone(examples):
    published = (examples / "vientiane_loop.csv").read_text()
    copy = (examples / "vientiane_mistake.csv").read_text()
    assert copy == published.replace("2012.280", "2021.280")


def test_every_example_says_where_it_comes_from():
    page = DOCS / "examples" / "README.md"
    named = re.findall(r"`(.+?)`", page.read_text("utf-8"))
    credited = {path for pattern in named for path in page.parent.glob(pattern)}
    assert set(page.parent.iterdir()) - credited == {page}
