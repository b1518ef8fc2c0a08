from datetime import date

import pytest

from tieback.drivers.files.calibration import read_calibrations


@pytest.mark.parametrize(
    "line",
    [
        "Vigente desde el 13/01/2015 hasta el 31/12/2019",
        "gültig ab 13.01.2015, bis 31.12.2019",
        "Valable à partir du 13/01/2015 jusqu'au 31/12/2019",
        "Berlaku mulai 13-01-2015 sampai 31-12-2019",
        "effective from 2015-01-13, expired on 2019-12-31",
    ],
)
def test_a_table_is_dated_in_any_usual_language(line):
    data = f"# G-565\n# {line}\n2000,2050.00,1.025\n2100,2152.50,1.025\n".encode()
    (table,) = read_calibrations(data, "G565")
    assert (table.first_day, table.last_day) == (date(2015, 1, 13), date(2019, 12, 31))
