"""Whole days as crews bring them, from the files to the verdict."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from magnetics_book import SUBJECT, book
from slips import checked

HEADINGS = "Station,Date,Time,Field (nT)\n"


@pytest.fixture
def imported(tieback):
    def run(*rows, headings=HEADINGS):
        """Each row is a station, a day of June, a time and what follows."""
        cells = (row.split() for row in rows)
        lines = (",".join([name, f"2024-06-{day}", *rest]) for name, day, *rest in cells)
        Path("day.csv").write_text(headings + "\n".join(lines) + "\n")
        tieback("new v.db --timezone UTC")
        tieback("import v.db day.csv")

    return run


@pytest.fixture
def doubts(tieback):
    def run(status=0):
        found = json.loads(tieback("check v.db --format json", status=status).stdout)
        return {one["check"]: one for one in found if one["verdict"] != "pass"}

    return run


def verdict(tieback):
    return tieback("check v.db").stdout.splitlines()[-1].split(": ")[1].split(" (")[0]


def corrected(show):
    return [row["corrected_nt"] for row in show("magnetics")]


def test_one_magnetometer_spreads_the_change_between_its_visits(imported, show, tieback):
    imported("BASE 10 08:00 50000", "1 10 08:10 50105", "2 10 08:20 50210", "BASE 10 08:30 50015")
    assert corrected(show) == pytest.approx([50000, 50100, 50200, 50000])
    sds_nt = [row["diurnal_sd_nt"] for row in show("magnetics")]
    assert sds_nt == pytest.approx([1, 51**0.5, 51**0.5, 1])
    assert verdict(tieback) == "PASS"


def test_later_days_keep_the_first_days_level_even_from_a_new_base_point(imported, show):
    imported(
        *("A 10 08:00 50000", "B 10 08:10 50105", "A 10 08:20 50010"),
        *("A 11 08:00 50030", "C 11 08:10 50230", "A 11 08:20 50030"),
        *("B 12 08:00 50080", "D 12 08:10 50280", "B 12 08:20 50080"),
    )
    assert corrected(show)[1::3] == pytest.approx([50100, 50200, 50300])


def test_an_open_loop_is_provisional_until_the_base_point_is_read(imported, show, tieback, doubts):
    imported("BASE 10 08:00 50000", "1 10 08:10 50105")
    assert "open-loop" in show("magnetics")[1]["flags"]
    assert doubts()["magnetic-tie"]["action"] == "Read BASE again."
    assert verdict(tieback) == "NOT FINISHED"
    Path("back.csv").write_text(f"{HEADINGS}BASE,2024-06-10,08:20,50010\n")
    tieback("import v.db back.csv")
    assert (corrected(show)[1], verdict(tieback)) == (50100, "PASS")


def test_visits_too_far_apart_or_too_different_are_found(imported, tieback, doubts):
    imported(
        *("BASE 10 08:00 50000", "1 10 09:00 50105", "BASE 10 10:30 50010"),
        *("2 10 10:40 50110", "BASE 10 10:50 50090"),
    )
    found = doubts()
    assert found["magnetic-loop-long"]["stations"] == ["1"]
    assert found["magnetic-loop-change"]["stations"] == ["BASE", "2"]
    assert verdict(tieback) == "NOT FINISHED"
    tieback("set v.db magnetic_loop_minutes=180")
    tieback("amend v.db correct 5 value=50009 --reason swapped")
    assert list(doubts()) == ["magnetic-position"]


def test_a_field_far_from_the_igrf_is_doubted_until_it_is_accepted(imported, tieback, doubts):
    rows = ("BASE 10 09:00 50 10 49130", "1 10 09:10 50.001 10 94141", "BASE 10 09:30 50 10 49130")
    imported(*rows, headings="Station,Date,Time,Lat,Long,Field (nT)\n")
    assert doubts()["magnetic-igrf"]["stations"] == ["1"]
    assert verdict(tieback) == "NOT FINISHED"
    tieback("amend v.db accept magnetic-igrf 1:94141.0 --reason ore")
    assert verdict(tieback) == "PASS"


def test_a_survey_in_the_wrong_hemisphere_is_one_finding(imported, doubts):
    rows = ("BASE 10 09:00 -50 10 49130", "1 10 09:10 -50.001 10 49141")
    imported(*rows, "BASE 10 09:30 -50 10 49130", headings="Station,Date,Time,Lat,Long,Field\n")
    found = doubts()
    assert "latitude has the wrong sign" in found["magnetic-level"]["message"]
    assert "magnetic-igrf" not in found


@pytest.mark.parametrize("seed", range(4))
def test_a_sound_book_passes_and_a_slip_of_50_nt_is_named(seed):
    day = book(seed)
    assert checked(SUBJECT, day).doubts == []
    row = day.sheets["book.csv"][6]
    row[-1] = f"{float(row[-1]) + 50:.1f}"
    assert [one.stations for one in checked(SUBJECT, day).doubts] == [(row[0],)]


def test_a_taped_grid_maps_either_sensor_and_the_gradient_in_its_own_metres(tieback):
    rows = (f"{x},{y},{49130 + x * y},{49130 + x * y - 2 * x}" for x in range(4) for y in range(4))
    Path("grid.csv").write_text("X,Y,Top sensor,Bottom sensor\n" + "\n".join(rows) + "\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db grid.csv")
    for what, expected in {"": 49136, "-second": 49132, "-gradient": 4}.items():
        said = tieback(f"map v.db magnetic{what} m.asc --cell 0.5 --blank 0.5 --exact").stderr
        assert ("no IGRF was taken out" in said) == (what != "-gradient")
        # Its nodes run from -0.5 to 3.5 m, and its rows from the north: this is x 2, y 3.
        assert np.loadtxt("m.asc", skiprows=6)[1, 5] == pytest.approx(expected, abs=0.01)
    assert not Path("m.prj").exists()


def test_a_line_of_pegs_is_drawn_as_a_profile(tieback):
    Path("line.csv").write_text("Distance,MAG_MEAN\n0,53600.5\n5,53650.0\n10,53900.3\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db line.csv")
    assert "3 values on one line" in tieback("map v.db magnetic m.svg").stderr


def test_golden_set_up_samples_stay_out_and_the_offered_shift_corrects_the_walk(
    shared, tieback, show, doubts
):
    folder = shared / "data/magnetic-barometric"
    tieback("new v.db --timezone America/Denver")
    tieback("import v.db --date 2025-11-20", folder / "g856/golden_2025_base.stn")
    tieback("import v.db", folder / "g858/golden_2025_walk_3.stn")
    clock = doubts(status=1)["magnetometer-clock"]
    assert "5:00:20 slow" in clock["message"]
    tieback(shlex.join(shlex.split(clock["suggestions"][0]["command"])[1:]))
    assert not {"magnetometer-clock", "base-missing"} & doubts().keys()
    rows = show("magnetics")
    assert (len(rows), rows[0]["time"][:19]) == (40, "2025-11-20T22:17:29")
    assert rows[0]["datum_nt"] == pytest.approx(50269.6, abs=0.05)


def test_one_name_for_two_places_is_doubted():
    day = book(0)
    rows = day.sheets["book.csv"]
    rows[7][0] = rows[2][0]
    assert [(one.check, one.stations) for one in checked(SUBJECT, day).doubts] == [
        ("magnetic-name", (rows[2][0],))
    ]
