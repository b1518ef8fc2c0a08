"""Slips at stations read once, and one cause for the entry form and the check."""

from dataclasses import replace

import pytest
from faulty_days import clean_book, is_right, planted, write_survey
from gravity_book import SUBJECT
from slips import checked, outcome, slipped, write_book

from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.diagnosis.at_entry import wild_reading
from tieback.logger.survey import amending
from tieback.logger.survey.snapshot import Snapshot


def miswritten(heading, change):
    """A day of four rows of stations, with one cell changed at an inner one that is read once."""
    book = SUBJECT.book(0)
    rows = book.sheets["book.csv"]
    names = [row[0] for row in rows]
    name = next(one for one in ("S009", "S010", "S011", "S008") if names.count(one) == 1)
    cells, column = rows[names.index(name)], rows[0].index(heading)
    right = cells[column]
    cells[column] = f"{change(float(right)):.10g}"
    return book, name, f"{float(right):.10g}"


def doubts(store):
    return [one for one in check_survey(Snapshot(store)) if one.verdict == "fail" or one.unsettled]


@pytest.mark.parametrize(
    ("heading", "change", "cause"),
    [
        ("dial", lambda dial: dial + 10, "dial"),
        ("dial", lambda dial: dial + 300, "dial"),
        ("elevation", lambda metres: metres + 100, "height"),
    ],
)
def test_the_figure_that_slipped_is_named_first(tmp_path, heading, change, cause):
    book, name, right = miswritten(heading, change)
    with write_book(tmp_path, book) as store:
        (finding,) = (one for one in doubts(store) if one.check == "anomaly-far")
        first = finding.suggestions[0]
        assert (finding.stations, first.cause) == ((name,), cause)
        assert right in first.message
        if first.proposal:
            first.proposal.apply(store, first.reason)
            assert not doubts(store)


def test_an_instrument_height_in_another_unit_is_named_at_a_station_read_once(tmp_path):
    book, fault = planted(clean_book(3), "height-unit", 3, repeated=False)
    with write_survey(tmp_path / "v.db", book) as store:
        (finding,) = doubts(store)
        assert is_right(finding.suggestions[0], fault)


def test_a_wrong_latitude_that_leaves_a_station_alone_is_mended(tmp_path):
    book = SUBJECT.book(1_000_058)
    cells = book.sheets["book.csv"][4]
    assert cells[5] == "21.67992"
    cells[5] = "21.69792"
    with write_book(tmp_path, book) as store:
        (finding,) = doubts(store)
        assert finding.stations == (cells[0],)
        finding.suggestions[0].proposal.apply(store, "as in the book")
        assert not doubts(store)


def test_a_real_anomaly_can_be_accepted(tmp_path):
    book, _, _ = miswritten("dial", lambda dial: dial + 2.5)
    with write_book(tmp_path, book) as store:
        (finding,) = doubts(store)
        amending.accept(store, finding.check, finding.key, "a dyke crops out here")
        assert not doubts(store)


def test_sound_days_raise_no_doubt_and_their_slips_are_caught():
    outcomes = []
    for seed in range(4):
        book = SUBJECT.book(seed)
        sound = checked(SUBJECT, book)
        assert not sound.doubts
        outcomes += [outcome(SUBJECT, sound, *slipped(book, f"{seed} {n}")) for n in range(5)]
    assert set(outcomes) == {"harmless", "refused", "named"}


@pytest.mark.parametrize("wrong", [0, 1], ids=["first visit", "second visit"])
def test_the_form_and_the_check_name_the_same_reading(tmp_path, wrong):
    book = clean_book(0, spacing_m=300)
    entries = list({one.visit: one for one in book.entries}.values())
    names = [one.station for one in entries]
    second = max(at for at, name in enumerate(names) if name != "BASE" and name in names[:at])
    row = (names.index(names[second]), second)[wrong]
    entries[row] = replace(entries[row], dial=entries[row].dial + 10)
    with write_survey(tmp_path / "v.db", replace(book, entries=entries[: second + 1])) as store:
        at_entry = wild_reading(Snapshot(store), second + 1).suggestions
        assert at_entry == doubts(store)[0].suggestions
        assert at_entry[0].readings == (row + 1,)
