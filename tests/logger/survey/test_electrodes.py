from math import pi
from pathlib import Path

import pytest

from tieback.drivers.errors import InputError
from tieback.logger.survey import amending
from tieback.logger.survey.store.file import Store


def test_the_electrodes_of_an_imported_row_are_moved_with_its_repeat(tieback, show):
    Path("ves.csv").write_text("AB/2,MN/2,R1 (ohm),R2 (ohm)\n1.5,0.5,10,10\n20,0.5,5,5\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db ves.csv --date 2019-05-04")
    last = show("readings")[-1]["id"]
    with Store(Path("v.db"), "amend") as store:
        for texts, why in (({"a_m": "-0.5"}, "check the positions"), ({"spacing": "2"}, "a_m")):
            with pytest.raises(InputError, match=why):
                amending.correct(store, last, texts, "tape")
    tieback(f"amend v.db correct {last} a_m=-2 b_m=2 --reason tape")
    tieback("reparse v.db")
    rows = [(row["ab2_m"], row["readings"], row["apparent_ohm_m"]) for row in show("resistivity")]
    assert rows == [
        (1.5, 2, pytest.approx(10 * pi * (1.5**2 - 0.25), abs=0.01)),
        (2, 2, pytest.approx(5 * pi * (2**2 - 0.25), abs=0.01)),
    ]
