"""Three laptops log, amend, define and merge in any way, with clocks that disagree."""

import shutil
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.clock import ModelClock
from tieback.drivers.readings import Reading
from tieback.logger.exchange.conflicts import read_conflicts
from tieback.logger.exchange.merge import merge_surveys
from tieback.logger.survey.store.amendments import add_amendment, read_amendments
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.evidence import Event, add_event, add_traffic, read_events
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings, last_reading_id, read_readings

LAPTOP, SMALL = st.integers(0, 2), st.integers(0, 2)
CHANGES = st.sampled_from(
    [
        {"voided": True},
        {"voided": False},
        {"value": 7.0},
        {"value": 8.0, "flags": "odd"},
        {"shift_s": 3600.0},
        {"details": {"note": "wind"}},
        {"details": {"note": None}},
    ]
)
ACTS = st.lists(
    st.one_of(
        st.tuples(st.just("log"), LAPTOP, SMALL),
        st.tuples(st.just("amend"), LAPTOP, st.tuples(SMALL, CHANGES)),
        st.tuples(st.just("define"), LAPTOP, st.one_of(st.none(), SMALL)),
        st.tuples(st.just("step"), LAPTOP, st.sampled_from([-500, 500])),
        st.tuples(st.just("merge"), LAPTOP, LAPTOP),
    ),
    min_size=8,
    max_size=20,
)


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("merge") / "template.db"
    with Store.create(path, "test") as store:
        log(store, "shared", 0)
    return path


def log(store, name, value):
    """Twice over: equal bytes at one instant are two readings."""
    for _ in range(2):
        evidence_id = add_traffic(store, name, "received", 5.0, b"%d" % value)
        add_readings(store, name, evidence_id, [Reading("pressure", value, 5.0)])
    add_event(store, Event(5.0, name, "connected", name))


def act(stores, kind, laptop, argument):
    store = stores[laptop]
    with store.transaction():
        if kind == "log":
            log(store, f"meter {laptop}", argument)
        elif kind == "amend":
            ids = range(1, last_reading_id(store) + 1, argument[0] + 1)
            add_amendment(store, "correct", ids, argument[1], "why", "what")
        elif kind == "define":
            define(store, "anything", "A", {"height": argument})
        elif kind == "step":
            store.clock.advance(argument)
        else:
            merge_surveys(store, [stores[argument].path])


def contents(store):
    readings = read_readings(store, streams=None, with_voided=True)
    return (
        Counter(repr(one[2:-1]) for one in readings),
        Counter(one[1:] for one in read_amendments(store)),
        Counter(map(str, read_events(store, 0, 1e10))),
        Counter(store.query("SELECT instrument, data FROM evidence")),
        [(one.key, sorted([one.held, *one.rivals])) for one in read_conflicts(store)],
    )


def sizes(store):
    tables = ("evidence", "recorded", "revisions", "amendments", "definitions", "event_log")
    return [store.query(f"SELECT count(*) FROM {table}").fetchone() for table in tables]


@settings(max_examples=25)
@given(acts=ACTS, order=st.permutations([0, 1, 2]))
def test_every_way_of_merging_ends_alike(template, acts, order):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stores = [
            stack.enter_context(
                Store(shutil.copy(template, folder / f"{n}.db"), "test", ModelClock(1e9 + 100 * n))
            )
            for n in range(5)
        ]
        for one in acts:
            act(stores, *one)
        *laptops, office, home = stores
        for number in range(3):
            merge_surveys(office, [laptops[number].path])
            merge_surveys(home, [laptops[order[number]].path])
        expected = contents(office)
        assert contents(home) == expected
        assert read_definitions(home, "anything") == read_definitions(office, "anything")
        assert last_reading_id(office) == 2 + 2 * sum(one[0] == "log" for one in acts)
        for number in range(4):  # round the ring
            merge_surveys(laptops[(number + 1) % 3], [laptops[number % 3].path])
        assert [contents(one) for one in laptops] == [expected] * 3
        before = sizes(office)
        merge_surveys(office, [one.path for one in (*laptops, home)])
        assert sizes(office) == before


@settings(max_examples=15)
@given(acts=ACTS, cut=st.integers(0, 8))
def test_a_backup_catches_up_with_its_survey(template, acts, cut):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        survey, copy = (
            stack.enter_context(
                Store(shutil.copy(template, folder / name), "test", ModelClock(1e9))
            )
            for name in "ab"
        )
        for index, (kind, _, argument) in enumerate(acts):
            if index == cut:
                merge_surveys(copy, [survey.path])
            if kind != "merge":
                act([survey], kind, 0, argument)
        merge_surveys(copy, [survey.path])
        ours, theirs = (
            [*read_readings(one, streams=None, with_voided=True), read_definitions(one, "anything")]
            for one in (copy, survey)
        )
        assert ours == theirs
        assert read_conflicts(copy) == []
