import json
from pathlib import Path

import numpy as np
import pytest
from layered import edi_text, half_space_transient, impedance

from tieback.logger.methods.layered.figures import mt_figure
from tieback.logger.methods.layered.mt import mt_sites
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

HERTZ = np.geomspace(1e4, 1e-3, 29)


@pytest.fixture
def invert(tieback):
    tieback("new v.db --timezone UTC")
    return lambda words="": json.loads(tieback(f"invert v.db {words} --format json").stdout)


def import_site(tieback, impedances):
    Path("site.edi").write_text(edi_text("S", HERTZ, [(0, z, -z, 0) for z in impedances]))
    tieback("import v.db site.edi")


def test_mt_layers_and_their_smooth_twin(tieback, invert, show):
    impedances = [impedance([100, 10, 1000], [500, 1500], hertz) for hertz in HERTZ]
    impedances[9] *= 2
    impedances[20] *= 1j
    import_site(tieback, impedances)
    assert [row["flags"] for row in show("mt") if row["flags"]] == ["out-of-quadrant"]
    layers = invert()
    assert [one["resistivity_ohm_m"] for one in layers] == pytest.approx([100, 10, 1000], rel=0.01)
    assert [one["base_m"] for one in layers[:2]] == pytest.approx([500, 2000], rel=0.01)
    smooth = invert("--occam")
    assert 0.9 < smooth[0]["chi_squared"] <= 1
    assert 500 < min(smooth, key=lambda one: one["resistivity_ohm_m"])["top_m"] < 2000


def test_phases_of_the_other_sign_are_refused(tieback, invert):
    import_site(tieback, [impedance([100], [], hertz).conjugate() for hertz in HERTZ])
    assert "sign convention" in tieback("invert v.db", status=2).stderr
    (finding,) = json.loads(tieback("check v.db --format json").stdout)
    assert (finding["check"], finding["verdict"]) == ("mt", "warn")


def test_a_planted_static_shift_is_found_from_the_loop_beside_the_site(
    tieback, invert, show, examples
):
    tieback("import v.db", examples / "made_up_site.edi", examples / "made_up_loop.usf")
    assert invert("M1 --tem none")[-1]["resistivity_ohm_m"] == pytest.approx(96, rel=0.02)
    layers = invert("M1 --layers 3 --plot M1.svg")
    assert layers[0]["static_shift"] == pytest.approx(1.2, rel=0.005)
    assert [one["resistivity_ohm_m"] for one in layers] == pytest.approx([30, 120, 80], rel=0.02)
    assert [one["thickness_m"] for one in layers[:2]] == pytest.approx([6, 294], rel=0.03)
    assert Path("M1.svg").exists() and Path("M1-tensor.svg").exists()
    assert "(1.16-1.24)" in tieback("invert v.db M1 --layers 3").output
    tieback(f"amend v.db void {show('readings')[-1]['id']} --reason noise")
    assert show("layers")[0]["stale"]


def test_sweeps_are_stacked_and_lost_gates_are_left_out(tieback, invert, show):
    times_s = np.geomspace(2e-5, 2e-3, 8)
    text = (
        "//SOUNDINGS: 1\n//END\n/ARRAY: CENTRAL LOOP TEM\n/LOOP_SIZE: 20\n/VOLTAGE_UNITS: V/AM2\n"
    )
    for gain in (-0.99, -1.01):  # the receiver was wired in reverse
        voltages = [gain * half_space_transient(50, 11.284, time_s) for time_s in times_s]
        voltages[-2] *= -1
        rows = [f"{t} {v} {int(t > 3e-5)}\n" for t, v in zip(times_s, voltages, strict=True)]
        text += f"/END\nTIME, VOLTAGE, QUALITY\n{''.join(rows)}"
    Path("loop.usf").write_text(text)
    tieback("import v.db loop.usf")
    gates = show("tem")
    assert [gate["flags"] for gate in gates] == ["rejected", *[""] * 5, "negative", "noisy"]
    assert (gates[3]["sweeps"], gates[3]["error_percent"]) == (2, pytest.approx(1))
    assert invert("--layers 1")[0]["resistivity_ohm_m"] == pytest.approx(50, rel=0.005)
    smooth = [layer["resistivity_ohm_m"] for layer in invert("--occam --layers 8")]
    assert smooth == pytest.approx([50] * 8, rel=0.01)


@pytest.mark.parametrize(
    ("file", "count", "first_xy"),
    [
        ("tf_edi_metronix", 73, (3.5465, 25.548)),
        ("tf_edi_cgg", 73, (44.927, 57.772)),
        ("15125A_imp", 60, (11.348, 46.103)),
        ("tf_edi_empower", 98, (17.338, 60.476)),
        ("VIC100_ANSIR", 28, (1427, -69.714)),
        ("tf_edi_no_error", 47, (201.32, 17.509)),
        ("tf_edi_rho_only", 28, (0.28186, 35.759)),
    ],
)
def test_real_edi_files(tieback, invert, show, shared, file, count, first_xy):
    tieback("import v.db", shared / f"data/electrical/edi/{file}.edi")
    rows = show("mt")
    first = rows[-1 if file.startswith("VIC") else 0]  # its frequencies rise
    assert len(rows) == count
    assert (first["xy_ohm_m"], first["xy_phase_deg"]) == pytest.approx(first_xy, rel=1e-3)
    if file in ("tf_edi_cgg", "15125A_imp"):
        for name in ("xy", "yx"):
            stated = [row[f"stated_{name}_ohm_m"] for row in rows]
            assert [row[f"{name}_ohm_m"] for row in rows] == pytest.approx(stated, rel=1e-5)


def test_real_usf_files(tieback, invert, show, shared):
    tieback("import v.db", *(shared / "data/electrical/tem").glob("*.usf"))
    gates = show("tem")
    (near_100_us,) = (one for one in gates if one["gate_s"] == 9.9695e-5 and one["channel"] == "2")
    assert near_100_us["apparent_ohm_m"] == pytest.approx(20.5, abs=0.05)
    assert sum("saturated" in one["flags"] for one in gates) == 16
    assert "coincident" in tieback("invert v.db TerraTEMStade", status=2).stderr


def test_the_picture_of_a_site_draws_what_was_measured(tieback, invert):
    import_site(tieback, [impedance([100], [], hertz) for hertz in HERTZ])
    with Store(Path("v.db")) as store:
        figure = mt_figure("S", mt_sites(Snapshot(store))["S"])
    apparent, _, phase, _ = figure.axes
    assert apparent.lines[2].get_ydata() == pytest.approx([100] * len(HERTZ))
    assert phase.lines[1].get_ydata() == pytest.approx([45] * len(HERTZ))
