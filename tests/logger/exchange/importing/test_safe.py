"""Whole or not at all, nothing twice, and undone."""

import threading
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheets_checked import Checked

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.exchange.importing import files as reading
from tieback.logger.exchange.importing import importer, saving
from tieback.logger.exchange.importing.importer import (
    Options,
    import_file,
)
from tieback.logger.exchange.importing.undoing import find_import, read_again, undo_import
from tieback.logger.survey.instruments import read_instruments, save_instrument
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.evidence import add_traffic, evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import read_imports
from tieback.logger.survey.store.readings import add_readings, read_readings

BOOK = "station,date,time,dial\nA,2007-05-02,13:05,2014.9\nA,2007-05-02,13:05,2014.9\n"
LATER = BOOK + "B,2007-05-02,13:35,2016.1\n"
BASE = "date,time,nT\n2007-05-02,9:00:00,48000.5\n2007-05-02,9:00:01,48000.6\n"


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "s.db", "test") as store:
        yield store


def put(store, name, text, recording=False, **options):
    path = store.path.with_name(name)
    path.write_bytes(text.encode())
    return "\n".join(import_file(store, path, Options(**options), recording=recording))


def undo(store, name):
    return "\n".join(undo_import(store, find_import(store, store.path.with_name(name))))


def values(store):
    return sorted(one.value for one in read_readings(store, streams=None))


def test_a_bad_last_row_leaves_nothing_behind(store, monkeypatch):
    monkeypatch.setattr(saving, "_BATCH", 1)
    with pytest.raises(InputError, match=r"b\.csv: line 4: nT: '48OOO' is not a number"):
        put(store, "b.csv", BASE + "2007-05-02,9:00:02,48OOO")
    for table in ("evidence", "recorded", "definitions", "channels"):
        assert store.query(f"SELECT count(*) FROM {table}").fetchone() == (0,)


@pytest.mark.parametrize(
    "text", ["", "station,time,dial\n", "Dear Sir,\nit rained.", "\x01\x02" * 9]
)
def test_no_readings_is_an_error(store, text):
    with pytest.raises(InputError, match=r"a\.csv: it (is|holds no)"):
        put(store, "a.csv", text)


def test_the_bytes_and_hints_are_kept_and_can_be_read_again(store):
    put(store, "a.csv", "when;nT\n05/04/2019 9:00;48000", day_first=True, columns={"time": "when"})
    (kept,) = read_imports(store)
    assert evidence_bytes(store, kept.evidence_id) == b"when;nT\n05/04/2019 9:00;48000"
    assert (read_again(store, kept), values(store)) == (0, [48000])


def test_nothing_twice_yet_equal_rows_survive(store):
    assert "2 readings" in put(store, "a.csv", BOOK)
    assert "imported already, as a.csv" in put(store, "copy.csv", BOOK)
    assert "1 reading; 2 were there already" in put(store, "b.csv", LATER)
    assert values(store) == [2014.9, 2014.9, 2016.1]
    with pytest.raises(InputError, match="other options.*--undo"):
        put(store, "a.csv", BOOK, instrument="G9")


def test_undated_sheets(store):
    sheet = "sounding,AB/2,MN/2,rhoa\nV1,2,0.5,100\nV1,3,0.5,100\n"
    put(store, "a.csv", sheet)
    assert "2 readings; 2 were" in put(store, "b.csv", sheet + "V1,5,0.5,100\nV2,2,0.5,100")
    assert "other values for 1 of these" in put(
        store, "c.csv", sheet.replace("3,0.5,100", "3,0.5,9")
    )


def test_a_corrected_copy_is_a_question_until_the_first_is_undone(tieback):
    survey, head = Checked(tieback), "sounding,AB/2,MN/2,rhoa"
    survey.sheet("a.csv", head, "V1,2,0.5,100", "V1,3,0.5,102", "V1,4,0.5,104")
    survey.sheet("b.csv", head, "V1,2,0.5,100", "V1,3,0.5,102", "V1,4,0.5,103")
    (doubt,) = survey.doubts()
    assert "b.csv: a.csv has other values for 1 of these readings" in doubt["message"]
    survey.run("import", "a.csv --undo")
    assert not survey.doubts()


def test_amended_readings_do_not_come_back(tieback, show):
    Path("a.csv").write_text(LATER)
    Path("b.csv").write_text(LATER.replace("2016.1", "2016.2") + "\n")
    Path("c.csv").write_text(LATER + "\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db a.csv")
    tieback("amend v.db void 1 --reason wind")
    tieback("amend v.db correct 3 value=2016.2 --reason slip")
    assert "0 readings; 3 were" in tieback("import v.db b.csv").stderr
    tieback("amend v.db shift gravimeter --hours 1 --reason clock")
    assert "0 readings; 3 were" in tieback("import v.db c.csv").stderr
    assert len(show("readings")) == 3


def test_readings_logged_live_are_not_added(store):
    save_instrument(store, "G1", factor=1.0)
    save_instrument(store, "mag", kind="magnetometer", role="base")
    for name, live in (
        ("G1", Reading("dial", 2016.1, 1178112900 + 41.5, "B")),
        ("mag", Reading("total_field", 48000.6, 1178096401.4)),
    ):
        add_readings(store, name, add_traffic(store, name, "typed", 0.0, b""), [live])
    assert "2 readings; 1 were" in put(store, "a.csv", LATER)
    assert "1 reading; 1 were" in put(store, "b.csv", BASE)


