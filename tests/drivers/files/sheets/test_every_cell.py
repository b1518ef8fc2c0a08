"""Nothing is passed over in silence, in any kind of sheet."""

import re
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import doubts, reader

SHEETS = [
    "station;time;dial|B;08:10;2014.5|7;08:21;2015.5",
    "station;lat;lon;elev|A;18.1;102.1;100.5|B;18.2;102.2;101.5",
    "station;lat;lon;elev;height rms|A;18.1;102.1;100.5;0.02|B;18.2;102.2;101.5;0.03",
    "station;time;field (nT)|A;08:10;45000.5|B;08:21;45010.5",
    "time;base field (nT)|08:10;45000.5|08:11;45001.5",
    "station;time;altimeter|A;08:10;100.5|B;08:21;110.5",
    "station;bs;fs|BM;1.51;|A;1.72;1.03|BM;;2.24",
    "station;ground temperature|A;20.5|B;21.5",
    "sample;na;k;sio2|A;100.5;10.5;80.5|B;110.5;11.5;81.5",
    "station;zone;1;2;3;4|A;B;0.2;1.1;0.3;1.5",
    "ab/2;mn/2;v;i|1.5;0.5;800.5;50.5|3.5;0.5;200.5;50.5",
    "A (m);B (m);M (m);N (m);r|0.1;6.1;2.1;4.1;5.1|2.1;8.1;4.1;6.1;5.2",
    "AM;AN;BM;BN;r|2.1;4.1;4.1;2.1;5.1|3.1;6.1;6.1;3.1;3.2",
]
SPARE = ["elev", "HI", "Foo", "", "note", "temp", "line", "sd"]
REMARKS = [["rain"], ["Crew", "KL", "PM"], ["Total", "", "99.5"]]


def test_there_is_a_sheet_for_every_kind(read, monkeypatch):
    met = set()
    monkeypatch.setattr(doubts, "review", lambda sheet: met.add(sheet.kind.name))
    for sheet in SHEETS:
        read(sheet.replace("|", "\n"), day=date(2024, 3, 5))
    assert met == {kind.name for kind in reader.all_kinds()}


@pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: sheet.partition("|")[0])
@settings(max_examples=10)
@given(data=st.data())
def test_every_filled_cell_is_used_or_listed(read, sheet, data):
    """Changing a cell changes what is read, unless its line or its column is listed."""
    headings, *body = (row.split(";") for row in sheet.split("|"))
    spare = [one for one in SPARE if one not in headings]
    spare = data.draw(st.lists(st.sampled_from(spare), unique=True, max_size=3))
    headings += spare
    extra = st.lists(st.sampled_from(["", "1.25"]), max_size=len(spare) + 2)
    rows = [headings, *(cells + data.draw(extra) for cells in body)]
    for cells in data.draw(st.lists(st.sampled_from(REMARKS), max_size=2)):
        rows.insert(data.draw(st.sampled_from([0, len(rows)])), list(cells))

    def outcome():
        return read("\n".join(map(";".join, rows)), day=date(2024, 3, 5))

    before = outcome()
    spans = re.findall(r"lines? ([\d, ]+):", before.said)
    listed_lines = {int(number) for span in spans for number in span.split(",")}
    listed_columns = {one.number for one in before.columns if one.taken_for is None}
    for line, cells in enumerate(rows, 1):
        for number, cell in enumerate(cells, 1):
            if cell and cells is not headings and line not in listed_lines:
                cells[number - 1] = cell[:-1] + "9"
                with suppress(InputError):
                    after = outcome()
                    is_used = (after.readings, after.stations) != (before.readings, before.stations)
                    assert is_used or number in listed_columns, (line, number, rows)
                cells[number - 1] = cell
