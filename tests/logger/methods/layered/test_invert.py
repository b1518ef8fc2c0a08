import json
from pathlib import Path

import numpy as np
import pytest
from layered import SCHLUMBERGER, column, image_series_ohm_m, read_models, read_rows

from tieback.logger.survey.store.file import Store
from tieback.reduce.layered.dc import layered_apparent_ohm_m
from tieback.reduce.resistivity.geometry import lay_out


def write_sheet(name, rows):
    lines = ["AB/2,MN/2,rhoa", *(",".join(map(str, row)) for row in rows)]
    Path(f"{name}.csv").write_text("\n".join(lines))


@pytest.fixture
def invert(tieback):
    """Over a survey that holds VES1: 8 m of 200 ohm m on 20 ohm m."""
    readings = [image_series_ohm_m(200, 20, 8, lay_out("schlumberger", *s)) for s in SCHLUMBERGER]
    write_sheet("VES1", np.column_stack([SCHLUMBERGER, readings]))
    tieback("new v.db --timezone UTC")
    tieback("import v.db VES1.csv")
    return lambda words="": json.loads(tieback(f"invert v.db {words} --format json").stdout)


def test_the_layers_are_stored_and_go_stale(tieback, invert, show):
    assert show("layers") == []
    assert invert() == (layers := show("layers"))
    assert [one["resistivity_ohm_m"] for one in layers] == pytest.approx([200, 20], rel=1e-3)
    assert [one["thickness_m"] for one in layers] == [pytest.approx(8, rel=1e-3), None]
    assert not layers[0]["stale"]
    tieback("amend v.db correct 4 value=900 --reason slip")
    assert show("layers")[0]["stale"] and "STALE" in tieback("show v.db layers").stdout
    assert "layers-stale" in tieback("check v.db --format json").stdout
    again = invert("ves1")[0]
    assert not show("layers")[0]["stale"]
    assert again["thickness_m"] == pytest.approx(8, rel=1e-3)
    fitted = show("fitted")
    assert [one["place"] for one in fitted if one["set_aside"]] == ["AB/2 4.5 MN/2 0.5"]
    logs = [np.log(one["modelled"] / one["observed"]) for one in fitted]
    assert again["misfit_percent"] == pytest.approx(100 * np.sqrt(np.mean(np.square(logs))))


def test_fixed_values_and_porosity(invert):
    top, bottom = invert("--layers 2 --fix h1=10 --fix RHO1=160 --archie water=40")
    assert (top["thickness_m"], top["thickness_range"]) == (10, "fixed")
    assert (top["porosity_percent"], bottom["porosity_percent"]) == (pytest.approx(50), None)


def test_each_sounding_gets_a_picture_and_one_refusal_stops_no_other(tieback, invert):
    write_sheet("short", [(2, 0.5, 10), (3, 0.5, 11)])
    write_sheet("$x_$", [(2, 0.5, 10), (3, 0.5, 11), (5, 0.5, 10)])
    tieback("import v.db short.csv $x_$.csv")
    assert "short is not inverted: it has 2" in tieback("invert v.db --plot v.svg").stderr
    assert sorted(path.name for path in Path().glob("*.svg")) == ["v-VES1.svg", "v-x.svg"]


def test_a_survey_that_is_being_logged_is_inverted_and_stored(tieback, invert, show):
    with Store(Path("v.db"), "log"):
        result = tieback("invert v.db")
    assert "2 layers" in result.stdout and len(show("layers")) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("VES9", "the survey has VES1"),
        ("--layers 0", "from 1 to 12"),
        ("--layers 10", "at most 9 layers"),
        ("--layers 2 --fix h2=5", "the last layer has no thickness"),
        ("--fix depth=5", "write rho2=400"),
        ("--fix rho1=-5", "not between"),
        ("--occam --fix h1=2", "leave out"),
        ("--archie m=2", "water=20"),
        ("--error nan", "not a number"),
        ("--tem T1", "for an MT site"),
        ("--plot v.db", "ends in .png"),
    ],
)
def test_bad_requests_store_nothing(tieback, invert, show, words, message):
    assert message in tieback(f"invert v.db {words}", status=2).stderr
    assert show("layers") == []


def test_the_noisy_reference_case(tieback, invert, shared):
    rows = read_rows(shared / "reference/ves_inversion_case.csv")
    write_sheet("case", [(row["ab2_m"], row["mn2_m"], row["rhoa_noisy"]) for row in rows])
    tieback("import v.db case.csv")
    top, resistor, conductor, bottom = invert("case")
    assert top["chi_squared"] <= 0.9
    assert [one["resistivity_ohm_m"] for one in (top, bottom)] == pytest.approx([80, 800], rel=0.05)
    assert (resistor["known_only_by"], conductor["known_only_by"]) == ("rho*h", "h/rho")
    assert resistor["least_transverse_ohm_m2"] < 3200 < resistor["most_transverse_ohm_m2"] < 4000
    assert 1.6 < conductor["least_conductance_s"] < 1.75 < conductor["most_conductance_s"] < 1.9
    assert conductor["least_thickness_m"] < 11 and conductor["most_thickness_m"] > 42


def test_it_beats_published_fits_with_no_more_layers(tieback, invert, show, shared):
    sheets = shared / "data/electrical/ves_sheets"
    tieback("import v.db", sheets / "rokel_ves.csv", sheets / "Mawlamyine_data_locations_3.csv")
    published = read_models(sheets / "rokel_published_models.csv", "sounding")
    published |= read_models(sheets / "Mawlamyine_3_published_model.csv", "sounding")
    names = ("A (1)", "B (2)", "Mawlamyine_data_locations_3")
    # As in docs/methods/inversion.md: their misfit, ours with as many layers, and our own choice.
    manual = (30, 18.5, 18.5, 3), (55, 25.0, 27.1, 2), (30, 9.8, 10.7, 4)
    for name, model, stated in zip(names, published.values(), manual, strict=True):
        rows = [row for row in show("resistivity") if row["sounding"] == name]
        layouts = [lay_out("schlumberger", row["ab2_m"], row["mn2_m"]) for row in rows]
        logs = np.log(layered_apparent_ohm_m(*model, layouts) / column(rows, "apparent_ohm_m"))
        chosen = invert(f"'{name}'")
        as_many = invert(f"'{name}' --layers {len(model[0])}")
        found = as_many[0]["misfit_percent"], chosen[0]["misfit_percent"], len(chosen)
        assert 100 * np.sqrt(np.mean(logs**2)) == pytest.approx(stated[0], abs=0.5)
        assert found == pytest.approx(stated[1:], abs=0.05)