def test_undo_and_import_again(store):
    put(store, "a.csv", BOOK)
    assert "2 readings voided" in undo(store, "a.csv")
    assert (values(store), read_instruments(store)) == ([], {})
    with pytest.raises(InputError, match="no such import"):
        undo(store, "a.csv")
    assert "2 readings" in put(store, "a.csv", BOOK, instrument="G9")
    assert values(store) == [2014.9, 2014.9]


def test_undo_puts_back_station_values_and_tables(store):
    save_station(store, "A", {"elevation_m": 1.0, "height_datum": "MSL"})
    save_instrument(store, "G1", factor=0.07)
    before = read_stations(store), read_instruments(store)
    assert "elevation_m of A was 1.0, now 2.0" in put(store, "a.csv", "name,elev\nA,2\nB,5")
    put(store, "b.csv", "name,elev\nA,3")
    assert "replaces the calibration" in put(store, "t.csv", "0,0,1.045\n100,104.5,1.045\n")
    undo(store, "a.csv")
    assert read_stations(store) == {"A": {"defined": True, "elevation_m": 3}}
    undo(store, "b.csv")
    undo(store, "t.csv")
    assert (read_stations(store), read_instruments(store)) == before


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(1, 4)), max_size=4, unique=True), st.data()
)
def test_the_survey_holds_just_what_its_standing_files_do(tmp_path_factory, spans, data):
    files = {f"{start}-{size}.csv": range(start, start + size) for start, size in spans}
    with Store.create(tmp_path_factory.mktemp("spans") / "s.db", "test") as store:
        for name, seconds in files.items():
            rows = "".join(f"2007-05-02,9:00:0{s},{48000 + s}\n" for s in seconds)
            put(store, name, "date,time,nT\n" + rows)
        for name in data.draw(st.permutations(list(files))):
            assert values(store) == sorted({48000 + s for span in files.values() for s in span})
            undo(store, name)
            del files[name]
        assert values(store) == []


def test_which_instrument(store):
    save_instrument(store, "G-1", factor=1.0)
    save_instrument(store, "G-2", factor=1.0)
    with pytest.raises(InputError, match="which of G-1, G-2.*--instrument"):
        put(store, "a.csv", BOOK)
    assert "G-2: 2 dial" in put(store, "a.csv", "Meter: g2\n" + BOOK)
    with pytest.raises(InputError, match="from a magnetometer, but G-1 is a gravimeter"):
        put(store, "b.csv", BASE, instrument="G-1")
    assert "new instrument M: magnetometer, base" in put(store, "b.csv", BASE, instrument="M")
    with pytest.raises(InputError, match="has served as base"):
        put(store, "c.csv", BASE + "\n", instrument="M", role="rover")


def test_limits(store, monkeypatch):
    monkeypatch.setattr(importer, "MOST_WHILE_RECORDING", 1)
    with pytest.raises(InputError, match="hold up the recording"):
        put(store, "b.csv", BASE, recording=True)
    monkeypatch.setattr(saving, "MOST_READINGS", 1)
    with pytest.raises(InputError, match="over 1 readings"):
        put(store, "b.csv", BASE)
    monkeypatch.setattr(reading, "LARGEST_FILE_BYTES", 10)
    with pytest.raises(InputError, match="the limit is"):
        put(store, "b.csv", BASE)
    assert values(store) == []


def test_a_stream_commits_while_a_file_is_read(store):
    def commit_from_another_thread(count):
        stream = threading.Thread(target=add_traffic, args=(store, "base", "received", 0.0, b"1"))
        stream.start()
        stream.join(5)
        committed.append(not stream.is_alive())

    committed, path = [], store.path.with_name("b.csv")
    path.write_text(BASE)
    import_file(store, path, Options(), progress=commit_from_another_thread, recording=True)
    assert committed == [True]


def test_one_bad_file_does_not_stop_the_others(tieback, show):
    Path("good.csv").write_text(BOOK)
    tieback("new v.db --timezone UTC")
    assert "gone.csv: no such file" in tieback("import v.db gone.csv good.csv", status=2).stderr
    assert len(show("readings")) == 2
    Path("good.csv").unlink()
    tieback("import v.db good.csv --undo")
    assert all(row["voided"] for row in show("readings"))


@pytest.mark.parametrize("slip", [("2016.1", "2061.1"), ("13:35", "14:35"), ("B,", "C,")])
def test_a_corrected_sheet_waits_for_the_undo_of_the_first(store, slip):
    put(store, "a.csv", LATER.replace(*slip))
    with pytest.raises(InputError, match="line 4 has changed since a.csv was imported.*--undo"):
        put(store, "a.csv", LATER)
    undo(store, "a.csv")
    put(store, "a.csv", LATER)
    assert values(store) == [2014.9, 2014.9, 2016.1]


def test_a_sheet_that_grew_or_only_shares_its_name_is_no_correction(store):
    put(store, "a.csv", BOOK)
    assert "1 reading; 2 were" in put(store, "a.csv", LATER)
    assert "3 readings" in put(store, "a.csv", LATER.replace("05-02", "05-03"))


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("$GPZDA,000000.00,16,12,1994,00,00*4B\r\n", "simulate --replay"),
        ("2023-07-31T04:01:00Z *0001837.27669\n", "simulate --replay"),
        ("/Station Latitude Longitude dbdt001_Ch1\n1 56.1 9.1 4e-8\n", "USF"),
    ],
)
def test_what_is_no_sheet_is_told_what_to_do(store, text, remedy):
    with pytest.raises(InputError, match=remedy):
        put(store, "a.txt", text)
