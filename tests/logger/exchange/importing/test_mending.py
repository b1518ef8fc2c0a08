"""Questions, dry runs, new settings, and amendments that outlive an undo."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Question
from tieback.drivers.readings import Reading
from tieback.logger.cli import main
from tieback.logger.exchange.importing import files, importer
from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.exchange.importing.undoing import undo_file
from tieback.logger.survey import amending
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

DAY = "--date 2024-03-05"
BOOK = "station,time,reading\nB,08:00,2014.9\nS1,08:20,2016.1\nS2,08:40,2017.1\nB,09:00,2014.91\n"
PLACED = "station,easting,northing,time,reading\nB,251446,1995291,08:00,2014.9\n"
MARCH_5_S = 1709596800


def read_toy(data, hints):
    """Rows of day and value. It asks for the unit, and about its first line."""
    if not data.startswith(b"TOY"):
        raise InputError("it is no toy")
    rows = [line.split() for line in data.decode().splitlines()[1:]]
    unit = hints.columns.get("total_field")
    if unit not in (None, "2 (nT)", "2 (uT)"):
        raise InputError("no such unit")
    scale = 1000 if unit == "2 (uT)" else 1
    readings = [
        Reading("total_field", float(value) * scale, MARCH_5_S + 86400 * int(day) + line, line=line)
        for line, (day, value) in enumerate(rows, 2)
    ]
    part = Contents(readings, kind="magnetometer", role="base")
    if unit is None:
        answer = 'if they are microtesla, give --column "total_field=2 (uT)".'
        part.questions.append(Question("unit", "the values were taken for nT", answer))
    if 1 not in hints.remark_lines:
        part.questions.append(Question("title", "a title is not understood", "--remarks 1", (1,)))
    return [part]


@pytest.fixture
def survey(tieback, monkeypatch):
    toy = Format("toy", "", lambda head: head.startswith("TOY"), read_toy)
    dumps = files.instrument_formats()
    monkeypatch.setattr(files, "instrument_formats", lambda: [toy, *dumps])
    tieback("new v.db --timezone UTC --crs EPSG:32647")


@pytest.fixture
def put(tieback, survey):
    def run(name, text, options="", status=0):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
        return tieback("import v.db", Path(name), options, status=status).stderr

    return run


@pytest.fixture
def open_findings(tieback):

    def find(options="", survey="v.db"):
        result = CliRunner().invoke(main, f"check {survey} --format json {options}")
        found = json.loads(result.stdout)
        return [one for one in found if "import-" in one["check"] and one["verdict"] != "pass"]

    return find


@pytest.fixture
def held(show):
    def cells(*names, survey="v.db"):
        rows = [row for row in show("readings", survey) if not row["voided"]]
        return [row[names[0]] if len(names) == 1 else tuple(map(row.get, names)) for row in rows]

    return cells


def paste(tieback, command):
    return tieback(shlex.join(shlex.split(command)[1:])).stderr


def test_questions_are_answered_one_by_one_when_the_file_is_gone(tieback, put, open_findings, held):
    said = put("my day.toy", "TOY\n0 48.1\n0 48.2\n")
    assert "question: a title is not understood (line 1)" in said
    Path("my day.toy").unlink()
    tieback("amend v.db void 2 --reason truck")
    unit, _ = open_findings()
    assert unit["commands"][0] in said
    assert "1 amendment of the earlier import carried over" in paste(tieback, unit["commands"][0])
    assert (held("value"), len(open_findings())) == ([48100], 1)
    tieback("import v.db 'my day.toy' --remarks 1")
    assert (held("value"), open_findings()) == ([48100], [])
    assert "no such file" in tieback("import v.db 'my day.toy'", status=2).stderr


def test_a_refused_answer_leaves_the_import_as_it_was(tieback, put, open_findings, held):
    put("a.toy", "TOY\n0 48.1\n")
    tieback("import v.db a.toy --column total_field=7", status=2)
    assert (held("value"), len(open_findings())) == ([48.1], 2)


def test_questions_belong_to_their_days_and_go_with_an_undo(tieback, put, open_findings):
    put("a.toy", "TOY\n0 48.1\n")
    put("b.toy", "TOY\n1 48.1\n", "--remarks 1")
    assert [len(open_findings(f"--day 2024-03-0{day}")) for day in (5, 6)] == [2, 1]
    tieback("import v.db a.toy --undo")
    assert len(open_findings()) == 1


def test_an_accepted_question_stays_accepted(tieback, put, open_findings):
    put("a.toy", "TOY\n0 48.1\n")
    key = open_findings()[0]["key"]
    with Store(Path("v.db"), "test") as store:
        amending.accept(store, "import-question", key, "they are nT")
    assert "question" not in tieback("import v.db a.toy --remarks 1").stderr
    assert open_findings() == []


def test_questions_and_answers_travel_with_a_merge(tieback, put, open_findings, held):
    put("a.toy", "TOY\n0 48.1\n")
    tieback("new w.db --timezone UTC --crs EPSG:32647")
    tieback("merge w.db v.db")
    tieback("reparse w.db")
    for finding in (asked := open_findings(survey="w.db")):
        paste(tieback, finding["commands"][0])
    tieback("merge v.db w.db")
    assert (len(asked), open_findings(), held("value")) == (2, [], [48100])


def test_a_file_that_grew_asks_once_and_is_answered_once(tieback, put, open_findings, held):
    put("a.toy", "TOY\n0 48.1\n", "--remarks 1")
    put("a.toy", "TOY\n0 48.1\n0 48.2\n", "--remarks 1")
    (finding,) = open_findings()
    paste(tieback, finding["commands"][0])
    assert (held("value"), open_findings()) == ([48100, 48200], [])


def test_files_that_only_share_a_name_are_answered_apart(tieback, put, open_findings, held):
    put("one/a.toy", "TOY\n0 48.1\n", "--remarks 1")
    put("two/a.toy", "TOY\n1 48.2\n", "--remarks 1")
    paste(tieback, open_findings()[0]["commands"][0])
    assert (sorted(held("value")), len(open_findings())) == ([48.2, 48100], 1)


def test_a_base_record_given_to_a_rover_is_a_question(tieback, put, open_findings, show):
    tieback("instrument v.db M --kind magnetometer")
    put("b.csv", "date,time,nT\n2024-03-05,9:00:00,48000.5\n", "--instrument M")
    (finding,) = open_findings()
    paste(tieback, finding["commands"][0])
    assert (show("instruments")[0]["role"], open_findings()) == ("base", [])


def test_a_second_crews_sheet_is_not_given_to_the_first_in_silence(tieback, put, open_findings):
    put("a.csv", BOOK, DAY)
    put("later.csv", BOOK.replace(",08:", ",10:").replace(",09:", ",11:"), DAY)
    assert open_findings() == []
    assert "question" in put("b.csv", BOOK.replace("0,20", "5,31"), DAY)
    tieback("import v.db b.csv --instrument G2")
    assert open_findings() == []


def test_a_dry_run_shows_all_and_writes_nothing(put):
    before = Path("v.db").read_bytes()
    sheet = "station,time,reading,elevation (ft)\nB,08:00,2014.9,100\n"
    said = " ".join(put("a.csv", sheet, f"{DAY} --dry-run").split())
    assert "4 elevation (ft) elevation ft" in said
    assert "2024-03-05 08:00:00 UTC B dial 2014.9 div" in said and "30.48" in said
    assert "question: the values were" in put("a.toy", "TOY\n0 48.1\n", "--dry-run")
    assert "line 2" in put("b.csv", BOOK.replace("2014.9\n", "2O14\n"), f"{DAY} --dry-run", 2)
    assert Path("v.db").read_bytes() == before


def test_new_settings_name_just_the_imports_they_touch(tieback, put, open_findings, held):
    put("s.csv", PLACED, DAY)
    put("own.csv", BOOK, "--date 2024-03-06 --timezone UTC")
    said = tieback("set v.db crs=EPSG:32648 timezone=Asia/Vientiane").stderr
    assert "s.csv was read with crs=EPSG:32647 and timezone=UTC" in said and "own" not in said
    Path("s.csv").unlink()
    (finding,) = open_findings()
    assert open_findings("--day 2024-03-06") == []
    paste(tieback, finding["commands"][0])
    assert held("time", "longitude")[-1] == ("2024-03-05T01:00:00Z", pytest.approx(102.6522))
    assert (len(held("id")), open_findings()) == (5, [])


def test_times_that_were_shifted_already_are_not_doubted(tieback, put, open_findings):
    put("a.csv", BOOK, DAY)
    tieback("amend v.db shift gravimeter --hours=-7 --reason zone")
    tieback("set v.db timezone=Asia/Vientiane")
    assert open_findings() == []


def test_overlapping_files_are_read_again_without_doubles(tieback, put, held):
    put("noon.csv", BOOK[: BOOK.index("S2")], DAY)
    put("day.csv", BOOK, DAY)
    tieback("amend v.db correct 2 value=2016.2 --reason slip")
    tieback("set v.db timezone=Asia/Vientiane")
    tieback("import v.db --again")
    assert held("value") == [2014.9, 2016.2, 2017.1, 2014.91]
    assert held("time")[0] == "2024-03-05T01:00:00Z"


def test_a_later_value_of_a_station_outlives_a_new_reading_of_its_file(tieback, put, show):
    listed = "name,elevation\nA,107\nB,20\n"
    put("s.csv", listed)
    tieback("station v.db A --elevation 170")
    tieback("import v.db s.csv --again")
    tieback("import v.db s.csv --undo")
    assert "A was corrected" in put("s.csv", listed.replace("20", "21"))
    assert [row["elevation_m"] for row in show("stations")] == [170, 21]
    tieback("import v.db s.csv --undo")
    put("s.csv", listed.replace("107", "171"))
    assert show("stations")[0]["elevation_m"] == 171


@pytest.fixture
def amended(tieback, put):
    put("s.csv", BOOK, DAY)
    tieback("amend v.db correct 2 value=2016.2 --reason slip")
    tieback("amend v.db void 3 --reason knocked")
    assert "2 amendments" in tieback("import v.db s.csv --undo").stderr


@pytest.mark.parametrize("name", ["s.csv", "corrected.csv"])
def test_amendments_follow_their_rows(amended, put, held, name):
    put(name, BOOK.replace("reading\n", "reading\nB,07:50,2014.89\n").replace("S1", "T1"), DAY)
    assert held("value") == [2014.89, 2014.9, 2016.2, 2014.91]


def test_amendments_of_changed_rows_are_listed(amended, put, held):
    said = put("s.csv", BOOK.replace("2016.1", "2016.3").replace("2017.1", "2017.7"), DAY)
    assert "2 amendments no longer apply" in said and "(slip)" in said and "(knocked)" in said
    assert held("value") == [2014.9, 2016.3, 2017.7, 2014.91]


def test_another_days_file_of_the_same_name_takes_no_amendment(amended, put, held):
    other = "station,time,reading\nB,08:00,2014.8\nS2,08:20,2017.1\nS7,08:40,2019.1\n"
    assert "amendment" not in put("s.csv", other, "--date 2024-03-06")
    assert len(held("value")) == 3


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from("vcru")), max_size=6))
def test_undo_and_import_again_changes_nothing(tmp_path_factory, steps):
    path = tmp_path_factory.mktemp("again") / "s.csv"
    path.write_text(BOOK)
    options = Options.parse({"date": "2024-03-05"}, {})
    with Store.create(path.with_name("s.db"), "test") as store:
        import_file(store, path, options)
        for index, step in [*steps, (0, "u")]:
            before = list(read_readings(store))
            one = before[index % len(before)]
            if step == "v" and before[1:]:
                amending.void(store, [one.id], "test")
            elif step == "c":
                amending.correct(store, one.id, {"value+": "1"}, "test")
            elif step == "r":
                amending.rename_station(store, one.station, f"{one.station}x", "test")
            elif step == "u":
                undo_file(store, path)
                import_file(store, path, options)
                assert [now[2:] for now in read_readings(store)] == [was[2:] for was in before]


def test_a_sheet_that_grew_and_was_corrected_is_undone_whole(tieback, put, held):
    put("book.csv", BOOK[: BOOK.index("S2")], DAY)
    put("book.csv", BOOK, DAY)
    shutil.copy("v.db", "w.db")
    assert "remains in 1 other import" in tieback("import w.db book.csv --undo").stderr
    put("book.csv", BOOK.replace("2016.1", "2016.2"), DAY, status=2)
    tieback("import v.db book.csv --undo")
    tieback("import v.db book.csv", DAY)
    assert held("value") == [2014.9, 2016.2, 2017.1, 2014.91]


def test_the_format_that_would_work_is_named(put, monkeypatch):
    def strict(data, hints):
        if b"|" not in data:
            raise InputError("no bars")
        return [Contents([Reading("total_field", 48000.0, MARCH_5_S)], kind="magnetometer")]

    unknown = Format("bars", "", lambda head: False, strict)
    monkeypatch.setattr(files, "instrument_formats", lambda: [unknown])
    assert "can be read with --format bars" in put("a.txt", "a|b\n", status=2)
    assert "--format" not in put("b.txt", "Dear Sir,\nit rained.\n", status=2)


def test_the_command_refuses_a_large_file_while_a_recorder_runs(put, monkeypatch):
    monkeypatch.setattr(importer, "MOST_WHILE_RECORDING", 3)
    with Store(Path("v.db"), "log"):
        assert "hold up the recording" in put("a.csv", BOOK, DAY, status=2)
        assert "1 reading" in put("b.csv", PLACED, DAY)
    assert "there already" in put("a.csv", BOOK, DAY)


def repeat_missed(tieback, open_findings, survey="v.db"):
    (finding,) = open_findings(survey=survey)
    assert (finding["check"], finding["unsettled"]) == ("import-amendment", True)
    paste(tieback, finding["suggestions"][0]["command"])
    assert open_findings(survey=survey) == []


@pytest.mark.parametrize("is_ours", [True, False])
def test_a_merge_names_an_amendment_of_an_import_that_was_replaced(
    tieback, put, held, open_findings, is_ours
):
    put("s.csv", BOOK, DAY)
    tieback("backup v.db o.db")
    amending_file, replacing_file = ("v.db", "o.db") if is_ours else ("o.db", "v.db")
    tieback(f"amend {amending_file} correct 2 value=2016.2 --reason slip")
    tieback(f"import {replacing_file} s.csv --undo")
    Path("s.csv").write_text(BOOK.replace("2017.1", "2017.7"))
    tieback(f"import {replacing_file} s.csv {DAY}")
    tieback("merge v.db o.db")
    repeat_missed(tieback, open_findings)
    assert held("value") == [2014.9, 2016.2, 2017.7, 2014.91]


@pytest.mark.parametrize(
    ("row", "asked"),
    [("S1,08:20,2016.2", False), ("S1,08:20,2016.3", True), ("T1,08:25,2016.1", True)],
)
def test_a_correction_that_is_not_carried_over_stays_in_the_check(
    amended, put, open_findings, row, asked
):
    put("s.csv", BOOK.replace("S1,08:20,2016.1", row), DAY)
    assert ["(slip)" in one["message"] for one in open_findings()] == [True] * asked


def test_amendments_that_are_carried_over_leave_nothing_open(tieback, amended, put, open_findings):
    put("s.csv", BOOK.replace("2014.91", "2014.92"), DAY)
    tieback("import v.db s.csv --undo")
    put("s.csv", BOOK.replace("2017.1", "2017.7"), DAY)
    assert open_findings() == []


@pytest.mark.parametrize("is_undone", [True, False])
def test_rows_added_to_a_shifted_sheet_are_offered_the_shift(
    tieback, put, held, open_findings, is_undone
):
    put("s.csv", BOOK, DAY)
    tieback("amend v.db shift gravimeter --hours 1 --reason clock")
    if is_undone:
        tieback("import v.db s.csv --undo")
    put("s.csv", f"{BOOK}S3,09:30,2018.1\n", DAY)
    repeat_missed(tieback, open_findings)
    assert [one[11:16] for one in held("time")] == ["09:00", "09:20", "09:40", "10:00", "10:30"]


def test_a_sheet_whose_times_were_put_right_needs_no_shift(tieback, put, open_findings):
    put("s.csv", BOOK, DAY)
    tieback("amend v.db shift gravimeter --hours 1 --reason clock")
    tieback("import v.db s.csv --undo")
    put("s.csv", BOOK.replace("09:", "10:").replace("08:", "09:") + "S3,10:30,2018.1\n", DAY)
    assert open_findings() == []


def test_rows_added_under_an_old_name_are_offered_the_new_one(tieback, put, held, open_findings):
    put("s.csv", BOOK, DAY)
    tieback("amend v.db rename B Base --reason name")
    put("s.csv", f"{BOOK}S3,09:30,2018.1\nB,10:00,2014.92\n", DAY)
    repeat_missed(tieback, open_findings)
    assert held("station") == ["Base", "S1", "S2", "Base", "S3", "Base"]


def test_a_void_is_missed_in_a_copy_of_a_sounding(tieback, put, held, open_findings):
    sheet = "AB/2,MN/2,Rho\n1.5,0.5,100\n3,0.5,900\n6,0.5,80\n"
    put("v1.csv", sheet, DAY)
    tieback("amend v.db void 2 --reason contact")
    tieback("import v.db v1.csv --undo")
    put("v1b.csv", sheet.replace("80", "88"), DAY)
    repeat_missed(tieback, open_findings)
    assert held("value") == [100, 88]
