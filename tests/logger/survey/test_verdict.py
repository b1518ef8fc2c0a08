import shlex
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sheets_checked import Checked

from tieback.logger.survey.findings import Finding, finding_lines
from tieback.logger.survey.shell import command_line


@pytest.fixture
def survey(tieback):
    """Its one doubt is that B has two heights."""
    made = Checked(tieback)
    made.book("elevation,lat,lon", "B,170,45,10", "S1,170,45.001,10", "B,171,45,10")
    return made


def accept(survey, reason="'the peg was raised'"):
    (doubt,) = survey.doubts()
    survey.paste(doubt["accept_command"].replace("WHY", reason))
    return doubt


def test_a_doubt_is_not_finished_and_fails_only_a_strict_check(survey):
    assert "Verdict: NOT FINISHED" in survey.run("check").stdout
    survey.run("check", "--strict", status=1)
    assert [one["verdict"] for one in survey.doubts()] == ["warn"]
    survey.run("report")
    assert "<strong>NOT FINISHED</strong>" in Path("v-report.html").read_text(encoding="utf-8")


def test_an_accepted_doubt_passes_and_stays_in_view(survey, show):
    accept(survey)
    text = " ".join(survey.run("check", "--strict").stdout.split())
    assert "171 m" in text and "Accepted: the peg was raised" in text and "1 accepted" in text
    (finding,) = survey.findings("height-conflict")
    assert (finding["verdict"], finding["accepted"]) == ("pass", "the peg was raised")
    assert [(one["kind"], one["reason"]) for one in show("amendments")] == [
        ("accept", "the peg was raised")
    ]
    survey.run("report")
    assert "With 1 doubt accepted" in Path("v-report.html").read_text(encoding="utf-8")


def test_an_acceptance_can_be_withdrawn(survey):
    doubt = accept(survey)
    survey.run("amend", f"accept height-conflict {doubt['key']} --withdraw --reason hasty")
    assert survey.doubts() == [doubt]


def test_an_acceptance_lapses_when_the_value_changes(survey):
    accept(survey)
    survey.run("amend", "correct 6 value=175 --reason misread")
    assert "175 m" in survey.doubts("height-conflict")[0]["message"]


def test_an_acceptance_and_its_withdrawal_survive_a_merge(survey, tieback):
    home = Checked(tieback, name="home.db")
    doubt = accept(survey)
    shutil.copy("v.db", "earlier.db")
    home.run("merge", "v.db")
    assert home.doubts() == []
    survey.run("amend", "accept height-conflict --all --withdraw --reason hasty")
    home.run("merge", "v.db earlier.db")
    assert [one["key"] for one in home.doubts()] == [doubt["key"]]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("height-conflict B:170:171 --reason WHY", "your own reason"),
        ("height-conflict B:170:171 --reason ' '", "needs a reason"),
        ("height-conflict B:1 --reason x", "no finding"),
        ("loop-closure --all --reason x", "no finding"),
        ("height-conflict --reason x", "--all"),
        ("height-conflict B:170:171 --withdraw --reason x", "has been accepted"),
    ],
)
def test_a_bad_acceptance_changes_nothing(survey, show, words, cause):
    assert cause in survey.run("amend", f"accept {words}", status=2).stderr
    assert show("amendments") == []


def test_findings_of_one_kind_are_one_item():
    found = [
        Finding("loop-duration", "warn", (f"S{at}",), f"Loop {at}", "Return sooner.", 4 + at, 3)
        for at in range(13)
    ]
    text = "\n".join(finding_lines(found))
    assert text.count("WARN") == text.count("Return sooner.") == 1
    assert "Loop 12" in text and "12 more" in text


def test_a_suggestion_for_a_station_named_like_an_option_can_be_pasted(tieback):
    survey = Checked(tieback)
    survey.book("", "-100n", "S1", "-100N")
    survey.paste(survey.doubts("name-case")[0]["suggestions"][0]["command"])
    assert survey.doubts("name") == []


@given(st.lists(st.text(" ab'\"\\$`!&%;*é")))
def test_a_posix_shell_reads_the_words_back(words):
    assert shlex.split(command_line(words, windows=False)) == words


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\field\v.db", r"C:\field\v.db"),
        ("R&D", '"R&D"'),
        ("a|b>c^", '"a|b>c^"'),
        ("1-3,7", '"1-3,7"'),
        ('6" & peg', '"6"" & peg"'),
        ("%PATH%", '""^%"PATH"^%""'),
        ("my data\\", '"my data\\\\"'),
    ],
)
def test_command_prompt_is_given_no_bare_operator(word, quoted):
    assert command_line([word], windows=True) == quoted


def test_a_strict_check_of_nothing_does_not_pass(tieback):
    tieback("new empty.db --timezone UTC")
    assert "Nothing to check" in tieback("check empty.db").stdout
    assert "Nothing to check" in tieback("check empty.db --strict", status=1).stdout
