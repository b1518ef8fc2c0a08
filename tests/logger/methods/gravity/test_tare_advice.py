"""A crew that does what the check says about a tare ends with a PASS and the true values."""

import re
from dataclasses import replace

import pytest
from faulty_days import FACTOR, Entry, clean_book, planted, write_survey

from tieback.drivers.simulation.sky import tidal_lift_mgal
from tieback.logger.methods import check_survey
from tieback.logger.survey.snapshot import Snapshot

MOST_TRIPS = 4


def read_again(book, name):
    """Ten minutes after the last reading, with the meter's zero where it then was."""

    def felt_mgal(station, time_s, height_m):
        site = book.sites[station]
        lift_mgal = tidal_lift_mgal(time_s, site.latitude, site.longitude)
        return site.gravity_mgal - 0.3086 * height_m - lift_mgal

    last = book.entries[-1]
    time_s = last.time_s + 600
    rise_mgal = felt_mgal(name, time_s, 0.25) - felt_mgal(last.station, last.time_s, last.height_m)
    entry = Entry(last.visit + 1, name, time_s, round(last.dial + rise_mgal / FACTOR, 3), 0.25)
    return replace(book, entries=[*book.entries, entry])


@pytest.mark.parametrize("seed", (1, 2, 8, 12))
def test_the_advice_places_a_tare_and_its_command_clears_it(seed, tmp_path, tieback, show):
    book, _ = planted(clean_book(seed), "tare", seed)
    for trip in range(MOST_TRIPS + 1):
        path = tmp_path / f"{trip}.db"
        with write_survey(path, book) as store:
            (finding,) = [one for one in check_survey(Snapshot(store)) if one.verdict == "fail"]
        asked = re.search(r"To settle it, read (\w+) again(?:, then (\w+))?", finding.action)
        if not asked:
            break
        for name in filter(None, asked.groups()):
            book = read_again(book, name)
    tare = finding.suggestions[0]
    assert tare.cause == "tare" and tare.proposal, (trip, finding)
    path.rename(tmp_path / "v.db")
    tieback("amend v.db", *tare.proposal.words(), "--reason", "knocked")
    tieback("check v.db --strict")
    found = {row["station"]: row["gravity_mgal"] for row in show("gravity")}
    truth = {name: site.gravity_mgal for name, site in book.sites.items()}
    assert found == pytest.approx(truth, abs=0.05)
