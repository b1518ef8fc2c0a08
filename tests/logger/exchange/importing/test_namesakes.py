from pathlib import Path

import pytest
from layered import edi_text, impedance


def write_edi(name, ohm_m, latitude):
    hertz = [100, 10, 1, 0.1]
    tensors = [(0, z, -z, 0) for z in (impedance([ohm_m], [], one) for one in hertz)]
    Path(name).write_text(edi_text("S", hertz, tensors, f" LAT={latitude}\n LONG=15.0"))


def test_two_loops_of_one_name_are_two_soundings(tieback, show, shared):
    case = shared / "cases/check/same-name-sites-averaged"
    tieback("new v.db --timezone UTC")
    tieback("import v.db", case / "monday.usf")
    refusal = tieback("import v.db", case / "tuesday.usf", status=2).stderr
    assert "called Station1, 4.99 km" in " ".join(refusal.split())
    tieback("amend v.db rename Station1 Monday --reason namesake")
    tieback("import v.db", case / "tuesday.usf")
    last_ohm_m = {row["sounding"]: row["apparent_ohm_m"] for row in show("tem")}
    assert last_ohm_m == pytest.approx({"Monday": 100, "Station1": 140}, rel=0.01)
    assert "Verdict: PASS" in tieback("check v.db").stdout


@pytest.mark.parametrize(("latitude", "status", "rows"), [(54.001, 0, 8), (54.01, 2, 4)])
def test_an_mt_site_may_be_measured_again_only_at_its_place(tieback, show, latitude, status, rows):
    write_edi("first.edi", 100, 54.0)
    write_edi("second.edi", 104, latitude)
    tieback("new v.db --timezone UTC")
    tieback("import v.db first.edi")
    tieback("import v.db second.edi", status=status)
    assert len(show("mt")) == rows


def test_a_wrong_position_is_corrected_and_the_file_then_goes_in(tieback):
    write_edi("first.edi", 100, 45.0)
    write_edi("second.edi", 104, 54.0)
    tieback("new v.db --timezone UTC")
    tieback("import v.db first.edi")
    tieback("import v.db second.edi --dry-run", status=2)
    tieback("station v.db S --latitude 54 --longitude 15")
    tieback("import v.db second.edi")
    assert "Verdict: PASS" in tieback("check v.db").stdout


def test_an_undone_import_keeps_its_name_when_its_namesake_is_renamed(tieback, show):
    write_edi("first.edi", 100, 54.0)
    write_edi("second.edi", 40, 54.001)
    tieback("new v.db --timezone UTC")
    tieback("import v.db first.edi second.edi")
    tieback("import v.db second.edi --undo")
    tieback("amend v.db rename S First --reason namesake")
    tieback("import v.db second.edi")
    assert [row["sounding"] for row in show("mt")] == ["First"] * 4 + ["S"] * 4


def test_an_equal_impedance_at_another_frequency_is_no_repeat(tieback, show):
    write_edi("first.edi", 100, 54.0)
    write_edi("second.edi", 1000, 54.1)
    tieback("new v.db --timezone UTC")
    tieback("import v.db first.edi")
    tieback("amend v.db rename S First --reason namesake")
    tieback("import v.db second.edi")
    assert len(show("mt")) == 8
