"""A dump that is cut, garbled, put below notes or saved by a spreadsheet keeps its sound rows."""

import csv
import io
import re
from datetime import UTC, date

import dumps
import pytest
from dumps import read_dump

from tieback.drivers.errors import InputError

# How each header counts its rows, and what it says once every row is written three times.
COUNTS = {
    "abem-amp": ("8   2   0", "8   6   0"),
    "abem-lund": ("\n2 1\n", "\n6 1\n"),
    "agi-stg": ("Records: 1", "Records: 3"),
    "lippmann-tx0": ("Count = 1", "Count = 3"),
    "res2dinv": ("1\n1\n1\n", "1\n3\n1\n"),
    "unified": ("\n1\n#", "\n3\n#"),
}


def lengthened(name, text):
    if name == "edi":
        return text
    rows = {one.line for one in read_dump(text, name).readings}
    lines = enumerate(text.splitlines(keepends=True), 1)
    text = "".join(line * (3 if number in rows else 1) for number, line in lines)
    # A last number that is shorter than those above it would rightly pass for a cut one.
    return text.replace(" 0.1 0\n", " 0.1 20\n").replace(*COUNTS.get(name, ("", "")))


SAMPLES = dumps.GRAVITY + dumps.RESISTIVITY + dumps.SOUNDINGS
DUMPS = [(name, lengthened(name, text)) for name, text in SAMPLES]
each_dump = pytest.mark.parametrize(("name", "text"), DUMPS, ids=[name for name, _ in DUMPS])


def values(found):
    return [(one.station, one.value, one.time_s) for one in found.readings]


def damaged_lines(found):
    return [line for one in found.questions if one.kind == "damaged-rows" for line in one.lines]


@each_dump
def test_a_sound_dump_asks_nothing_with_or_without_its_last_line_end(name, text):
    whole, unended = read_dump(text), read_dump(text.rstrip())
    assert values(whole) == values(unended) and not whole.questions + unended.questions


@each_dump
def test_a_cut_anywhere_in_the_last_row_gives_no_wrong_value_and_costs_no_other_row(name, text):
    whole = read_dump(text).readings
    last = max(one.line for one in whole) + (name == "edi") * 3  # its row is below its title
    lines = text.splitlines(keepends=True)
    above, row = "".join(lines[: last - 1]), lines[last - 1].rstrip()
    for end in range(len(row) - len(row.lstrip(", ")) + 1, len(row)):
        found = read_dump(above + row[:end], name)
        assert all(one._replace(details=None) in _bare(whole) for one in found.readings), row[:end]
        if name != "edi":
            assert found.readings[:-1] == whole[: len(found.readings) - 1]
            assert {one.line for one in whole if one.line < last} <= _lines(found)
        assert last in _lines(found) or found.questions, row[:end]


def _bare(readings):
    return [one._replace(details=None) for one in readings]


def _lines(found):
    return {one.line for one in found.readings}


@each_dump
def test_one_unreadable_field_costs_at_most_its_row_which_is_named(name, text):
    whole, lines, lost = read_dump(text), text.splitlines(keepends=True), 0
    line = 16 if name == "edi" else whole.readings[1].line
    for number in re.finditer(r"(?<![\w.])\d[\d.E+]*", lines[line - 1]):
        row = lines[line - 1]
        spoilt = f"{row[: number.start() + 1]}?{row[number.start() + 1 :]}"
        found = read_dump("".join([*lines[: line - 1], spoilt, *lines[line:]]), name)
        lost += (missing := len(whole.readings) - len(found.readings))
        assert missing in (0, 1) and (not missing or damaged_lines(found) == [line]), spoilt
        assert {one.value for one in found.readings} <= {one.value for one in whole.readings}
    assert lost


@each_dump
def test_a_long_preamble_changes_nothing(name, text):
    notes = "Notes of the crew, day 12: rain until 10:30\n" * 300
    found = read_dump(notes + text)
    assert values(found) == values(read_dump(text)) and not found.questions


