"""`tieback model gravity` and `basement`, against the model world's sphere."""

import json
import re
from pathlib import Path

import pytest

from tieback.drivers.simulation.world import World
from tieback.logger.methods.sections.report import kept_requests, sections_section
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

LINE = 'from = "VT001"\nto = "VT010"\n'
BALL = "[[sphere]]\ndistance_m = 25000\nelevation_m = -5000\nradius_m = 4000\n"


def model(tieback, text, flags="", status=0, encoding="utf-8"):
    Path("m.toml").write_text(text, encoding)
    result = tieback(f"model v.db gravity m.toml --format json {flags}", status=status)
    return result.stderr if status else (json.loads(result.stdout), result.stderr)


def test_the_model_worlds_sphere_is_weighed_from_a_crooked_line_over_hills(tieback):
    world = World(4)
    sites = [world.site(f"S{n}", 200 * n, 150 * (n % 3 == 1)) for n in range(15)]
    sites.append(world.site("FAR", 1000, 2000))
    rows = [
        f"{one.name},{one.latitude},{one.longitude},{one.elevation_m},09:{n:02},"
        f"{one.gravity_mgal - 975_000}"
        for n, one in enumerate([*sites, sites[0]])
    ]
    Path("g.csv").write_text(
        "\n".join(["station,latitude,longitude,elevation,time,reading", *rows])
    )
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none")
    tieback("instrument v.db G --driver manual --kind gravimeter --factor 1")
    tieback("import v.db g.csv --instrument G --date 2026-03-11")
    text = (
        f'from = "S0"\nto = "S14"\nregional = "constant"\n[[sphere]]\nradius_m = 400\n'
        f"distance_m = {world.body_east_m}\noffset_m = {world.body_north_m}\n"
        f"elevation_m = {world.body_elevation_m}\n"
    )
    (body,), _ = model(tieback, text, "--bodies")
    true_kg_m3 = world.body_mass_kg / (4.18879 * 400**3)
    assert body["contrast_kg_m3"] == pytest.approx(true_kg_m3, abs=1)
    rows, notes = model(tieback, text + "density_contrast = 0.3")
    assert "+300 kg/m³, given; the best fit is" in notes and "off: FAR" in notes
    assert rows[1]["offset_m"] == pytest.approx(150, abs=1)
    for row, site in zip(rows, sites[:-1], strict=True):
        assert row["bodies_mgal"] == pytest.approx(site.bouguer_mgal * 300 / true_kg_m3, rel=0.01)


def test_the_example_is_drawn_and_kept(tieback, vientiane, examples):
    text = (examples / "vientiane_basin.toml").read_text()
    rows, notes = model(tieback, text, "--plot m.svg", encoding="utf-16")
    assert rows[-1]["distance_m"] == pytest.approx(31_790, abs=15)  # from its UTM coordinates
    assert "basin: -3" in Path("m.svg").read_text("utf-8") and "Caution" not in notes
    with Store(vientiane) as store:
        assert kept_requests(store)["gravity"]["text"] == text


def test_the_manuals_model_runs_while_another_writes(tieback, vientiane, examples):
    (text,) = re.findall(
        r"```toml\n(.*?)```", (examples.parent / "methods/sections.md").read_text("utf-8"), re.S
    )
    with Store(vientiane, "log"):
        rows, notes = model(tieback, text)
    assert len(rows) == 10 and "Not kept" not in notes


def test_depths_given_for_elevations_are_noticed(tieback, vientiane):
    _, notes = model(tieback, LINE + BALL.replace("-5000", "5000"))
    assert "above the ground" in notes


def test_bad_files_are_refused_with_their_cause(tieback, vientiane):
    polygon = LINE + "[[polygon]]\ncorners_m = "
    for text, message in {
        "from = VT001": "not TOML: Invalid value (at line 1",
        LINE: "there is no body",
        BALL: "needs from = ... and to = ...",
        LINE + BALL + 'regional = "none"': "move that above the first body",
        LINE + 'regional = "none"\n' + BALL: "relative to VT001",
        LINE + BALL + "density_contrst = 3": "did you mean density_contrast?",
        LINE + BALL + "offset_m = nan": "sphere 1, offset_m: 'nan' is not a number",
        LINE + BALL + 'offset_m = "1,200"': "thousands or decimals",
        LINE + BALL.replace("4000", "-4"): "radius_m: -4 is not between",
        LINE + BALL * 2: "cannot tell a body from another",
        LINE + BALL * 8: "10 stations are too few for 10 unknowns",
        LINE.replace("VT010", "VT10") + BALL: "VT10 is no station",
        LINE.replace("VT010", "vt001") + BALL: "are in one place",
        polygon + "[[0, 0], [9, -9], [9, 0], [0, -9]]": "after corners 1 and 3 cross",
        polygon + "[[0, 0], [1,500, -9], [9, 0]]": "corner 2: give [distance, elevation]",
        polygon + "[[0, 0], [1, -1], [9, -9]]": "lie on one line",
    }.items():
        said = model(tieback, text, status=2)
        assert message in said and "m.toml: " in said
    with Store(vientiane) as store:
        assert kept_requests(store) == {}


def test_the_basement_deepens_as_a_slab_would(tieback, vientiane):
    result = tieback("model v.db basement --depth 1000 --contrast 0.4 --format json --plot b.png")
    rows = json.loads(result.stdout)
    fall_mgal = rows[2]["observed_mgal"] - rows[6]["observed_mgal"]
    assert rows[2]["basement_m"] - rows[6]["basement_m"] == pytest.approx(
        fall_mgal / 0.01677, rel=0.1
    )
    assert Path("b.png").read_bytes().startswith(b"\x89PNG") and "Caution" not in result.stderr


def test_an_impossible_basement_is_told(tieback, vientiane):
    run = "model v.db basement --depth 200 --contrast"
    assert "rises above the ground" in tieback(run, "200").stdout
    assert "cannot be seen" in tieback(run, "0", status=2).stderr
    assert "give 300 m or more" in tieback(run, "400 --cut-off 50", status=2).stderr
    assert "needs 5 stations" in tieback(run, "400 --from VT008 --to VT010", status=2).stderr


def test_the_report_works_the_kept_model_out_again(tieback, vientiane, examples):
    def said():
        with Store(vientiane) as store:
            *_, last = sections_section(Snapshot(store)).blocks
        return last if isinstance(last, str) else " ".join(last.table.notes)

    tieback("model v.db gravity", examples / "vientiane_basin.toml")
    tieback("set v.db density=2100")
    assert "at 2100 kg/m³" in said()
    tieback("amend v.db rename VT010 END --reason typo")
    assert "can no longer be drawn" in said()
