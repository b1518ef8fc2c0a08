import levelling_book
import pytest
from sheets_checked import Checked
from slips import checked

RUN_1 = "BM1,1.500,", "TP1,1.200,0.500", "A,1.100,0.700", "TP2,0.600,1.600", "BM1,,1.600"


@pytest.fixture
def survey(tieback):
    return Checked(tieback)


@pytest.fixture
def levelled(survey):
    survey.run("station", "BM1 --elevation 100")
    survey.sheet("run1.csv", "Station,BS,FS", *RUN_1)
    return survey


def elevations(show):
    return {row["station"]: row["elevation_m"] for row in show("heights")}


@pytest.mark.parametrize(
    ("one", "other", "is_mixed"),
    [
        ("ellipsoid", "MSL", True),
        ("WGS84", "EGM96", True),
        ("NAVD88", "NGVD29", True),
        ("WGS84", "Ellipsoidal", False),
        ("m a.s.l.", "NAVD88", False),
        ("NAVD 88", "navd88", False),
    ],
)
def test_datums_are_compared_by_kind(survey, one, other, is_mixed):
    survey.run("station", f"A --elevation 130 --datum '{one}'")
    survey.run("station", f"B --elevation 100 --datum '{other}'")
    assert bool(survey.doubts("height-datums")) == is_mixed


def test_ellipsoidal_heights_beside_others_until_all_are_given_anew(survey):
    survey.sheet("gnss.csv", "station,Ellipsoidal height", "A,130", "B,130")
    survey.sheet("levelled.csv", "station,Orthometric height", "C,100", "D,100")
    survey.run("check", "--strict", status=1)
    for name in "AB":
        survey.run("station", f"{name} --elevation 100")
    assert survey.doubts() == []


def test_each_run_has_its_own_turning_points(levelled, show):
    levelled.sheet("run2.csv", "Station,BS,FS", "BM1,1.000,", "TP1,1.000,2.000", "B,,1.500")
    assert elevations(show)["B"] == pytest.approx(98.5)
    assert elevations(show)["TP1"] == pytest.approx(101)
    assert [one["check"] for one in levelled.doubts()] == ["levelling-open"]
    levelled.sheet("run3.csv", "Station,BS,FS", "B,2.000,", "TP1,1.500,1.200", "BM1,,0.800")
    assert levelled.doubts() == []


def test_a_run_may_begin_on_an_earlier_turning_point(levelled, show):
    levelled.sheet("run2.csv", "Station,BS,FS", "TP1,1.000,", "B,1.000,2.000", "TP2,,0.000")
    assert elevations(show)["B"] == pytest.approx(100)
    assert levelled.doubts() == []


def test_a_turning_point_at_the_same_height_is_the_same_peg(levelled, show):
    levelled.sheet("run2.csv", "Station,BS,FS", "BM1,2.000,", "TP1,1.000,1.004", "BM1,,2.000")
    assert sorted(elevations(show)) == ["A", "BM1", "TP1", "TP2"]


def test_a_failed_closure_suspects_a_name_that_another_run_has(levelled):
    levelled.sheet("run2.csv", "Station,BS,FS", "BM1,1.000,", "A,,2.000")
    assert "Another run also has A" in levelled.doubts("closure")[0]["action"]


def test_a_side_shot_longer_than_the_staff(survey):
    survey.sheet("run.csv", "Station,BS,IS,FS", "BM1,1.5,,", "P,,6.885,", "BM1,,,1.5")
    assert [one["stations"] for one in survey.doubts("levelling")] == [["P"]]


@pytest.mark.parametrize(("height_m", "stations"), [(110, []), (210, [["A", "B"], ["B", "A"]])])
def test_pressure_between_given_heights_costs_nothing_but_shows_a_slip(survey, height_m, stations):
    rows = (
        "A,2024-05-06,08:00,3000,1000.0",
        "B,2024-05-06,08:30,2998,997.6",
        "A,2024-05-06,09:00,3000,1000.0",
    )
    survey.sheet("book.csv", "station,date,time,gravity,pressure", *rows)
    survey.sheet("list.csv", "station,lat,lon,elevation", "A,45,10,100", f"B,45.2,10,{height_m}")
    found = survey.findings("barometric")
    assert [one["stations"] for one in found] == stations
    assert all(one["unsettled"] and "mGal" not in one["message"] for one in found)


@pytest.mark.parametrize(("height_m", "count"), [(180, 0), (558, 1)])
def test_a_given_height_against_the_gps(survey, height_m, count):
    survey.book("", "B")
    survey.run("amend", "correct 1 gps_height_m=170 --reason stamped")
    survey.run("station", f"B --elevation {height_m}")
    assert len(survey.doubts("height-against-gps")) == count


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_day_of_levelling_is_not_doubted(seed):
    assert checked(levelling_book.SUBJECT, levelling_book.book(seed)).doubts == []


@pytest.mark.parametrize(("last_m", "checks"), [(1.503, []), (2.503, ["levelling-closure"])])
def test_a_run_and_its_return_close_as_one(survey, last_m, checks):
    survey.run("station", "BM1 --elevation 100")
    survey.sheet("out.csv", "Station,BS,FS", "BM1,1.500,", "B,,0.500")
    survey.sheet("back.csv", "Station,BS,FS", "B,0.500,", f"BM1,,{last_m}")
    assert [one["check"] for one in survey.doubts()] == checks
    assert survey.findings("closure")[0]["value"] == pytest.approx(1.5 - last_m)


@pytest.mark.parametrize(
    ("levels_m", "doubts"),
    [
        ((100, 100.3, 100), []),
        ((100, 100.8, 100), [("levelling-arithmetic", ["BM1", "P"])]),
        ((110, 110.3, 110), [("levelling-start", ["BM1"])]),
    ],
)
def test_the_books_reduced_levels_check_a_side_shot(survey, levels_m, doubts):
    survey.run("station", "BM1 --elevation 100")
    sights = "BM1,1.5,,", "P,,1.2,", "BM1,,,1.5"
    rows = [f"{row},{level_m}" for row, level_m in zip(sights, levels_m, strict=True)]
    survey.sheet("run.csv", "Station,BS,IS,FS,RL", *rows)
    assert [(one["check"], one["stations"]) for one in survey.doubts()] == doubts


def test_a_books_ellipsoidal_heights_beside_sea_level_cannot_be_accepted(survey):
    survey.book("Elevation (ellipsoid)", "A,130", "B,130", "A,130")
    survey.sheet("list.csv", "station,Elevation (MSL)", "C,100")
    assert [one["accept_command"] for one in survey.doubts("height-datums")] == [None]
