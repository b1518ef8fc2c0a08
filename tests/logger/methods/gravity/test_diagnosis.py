"""Faults planted in model days and found in real surveys, through the commands."""

import json
import shlex
from dataclasses import replace
from itertools import count, islice

import pytest
from faulty_days import FACTOR, FAULTS, Entry, clean_book, is_right, planted, write_survey
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tieback.logger import Survey
from tieback.logger.methods import check_survey
from tieback.logger.survey.snapshot import Snapshot


@pytest.fixture
def check(tieback):
    def findings(status, *verdicts):
        found = json.loads(tieback("check v.db --format json", status=status).stdout)
        return [one for one in found if one["verdict"] in (verdicts or ("fail",))]

    return findings


@pytest.fixture
def accept(tieback):
    return lambda suggestion: tieback(shlex.join(shlex.split(suggestion["command"])[1:]))


def failures(path, book):
    with write_survey(path, book) as store:
        return [one for one in check_survey(Snapshot(store)) if one.verdict == "fail"]


def large_faults(kind):
    cases = ((seed, *planted(clean_book(seed), kind, seed)) for seed in count())
    return (case for case in cases if abs(case[2].size_mgal) > 0.25)


def changed(book, ids, **adding):
    entries = list(book.entries)
    for row in (number - 1 for number in ids):
        entry = entries[row]
        entries[row] = replace(
            entry, **{key: getattr(entry, key) + by for key, by in adding.items()}
        )
    return replace(book, entries=entries)


def single_reading_book():
    books = map(clean_book, count())
    return next(one for one in books if one.entries[1].visit == 1 and len(one.entries) > 24)


@pytest.mark.parametrize("kind", FAULTS)
def test_a_planted_fault_is_one_finding_that_names_it(kind, tmp_path):
    for seed, book, fault in islice(large_faults(kind), 3):
        (finding,) = failures(tmp_path / f"{seed}.db", book)
        assert any(is_right(one, fault) for one in finding.suggestions)


def test_clean_days_pass(tmp_path):
    assert not any(failures(tmp_path / f"{seed}.db", clean_book(seed)) for seed in range(8))


@pytest.mark.parametrize("kind", ["dial", "station", "clock", "height-unit"])
def test_the_command_given_mends_the_day_and_its_reverse_undoes_it(
    kind, tmp_path, check, accept, show
):
    _, book, fault = next(large_faults(kind))
    (finding,) = failures(tmp_path / "v.db", book)
    at = [is_right(one, fault) for one in finding.suggestions].index(True)
    before = show("readings")
    accept(check(1)[0]["suggestions"][at])
    assert not check(0)
    found = {row["station"]: row["gravity_mgal"] for row in show("gravity")}
    truth = {name: site.gravity_mgal for name, site in book.sites.items()}
    assert found == pytest.approx(truth, abs=0.04)
    back = finding.suggestions[at].proposal.reverse().words()
    accept({"command": shlex.join(["tieback", "amend", "v.db", *back, "--reason", "undone"])})
    assert show("readings") == before


def test_the_reading_asked_for_settles_which_of_two_was_misread(tmp_path):
    book = single_reading_book()
    names = [entry.station for entry in book.entries]
    row = next(row for row, name in enumerate(names) if name != "BASE" and names.count(name) == 2)
    (finding,) = failures(tmp_path / "a.db", slipped := changed(book, [row + 1], dial=10))
    assert [one.cause for one in finding.suggestions] == ["dial", "dial"]
    assert f"To settle it, read {names[row]} again, then BASE" in finding.action

    # The tide repeats closely enough after 24 h 50 min for the readings to be taken over.
    later = [book.entries[at] for at in (0, row, names.index("BASE", row))]
    slipped.entries.extend(replace(one, time_s=one.time_s + 89_400) for one in later)
    (finding,) = failures(tmp_path / "b.db", slipped)
    assert [one.readings for one in finding.suggestions] == [(row + 1,)]


def test_two_faults_in_a_day_are_two_findings(tmp_path):
    book = single_reading_book()
    bases = [row + 1 for row, entry in enumerate(book.entries) if entry.station == "BASE"]
    book = changed(book, [bases[1]], dial=100)
    book = changed(book, range(bases[-2] + 2, len(book.entries) + 1), dial=0.6 / FACTOR)
    slip, tare = (one.suggestions[0] for one in failures(tmp_path / "v.db", book))
    assert (slip.cause, slip.readings) == ("dial", (bases[1],))
    assert tare.cause == "tare"
    assert float(tare.message.split()[3]) == pytest.approx(0.6, abs=0.04)


def test_a_wrong_zone_all_week_is_one_finding_and_one_amendment(tmp_path, check, accept, tieback):
    book = clean_book(7, days=7)
    failures(tmp_path / "v.db", changed(book, range(1, len(book.entries) + 1), time_s=-6 * 3600))
    (finding,) = check(1)
    (suggestion,) = finding["suggestions"]
    assert "6 h early" in suggestion["message"]
    assert len(tieback("check v.db", status=1).stdout.splitlines()) < 30
    accept(suggestion)
    assert not check(0)