@each_dump
@pytest.mark.parametrize("separator", ",;\t")
def test_saving_by_a_spreadsheet_changes_nothing(name, text, separator):
    if name in ("agi-stg", "syscal", "lr-feedback") or "ObsG" in text:
        rows = [line.split(",") for line in text.splitlines()]
    else:
        rows = [line.split("\t" if name == "abem-ls" else None) for line in text.splitlines()]
    saved, width = io.StringIO(), max(map(len, rows))
    csv.writer(saved, delimiter=separator).writerows(
        row + [""] * (width - len(row)) for row in rows
    )
    found = read_dump(saved.getvalue())
    assert values(found) == values(read_dump(text)) and not found.questions


@pytest.mark.parametrize(
    ("text", "first", "needs"),
    [
        (dumps.CG5, " 1.0000000  10", "--timezone"),
        (dumps.CG5_UNDATED, " 0.000  10", "--timezone"),
        (dumps.CG3, "     7. 3000", "--date"),
        (dumps.CG6, "A1 2022", ""),
        (dumps.AMP, "No.\tTime", ""),
        (dumps.EDI, ">FREQ", ""),
        (dumps.USF, "/ARRAY", ""),
    ],
    ids=["cg5", "cg5-undated", "cg3", "cg6", "amp", "edi", "usf"],
)
def test_without_its_header(text, first, needs):
    rows = text[text.index(first) :].replace("-999.", "x")
    if needs:
        with pytest.raises(InputError, match=needs):
            read_dump(rows)
    found = read_dump(rows, zone=UTC, day=date(2021, 6, 3))
    assert [one.value for one in found.readings] == [one.value for one in read_dump(text).readings]


def test_cg5_rows_without_a_header_keep_their_positions():
    rows = [row for row in dumps.CG5_LAT_LONG.splitlines() if row[0] != "/"]
    assert read_dump("\n".join(rows), zone=UTC).readings[0].latitude == 18.01


def test_stars_are_a_missing_deviation():
    found = read_dump(dumps.CG6.replace("0.02 0.003 3001.4", "**** 0.003 3001.4"))
    assert [one.details.get("sd_mgal") for one in found.readings] == [0.02, None]
    assert not found.questions


def test_cg6_columns_without_the_corrections_are_read_with_a_question():
    found = read_dump("Station,Date,Time,CorrGrav,TideCorr\nA,2024-05-06,08:00:00,4000.03,0.03\n")
    assert found.readings[0].value == 4000 and "CG-6" in found.questions[0].message


def test_lines_that_end_in_two_returns_are_counted_once():
    assert damaged_lines(read_dump(dumps.CG5[:-30].replace("\n", "\r\r\n"))) == [13]


def test_sixty_seconds_are_a_minute():
    place = read_dump(dumps.EDI.replace("-0:30:00", "10:29:60.00")).stations["North 1"]
    assert place["latitude"] == pytest.approx(10.5)


def test_sixty_minutes_and_no_seconds_are_a_degree():
    place = read_dump(dumps.EDI.replace("-0:30:00", "-23:60:00.00")).stations["North 1"]
    assert place["latitude"] == -24
    (question,) = read_dump(dumps.EDI.replace("-0:30:00", "-23:60:10.00")).questions
    assert "position is left out" in question.message


def test_an_edi_block_that_lacks_a_number_is_not_shifted_to_other_frequencies():
    found = read_dump(dumps.EDI.replace(" 4.0E+00 1.0", " 1.0"))
    assert {one.details["component"] for one in found.readings} == {"yx"}
    assert damaged_lines(found) == [17]


def test_cut_topography_is_left_out_whole():
    found = read_dump("Hill\n5\n1\n1\n0\n0\n0 5 80\n1\n3\n0 100\n15 109\n20 11")
    assert found.readings[0].details["b_m"] == [15, 0, 0]
    assert "topography is left out" in found.questions[0].message
