"""Dumps that have lost their header, or that were saved as a workbook."""

import io
import re
from datetime import UTC, datetime

import dumps
import openpyxl
import pytest
from dumps import read_dump

from tieback.drivers.errors import InputError

IAGA = "2023-03-17 10:00:00.000 076     24000.00   100.00  41000.00  47508.00\n"
SAMPLES = dumps.GRAVITY + dumps.RESISTIVITY + dumps.SOUNDINGS


def from_row(text, start):
    return text[text.index(start) :]


def saved(**pages):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in pages.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(file)
    return file.getvalue()


def as_cells(text, separator):
    """As a spreadsheet takes text apart: figures become numbers, and lose their last zeros."""
    rows = (line.split(separator) for line in text.replace("\x13", "").splitlines())
    return [
        [float(one) if re.fullmatch(r"-?\d+\.\d+", one) else one for one in row] for row in rows
    ]


@pytest.mark.parametrize(("name", "text"), SAMPLES, ids=[name for name, _ in SAMPLES])
def test_a_dump_in_a_workbook_reads_as_its_text_does(name, text):
    separator = {"abem-ls": "\t", "abem-amp": "\t", "syscal": ",", "agi-stg": ","}.get(name)
    separator = "," if text in (dumps.BURRIS_ANDROID, dumps.FEEDBACK) else separator
    right = [(one.value, one.time_s, one.line) for one in read_dump(text).readings]
    for rows in (as_cells(text, "\n"), as_cells(text, separator)):
        found = read_dump(saved(line=rows))
        assert [(one.value, one.time_s, one.line) for one in found.readings] == right


def test_a_workbook_may_hold_a_dump_beside_a_typed_sheet():
    book = [["station", "date", "time", "dial"], ["B", "2024-03-05", "08:00", 2014.9]]
    found = read_dump(saved(dump=as_cells(dumps.CG6, None), book=book))
    assert [one.value for one in found.readings] == [3000.4, 3001.4, 2014.9]


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        (from_row(dumps.STG, " 1,USER"), [5]),
        (from_row(dumps.SYSCAL, ",Wenner"), [5]),
        (",Wenner,0.00,6.00,2.00,4.00,62.83,0.3,1.0,500.000,100.000,500\n", [5]),
        (from_row(dumps.LUND, " 0 6 2 4"), [5, 2.5]),
        (IAGA, [47508]),
    ],
    ids=["stg", "syscal", "syscal-without-m", "lund", "iaga"],
)
def test_rows_that_say_enough_are_read_with_a_question(rows, values):
    found = read_dump(rows)
    assert [one.value for one in found.readings] == values
    assert [one.kind for one in found.questions] == ["missing-header"]


def test_observatory_rows_are_in_utc():
    assert read_dump(IAGA).readings[0].time_s == datetime(2023, 3, 17, 10, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (dumps.TERRAMETER_LS.split("\n")[5], "Terrameter LS.*Time MeasID"),
        (from_row(dumps.TX0, "  1 1 4"), r"tx0.*\* Electrode"),
        ("4 0.0 0.0 6.0 0.0 2.0 0.0 4.0 0.0 62.8\n", "RES2DINV.*resistances or"),
        (from_row(dumps.RES2DINV, "3.0 2.0"), "RES2DINV.*array"),
        ("0,1,03/17/23,10:00:00,4,5.3,48110.7,0,1,41.2,-3.5\n", "G-857.*MAGFIELD"),
        (",Wenner,0.00,6.00,2.00,4.00,62.83,0.3,0.00,1.0,7.000,100.000\n", "Syscal.*Spa.1"),
        (IAGA.replace("47508.00", "88888.00"), "IAGA-2002.*DATE TIME DOY"),
    ],
    ids=["ls", "tx0", "res2dinv-general", "res2dinv-index", "g857", "syscal", "iaga"],
)
def test_other_rows_are_refused_with_the_format_and_what_is_missing(rows, said):
    with pytest.raises(InputError, match=said):
        read_dump(rows)


def test_rows_of_that_shape_under_headings_are_a_sheet():
    found = read_dump("date time no a b c field\n" + IAGA, survey_zone=UTC)
    assert found.instrument is None and found.readings[0].value == 47508


def test_totals_that_a_spreadsheet_added_to_a_syscal_export_are_no_reading():
    found = read_dump(dumps.SYSCAL + "Total,,2.00,14.00,6.00,10.00,62.83,0.3,0,2.0,500.0,100.0,\n")
    assert len(found.readings) == 1 and found.questions[0].lines == (4,)
