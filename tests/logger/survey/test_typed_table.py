import random

import pytest

from tieback.drivers.files.calibration import read_calibrations
from tieback.logger.survey.typed_table import TableRow, as_table, find_slips


@pytest.fixture
def sheet(examples):
    (table,) = read_calibrations((examples / "G565.csv").read_bytes(), "G565")
    return [TableRow(*row) for row in table.rows]


def test_any_rows_of_a_real_sheet_raise_nothing(sheet):
    for start in range(len(sheet) - 1):
        rows = sheet[start : start + 3]
        assert not list(find_slips(rows))
        assert as_table(rows) == rows


def test_a_slip_that_moves_a_value_by_0_04_mgal_is_noticed(sheet):
    chance = random.Random(1)
    for _ in range(500):
        index = chance.randrange(3)
        rows, slip_mgal = sheet[:3], chance.choice((-1, 1)) * chance.uniform(0.04, 1)
        key, per_mgal = chance.choice((("value_mgal", 1), ("factor", 0.01), ("counter", 100)))
        rows[index] = rows[index]._replace(
            **{key: getattr(rows[index], key) + slip_mgal * per_mgal}
        )
        is_unchecked = (key, index) == ("factor", 2) and abs(slip_mgal) < 0.07
        assert is_unchecked or list(find_slips(sorted(rows)))


def test_a_row_that_is_left_out_is_named(sheet):
    (slip,) = find_slips([sheet[0], sheet[2]])
    assert "A row is missing" in slip.message
