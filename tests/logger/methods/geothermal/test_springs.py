from pathlib import Path

import pytest

PLAIN = "sample,Na,K,Ca,Mg,HCO3,Cl,SO4,B,SiO2\nA,2270,315,321,38.6,715,3902,205.8,<1,123\n"


@pytest.fixture
def springs(tieback, show):
    tieback("new v.db --timezone UTC")

    def run(text):
        Path("w.csv").write_text(text, encoding="utf-8")
        tieback("import v.db w.csv")
        return {row["sample"]: row for row in show("springs")}

    return run


def test_buguias(springs, examples, tieback):
    rows = springs((examples / "buguias_springs.csv").read_text())
    for column, expected in {
        "quartz_c": (149.0, 152.5, 157.6),
        "na_k_c": (225.7, 227.8, 221.3),
        "na_k_ca_c": (223.8, 225.6, 226.2),
        "na_k_ca_mg_c": (145.8, 167.8, 138.5),
    }.items():
        assert [rows[name][column] for name in "139"] == pytest.approx(expected, abs=0.06)
    assert [row["water_type"] for row in rows.values()] == [
        *["Na-Cl"] * 7,
        *("Na-SO4", "Ca-HCO3", "Ca-HCO3"),
    ]
    assert rows["1"]["b_cl_ratio"] == pytest.approx(45 / 10.81 / (3902 / 35.45), rel=1e-3)
    assert (rows["13"]["b_cl_ratio"], rows["13"]["below_detection"]) == (None, ["b_mg_l"])
    assert rows["14"]["na_k_c"] is None and "na_k_c" in rows["14"]["out_of_range"]
    assert [name for name in rows if "imbalance" in rows[name]["flags"]] == ["6", "14"]
    assert max(map(len, tieback("show v.db springs").stdout.splitlines())) <= 80


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Spring;Na⁺;K⁺;Ca²⁺;Mg²⁺;HCO₃⁻;Cl⁻;SO₄²⁻;B;SiO₂\n"
        "A;2270;315;321;38,6;715;3902;205,8;< 0,5;123",
        "Sample ID,Sodium,K+,Ca++,Mg,HCO3,Cl,SO4,B,Si\n"
        ",mg/L,ppm,meq/l,mmol/l,mg/L,g/l,mg/L,µg/l,mg/L\n"
        "A,2270,315,16.019,1.588,715,3.902,205.8,BDL,57.49",
    ],
)
def test_an_analysis_as_laboratories_write_it(springs, text):
    row = springs(text)["A"]
    found = [row[key] for key in ("quartz_c", "na_k_ca_mg_c", "balance_percent")]
    assert found == pytest.approx([149.0, 145.8, -0.03], abs=0.06)
    assert row["below_detection"] == ["b_mg_l"]


def test_isotopes_alone_and_a_spring_sampled_twice(springs):
    rows = springs("Spring,Date,δ18O (‰),δD (‰)\nA,2020-01-05,-8,-70\nA,2021-02-06,-10,-70\n")
    shifts = {name: row["oxygen_shift_permil"] for name, row in rows.items()}
    assert shifts == {"A 2020-01-05": 2, "A 2021-02-06": 0}
    assert rows["A 2020-01-05"]["water_type"] is None


def test_a_slip_is_named_and_an_import_can_be_undone(springs, tieback, show):
    Path("bad.csv").write_text(PLAIN.replace("315", "3l5"))
    assert "line 2: K: '3l5'" in tieback("import v.db bad.csv", status=2).stderr
    springs(PLAIN)
    tieback("import v.db w.csv --undo")
    assert show("springs") == []


def test_a_sample_does_not_move_a_station_of_the_same_name(springs, tieback, show):
    tieback("station v.db 1 --latitude 16 --longitude 120")
    assert springs("sample,lat,lon,Cl (mg/l)\n1,16.7,120.8,40\n")["1"]["latitude"] == 16.7
    assert show("stations")[0]["latitude"] == 16
