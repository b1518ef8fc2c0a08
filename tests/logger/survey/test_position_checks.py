import pytest
from sheets_checked import Checked


def walk(latitude, longitude, count=3):
    """Northwards, 300 m at a time."""
    return [f"S{at},{latitude + 0.0027 * at:.5f},{longitude}" for at in range(count)]


@pytest.mark.parametrize(
    ("options", "place", "check", "slip"),
    [
        ("Asia/Jerusalem --crs EPSG:2039", (35.5, 31.5), "position-crs", "swapped"),
        ("Asia/Jerusalem", (35.5, 31.5), "position-zone", "swapped"),
        ("UTC --crs EPSG:32719", (33.44, 70.65), "position-crs", "both have"),
        ("America/Santiago", (33.44, -70.65), "position-zone", "latitude has"),
        ("America/Santiago", (56.9, -70.65), "position-zone", "km from"),  # UTM north for south
        ("America/Denver", (39.7, 105.2), "position-zone", "longitude has"),
        ("UTC-7", (39.7, 105.2), "position-zone", "longitude has"),
        ("Asia/Jakarta", (7.77, 110.37), "position-zone", "latitude has"),
        ("Europe/Rome", (12.5, 43.1), "position-zone", "swapped"),
    ],
)
def test_a_survey_in_the_wrong_place(tieback, options, place, check, slip):
    survey = Checked(tieback, f"--timezone {options}")
    survey.book("lat,lon", *walk(*place))
    (doubt,) = survey.doubts("position")
    assert (doubt["check"], doubt["stations"]) == (check, ["S0", "S1", "S2"])
    assert slip in doubt["message"]


@pytest.mark.parametrize(
    ("options", "place"),
    [
        ("Europe/Madrid", (39.9, 4.1)),  # Menorca
        ("Europe/Paris", (48.4, -4.5)),  # Brest
        ("Asia/Shanghai", (39.5, 76.0)),  # Kashgar
        ("Asia/Jakarta", (3.6, 98.7)),  # Medan
        ("Africa/Nairobi", (3.1, 35.6)),  # Lodwar
        ("America/Sao_Paulo", (-15.8, -47.9)),  # Brasília
        ("Pacific/Fiji", (-16.8, -179.9)),  # Taveuni
        ("Pacific/Kiritimati", (1.9, -157.4)),
        ("UTC --crs EPSG:32648", (18.0, 101.0)),  # in the next UTM zone
        ("UTC", (-33.4, -70.6)),
    ],
)
def test_a_survey_at_the_edge_of_its_zone(tieback, options, place):
    survey = Checked(tieback, f"--timezone {options}")
    survey.book("lat,lon", *walk(*place))
    assert survey.doubts("position") == []


@pytest.mark.parametrize(
    ("latitude", "check"),
    [("45.03350", "position-route"), ("45.11350", "position-route"), ("46.01350", "position-far")],
)
def test_one_station_off_the_route(tieback, latitude, check):
    survey, rows = Checked(tieback), walk(45, 10, 10)
    rows[5] = f"S5,{latitude},10"
    survey.book("lat,lon", *rows)
    assert [(one["check"], one["stations"]) for one in survey.doubts("position")] == [
        (check, ["S5"])
    ]
    survey.run("station", "S5 --latitude 45.0135 --longitude 10")
    assert survey.doubts("position") == []


def test_a_lost_sign_is_corrected_by_its_suggestion(tieback):
    survey, rows = Checked(tieback), walk(-41.3, 174.8, 6)
    rows[2] = rows[2].replace("-", "")
    survey.book("lat,lon", *rows)
    (doubt,) = survey.doubts("position")
    survey.paste(doubt["suggestions"][0]["command"])
    assert survey.doubts("position") == []


def test_two_stations_too_far_apart_for_the_time(tieback):
    survey = Checked(tieback)
    survey.book("lat,lon", "A,45,10", "B,46,10", "A,45,10")
    assert [one["stations"] for one in survey.doubts("position")] == [["B"]]


def test_a_repeated_station_off_the_route(tieback):
    survey, rows = Checked(tieback), walk(45, 10, 22)
    rows[5] = rows[9] = "S5,45.07350,10.05"
    survey.book("lat,lon", *rows)
    assert [one["stations"] for one in survey.doubts("position")] == [["S5"]]
