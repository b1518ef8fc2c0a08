from zoneinfo import ZoneInfo

import pytest

from tieback.drivers.files.format import Hints
from tieback.drivers.files.sheets import reader


def read(text, name="day"):
    parts = reader.read(text.encode(), Hints(name, ZoneInfo("UTC"), 0.0))
    readings = [one for part in parts for one in part.readings]
    return parts[0].role, readings, [one.kind for part in parts for one in part.questions]


@pytest.mark.parametrize(
    "heading",
    [
        "MAG_MEAN",
        "B (nT)",
        "Btot",
        "Mag. field strength",
        "Avg TMI",
        "Campo magnético total",
        "Champ magnétique",
        "Totalintensität",
        "Medan magnet total",
    ],
)
@pytest.mark.parametrize("place", ["station", "Distance (m)", "x"])
def test_a_field_named_in_any_usual_way_needs_no_times(heading, place):
    role, readings, asked = read(f"{place},{heading}\n0,53600.5\n5,53650.0\n10,53900.3\n")
    assert (role, asked) == ("rover", [])
    assert [(one.quantity, one.station, one.value) for one in readings][1] == (
        "total_field",
        "5",
        53650,
    )


def test_a_station_list_with_a_strong_easting_or_a_weak_anomaly_is_no_magnetic_book():
    assert read("station,lat,lon,road_m,mag_anom\nA,10,20,45000,12\nB,11,20,46000,-7\n")[1] == []


def test_a_distance_in_feet_is_kept_in_metres():
    _, readings, _ = read("Distance (ft),Field\n0,50000\n100,50010\n")
    assert readings[1].details == {"x_m": pytest.approx(30.48)}


@pytest.mark.parametrize("sensors", ["TOP_RDG,BOTTOM_RDG,VRT_GRAD", "Mag1,Mag2,Gradient (nT/m)"])
def test_a_gradiometer_keeps_both_sensors_and_the_gradient(sensors):
    _, readings, asked = read(f"X,Y,{sensors}\n0,0,50000,50004,4\n0,1.5,50001,49999,-2\n")
    kept = {"second_field_nt": 49999, "gradient_nt_m": -2, "x_m": 0, "y_m": 1.5}
    assert ([one.value for one in readings], readings[1].details) == ([50000, 50001], kept)
    assert asked == []


@pytest.mark.parametrize(
    ("name", "moves_at", "expected"),
    [
        ("day", 500, ("rover", [])),
        ("day", 999, ("base", ["guessed-role"])),
        ("base", 999, ("base", [])),
    ],
)
def test_every_row_counts_in_telling_a_base_and_a_guess_is_asked_about(name, moves_at, expected):
    rows = (
        f"2024-06-10,09:{n // 60:02}:{n % 60:02},{50 + max(0, n - moves_at) / 1e5:.5f},10,50000\n"
        for n in range(600)
    )
    role, _, asked = read("Date,Time,Lat,Lon,Field (nT)\n" + "".join(rows), name)
    assert (role, asked) == expected
