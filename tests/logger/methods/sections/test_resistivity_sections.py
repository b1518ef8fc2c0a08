"""`tieback model soundings` and `pseudosection`."""

import json
from pathlib import Path

import numpy as np
import pytest

from tieback.logger.methods.sections.resistivity import apparent_section, layer_section
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

COVER_M = {"A": 3, "B": 6, "C": 12}


def rows(tieback, words):
    return json.loads(tieback(f"model v.db {words} --format json").stdout)


@pytest.fixture
def wedge(tieback):
    """20 ohm m on 180, by the image series for a Wenner array. B is a short sounding."""
    lines, n = ["sounding,AB/2 (m),MN/2 (m),rho (ohm m)"], np.arange(1, 200)
    for name, cover_m in COVER_M.items():
        for a in (1, 2, 3, 5, 8, 12, 20, 30, 50, 80)[: 7 if name == "B" else None]:
            u = (2 * n * cover_m / a) ** 2
            rho = 20 * (1 + 4 * np.sum(0.8**n * ((1 + u) ** -0.5 - (4 + u) ** -0.5)))
            lines.append(f"{name},{1.5 * a},{a / 2},{rho}")
    Path("s.csv").write_text("\n".join(lines))
    tieback("new v.db --timezone UTC")
    tieback("import v.db s.csv")


def test_soundings_are_placed_by_position_and_hung_from_their_heights(tieback, wedge):
    for n, name in enumerate(COVER_M):
        tieback(f"station v.db {name} --latitude 0 --longitude {n / 1000} --elevation {50 + n}")
    floors = [row for row in rows(tieback, "soundings --plot s.png") if row["layer"] == 2]
    assert [row["distance_m"] for row in floors] == pytest.approx([0, 111.32, 222.64], abs=0.01)
    assert [row["top_elevation_m"] for row in floors] == pytest.approx([47, 45, 40], abs=0.05)
    assert rows(tieback, "soundings c a")[0]["sounding"] == "C"


def test_a_stored_inversion_is_the_one_shown(tieback, wedge):
    tieback("invert v.db B --layers 2 --fix h1=5")
    assert rows(tieback, "soundings B=0 A=40")[0]["base_m"] == 5


def test_the_shading_meets_each_sounding_and_stops_below_it(wedge):
    with Store(Path("v.db")) as store:
        names = ["A=0", "B=100", "C=200"]
        x, z, ohm_m = layer_section(Snapshot(store), names).between()
        assert ohm_m[x == 100] == pytest.approx(np.where(z[x == 100] > -6, 20, 180), rel=0.02)
        x, z, ohm_m = apparent_section(Snapshot(store), names).between()
    assert z[(abs(x - 100) < 1) & np.isfinite(ohm_m)].min() == pytest.approx(-0.519 * 20, abs=0.3)


def test_soundings_that_cannot_be_placed_are_refused(tieback, wedge):
    for words, message in {
        "soundings": "no position is known for A, B, C",
        "soundings A=0": "two soundings or more",
        "soundings A=0 B": "every sounding, or to none",
        "soundings A=0 B=0": "one spot",
        "soundings A=0 a=5": "named twice",
        "soundings A=0 D=5": "D is no sounding; there are: A, B, C",
        "soundings A=0 B=5 --plot s.jpg": "ends in .png",
        "pseudosection": "no multi-electrode line",
        "pseudosection A": "is one sounding",
        "basement --depth 9 --contrast 300": "needs stations with gravity",
    }.items():
        assert message in tieback("model v.db", words, status=2).stderr


def test_a_wenner_line_is_drawn_at_its_midpoints(tieback, examples):
    tieback("new v.db --timezone UTC")
    tieback("import v.db", examples / "made_up_line.dat")
    found = rows(tieback, "pseudosection --plot p.pdf")
    assert [found[0]["distance_m"], found[-1]["distance_m"]] == [7.5, 40]
    assert found[-1]["depth_m"] == pytest.approx(0.519 * 20, abs=0.01)
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("file", "count"), [("unified/slagdump.ohm", 222), ("agi_stg/Sting_3D_PDP_first300.stg", 300)]
)
def test_every_point_of_a_real_line_is_placed(tieback, shared, file, count):
    tieback("new v.db --timezone UTC")
    tieback("import v.db", shared / "data" / "electrical" / file)
    found = rows(tieback, "pseudosection --plot p.png")
    assert len(found) == count
    assert all(0 < row["depth_m"] < 15 and 0 <= row["distance_m"] < 67 for row in found)
