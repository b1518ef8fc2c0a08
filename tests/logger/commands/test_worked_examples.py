"""Published field sheets, through the commands."""

import json

import pytest

STUDY = "tide=none density=2500 free_air=0.3072 normal_gravity=grs67"
# Gravity and elevation as the Vientiane study prints them; Bouguer anomalies recomputed from those.
VIENTIANE = {
    "VT002": (1.123, 174.49, 0.68),
    "VT003": (0.154, 178.64, 0.02),
    "VT004": (-2.798, 185.73, -1.90),
    "VT005": (-5.678, 179.38, -5.56),
    "VT006": (-7.815, 178.96, -7.39),
    "VT007": (-11.718, 185.23, -9.69),
    "VT008": (-12.879, 177.41, -12.37),
    "VT009": (-11.679, 182.44, -11.49),
    "VT010": (-13.630, 179.29, -14.19),
}


def test_vientiane_passes_with_the_tide_and_fails_without(vientiane, tieback, show):
    assert "Verdict: PASS" in tieback("check v.db").stdout
    assert show("loops")[0]["misclosure_mgal"] == pytest.approx(0.024, abs=0.0005)
    tieback(f"set v.db {STUDY}")
    worst = json.loads(tieback("check v.db --format json", status=1).stdout)[0]
    assert (worst["verdict"], worst["stations"][0]) == ("fail", "VT001")
    assert "0.189 mGal" in worst["message"]


def test_vientiane_to_the_last_digit(vientiane, tieback, show):
    tieback(f"set v.db {STUDY}")
    found = {
        row["station"]: (
            round(row["gravity_mgal"], 3),
            round(row["elevation_m"], 2),
            round(row["bouguer_mgal"], 2),
        )
        for row in show("gravity")
    }
    assert found == {"VT001": (0, 170, 0), **VIENTIANE}
    assert "Relative to VT001" in tieback("show v.db gravity").stdout


def test_explain_adds_up(vientiane, tieback):
    tieback(f"set v.db {STUDY}")
    text = tieback("explain v.db VT004").stdout
    assert "vientiane_loop.csv line 5" in text
    running, totals = 0.0, {}
    for line in text.splitlines():
        label, _, figure = line.strip().rpartition(" ")
        if not line:
            running = 0.0
        elif line.startswith("  ="):
            assert float(figure) == pytest.approx(running, abs=0.0003)
            totals[label.strip("= ")] = float(figure)
        elif line.startswith("  ") and len(line) == 74:
            running += float(figure)
    assert totals["gravity"] == pytest.approx(-2.798, abs=0.0005)
    assert totals["Bouguer anomaly"] == pytest.approx(-1.90, abs=0.005)


def test_the_baguio_tie(tieback, show, tmp_path):
    (tmp_path / "tie.csv").write_text(
        "station,date,time,reading,instrument_height_m,latitude,longitude\n"
        "Muntinlupa,1982-10-01,09:56,191.497,0.230,14.375,121.015\n"
        "Baguio 900,1982-10-09,07:53,71.275,0.275,16.41667,120.62667\n"
    )
    tieback("new v.db --timezone Asia/Manila")
    tieback("instrument v.db D75 --factor 1.3107")
    tieback("station v.db Muntinlupa --gravity 978366.470")
    tieback("import v.db tie.csv")
    baguio = show("gravity")[1]
    assert baguio["gravity_mgal"] == pytest.approx(978208.794, abs=0.01)
    assert "provisional" in baguio["flags"]


def test_tide_command(tieback):
    place = "--latitude 1.773 --longitude 162.167 --height 432"
    output = tieback(f"tide {place} --start 2016-12-07T07:00+07:00 --hours 3 --format json").stdout
    rows = json.loads(output)
    assert (len(rows), rows[1]["time"]) == (4, "2016-12-07T01:00:00Z")
    assert rows[1]["tide_correction_mgal"] == pytest.approx(-0.02495, abs=0.001)  # ETERNA