def test_a_slip_at_a_station_read_once_shows_only_if_it_is_large(tmp_path, check):
    book = single_reading_book()
    names = [entry.station for entry in book.entries]
    once = [row + 1 for row, name in enumerate(names) if names.count(name) == 1]
    failures(tmp_path / "v.db", changed(changed(book, once[:1], dial=100), once[-1:], dial=0.2))
    (finding,) = check(1)
    assert finding["check"] == "anomaly-far"
    assert finding["suggestions"][0]["readings"] == once[:1]
    assert "misread by 100" in finding["suggestions"][0]["message"]


def test_a_closing_reading_under_the_next_name(tmp_path, check, accept):
    book = single_reading_book()
    end = [entry.station for entry in book.entries].index("BASE", 1)
    entries = [*book.entries[:end], replace(book.entries[end], station="S999")]
    entries = list({one.station: one for one in reversed(entries)}.values())
    failures(tmp_path / "v.db", replace(book, entries=entries))
    (finding,) = [one for one in check(0, "warn") if one["check"] == "loop-open"]
    accept(finding["suggestions"][0])
    assert "loop-open" not in [one["check"] for one in check(0, "warn")]


def test_vientiane_fails_for_want_of_its_tide(vientiane, tieback, check):
    assert not check(0)
    tieback("set v.db tide=none")
    (finding,) = check(1)
    assert finding["suggestions"][0]["cause"] == "tide"
    assert "read VT006 again, then VT001" in finding["action"]


def test_a_tare_that_one_loop_cannot_place_is_not_offered(vientiane, tieback, check):
    tieback("amend v.db tare 11 --size -0.5 --reason planted")
    tare = check(1)[0]["suggestions"][0]
    assert (tare["cause"], tare["command"]) == ("tare", None)


@pytest.mark.parametrize("ids", ["3-1", "1-", "x", "1-99999999", "1,,2", "1,900"])
def test_bad_ids_correct_nothing(vientiane, tieback, show, ids):
    tieback("amend v.db correct", ids, "value+=1 --reason r", status=2)
    assert not show("amendments")


def test_rongotais_lost_signs(shared, tieback, check, accept):
    data = shared / "data/gravity"
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db G106 --scale 1.0019 --table", data / "lr_tables/G106.csv")
    names = ("locations", "reference", "readings")
    tieback("import v.db", *(data / f"gsolve/rongotai/{name}.csv" for name in names))
    *far, drift = check(1)
    # On a hill of 100 m, two stations are listed with the height of the plain.
    low = [one["stations"] for one in check(1, "warn") if one["check"] == "anomaly-far"]
    assert low == [["5"], ["7"]]
    assert [one["stations"] for one in far] == [["junk"], ["F1N5"]]
    for finding in far:
        assert "-41.323932" in finding["suggestions"][0]["message"]
        accept(finding["suggestions"][0])
    assert [one["check"] for one in check(1)] == [drift["check"]] == ["loop-closure"]
    doubted = [one for one in check(1, "warn") if one["check"] == "anomaly-far"]
    assert len(doubted) == 3 and min(abs(one["value"]) for one in doubted) >= 14


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("burris/B108_2018-02-27.txt", "readings 1-18, entered as 2650, was 2750"),
        ("cg5/colorado_2025_wrong_gmt_sign.TXT", "14 h early"),
    ],
)
def test_a_real_meters_one_fault(shared, tieback, check, accept, file, said):
    tieback("new v.db --timezone UTC")
    tieback("import v.db", shared / "data/gravity" / file)
    (finding,) = check(1)
    assert said in finding["suggestions"][0]["message"]
    accept(finding["suggestions"][0])
    after = tieback("show v.db gravity").stdout
    assert "zone-doubt" not in after
    with Survey("v.db") as survey:
        assert finding["check"] not in {
            one["check"] for one in survey.check() if one["verdict"] == "fail"
        }


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["BASE", "S001", "S002", "S003", "elsewhere"]),
            st.sampled_from([0, 60, 1500, -900, 40_000]),
            st.sampled_from([1500, 1500.04, 1500.2, 1501, 1510, 0, -3, 1500150]),
            st.sampled_from([0, 0.23, 0.75, -0.1]),
        ),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from(["tide=none", "closure_mgal=0.001", "fit_scale=on", "drift_mgal_per_day=0"]),
)
def test_any_muddle_gets_an_answer_whose_commands_run(tieback, accept, tmp_path, rows, setting):
    book, time_s, entries = clean_book(0), 1.7e9, []
    for station, later_s, dial, height_m in rows:
        entries.append(Entry(0, station, time_s := time_s + later_s, dial, height_m))
    (tmp_path / "v.db").unlink(missing_ok=True)
    write_survey(tmp_path / "v.db", replace(book, entries=entries)).close()
    tieback("set v.db", setting)
    with Survey("v.db") as survey:
        findings = survey.check()
    json.dumps(findings, allow_nan=False)
    assert all(one["action"] for one in findings if one["verdict"] != "pass")
    offered = [each for one in findings for each in one["suggestions"] if each["command"]]
    for suggestion in offered[:1]:
        accept({"command": suggestion["command"].replace("SURVEY", "v.db")})
