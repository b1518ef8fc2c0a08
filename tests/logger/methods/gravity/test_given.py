"""Base values and calibration tables are compared with the readings and with the Earth."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def survey(tieback):
    """Imports a book from days such as `A=3000/1 B=3010/1`: station, mGal and any loop label."""

    def make(*days, gap=1, **given):
        rows = ["station,date,time,gravity,loop"]
        for day, text in enumerate(days):
            for at, visit in enumerate(text.split()):
                name, _, rest = visit.partition("=")
                mgal, _, label = rest.partition("/")
                when = f"2024-05-{1 + day * gap:02},{8 + at // 3:02}:{at % 3 * 20:02}"
                rows.append(f"{name},{when},{mgal},{label}")
        if "/" not in days[0]:
            rows = [row.rpartition(",")[0] for row in rows]
        Path("book.csv").write_text("\n".join(rows))
        tieback("new v.db --timezone UTC")
        tieback("set v.db tide=none")
        tieback("import v.db book.csv")
        for name, mgal in given.items():
            tieback(f"station v.db {name} --gravity {mgal}")

    return make


@pytest.fixture
def doubts(tieback):
    """The findings that keep the verdict from PASS, by check."""

    def found(status=0):
        every = json.loads(tieback("check v.db --format json", status=status).stdout)
        return {one["check"]: one for one in every if one["verdict"] == "fail" or one["unsettled"]}

    return found


TIES = {
    "one label": ["A=3000/1 B=2900/1 K=3080/1 B=2900/1 K=3080/1 A=3000/1"],
    "a station in common": ["A=3000/1 B=2900/1 A=3000/1", "K=3080/2 B=2900/2 K=3080/2"],
    "a chain": [
        "X=10/1 Y=20/1 X=10/1",
        "A=3000/2 X=3010/2 A=3000/2",
        "K=3080/3 Y=3020/3 K=3080/3",
    ],
    "from a hub": ["HUB=2990 A=3000 S=3030 K=3080 HUB=2990"],
}


@pytest.mark.parametrize("days", TIES.values(), ids=TIES)
def test_two_bases_are_compared_however_they_are_tied(survey, doubts, tieback, show, days):
    survey(*days, A=980000, K=980081)
    finding = doubts(1)["bases-disagree"]
    assert finding["value"] == pytest.approx(-1, abs=0.001)
    assert all("bases-disagree" in row["flags"] for row in show("gravity"))
    assert "K is 1.000 mGal too high" in finding["suggestions"][1]["message"]
    tieback("station v.db K --gravity 980080")
    assert not doubts()


def test_the_scale_that_is_suggested_clears_the_disagreement(survey, doubts, tieback):
    survey(*TIES["one label"], A=980000, K=980081)
    assert "1.0125" in doubts(1)["bases-disagree"]["suggestions"][2]["message"]
    tieback("set v.db fit_scale=on")
    assert not doubts()


def test_of_three_bases_the_odd_one_is_named(survey, doubts):
    survey("A=3000/1 K=3080/1 M=3020/1 A=3000/1", A=980000, K=980180, M=980020)
    finding = doubts(1)["bases-disagree"]
    assert finding["stations"] == ["K"]
    assert [one["cause"] for one in finding["suggestions"]] == ["given-value"]


def test_a_base_is_allowed_its_stated_error(survey, doubts, tieback):
    survey(*TIES["one label"], A=980000)
    tieback("station v.db K --gravity 980080.2 --gravity-sd 0.2")
    assert "bases-disagree" not in doubts()


def test_a_failed_tie_is_not_made_good_by_loops_at_each_end(survey, doubts):
    days = "A=3000 K=3080", "K=3080 C=3090 K=3080", "A=3000 B=3010 A=3000"
    survey(*days, A=980000, K=980080.3)
    assert list(doubts(1)) == ["loop-closure"]


def test_a_run_from_a_hub_past_two_bases_closes(survey, doubts, show):
    survey("HUB=3000 S1=3005.01 K1=3010.02 K2=3020.03 S2=3015.04 HUB=3000.05", K1=980010, K2=980020)
    assert not doubts()
    assert [row["misclosure_mgal"] for row in show("loops")] == pytest.approx([0.05])


@pytest.mark.parametrize("gap", [1, 7])
def test_a_label_used_again_is_another_loop(survey, show, gap):
    survey("A=3000/1 B=3010/1 A=3000/1", "A=3000/1 C=3020.2/1 A=3000.4/1", gap=gap)
    assert [row["verdict"] for row in show("loops")] == ["pass", "fail"]
    assert "outlier" not in str(show("gravity")[1]["flags"])


def test_a_labelled_loop_may_rest_for_a_night(survey, show):
    survey("A=3000/1 B=3010/1 INN=3020/1", "INN=3020/1 C=3015/1 A=3000/1")
    assert [row["verdict"] for row in show("loops")] == ["pass"]


def test_an_open_loop_of_an_earlier_day_asks_for_what_can_close_it(survey, doubts):
    survey("A=3000 B=3010 C=3020", "A=3000 D=3005 A=3000")
    assert doubts()["loop-open"]["action"].startswith("Read B, C again, in a loop")


@pytest.mark.parametrize(
    "days", [["A=3000 B=3010 A=3000"], ["A=3000 B=3010 C=3020", "A=3000 B=3010 C=3020 A=3000"]]
)
def test_doing_as_advised_settles_an_open_loop(survey, doubts, days):
    survey(*days)
    assert not doubts()


def test_a_station_that_differs_between_loops_is_named_and_not_the_base(survey, doubts, tieback):
    sound = "A=3000/{0} B=3010/{0} C=3020/{0} B=3010/{0} C=3020/{0} A=3000/{0}"
    third = "A=3000/3 D=3005/3 H=3008/3 D=3005/3 C=3020.11/3 E=3025.11/3 C=3020.11/3 A=3000/3"
    survey(sound.format(1), sound.format(2), third)
    (finding,) = doubts().values()
    assert finding["stations"] == ["C"]
    assert not {"drift", "scale", "given-value"} & {one["cause"] for one in finding["suggestions"]}
    tieback(finding["suggestions"][0]["command"].removeprefix("tieback "))
    assert not doubts()


def test_the_settings_that_are_advised_clear_their_findings(survey, doubts, tieback):
    survey(*(f"A=3000 B=3010.05 C=3020.1 B=3010.15 A={end}" for end in (3000.2, 3000.21)))
    tieback("set v.db loop_hours=1")
    said = tieback("check v.db --format json", status=1).stdout
    (long,) = [one for one in json.loads(said) if one["check"] == "loop-duration"]
    (drift,) = [one for one in doubts(1)["loop-closure"]["suggestions"] if one["cause"] == "drift"]
    tieback("set v.db", drift["message"].split()[-1], long["action"].split()[-1].rstrip("."))
    assert "loop-duration" not in tieback("check v.db --strict --format json").stdout


# Normal gravity at 18 degrees is 978,526 mGal, and 100 m higher it is 978,495.
@pytest.mark.parametrize(
    ("mgal", "said"),
    [
        (978.45, "in Gal"),
        (9.7845, "in m/s²"),
        (97845.1, "lost a digit"),
        (98450.1, "lost a digit"),
        (8450.1, "first two digits"),
        (3450.1, None),
        (979450, "on Earth"),
        (987450, "on Earth"),
        (978450, None),
        (1000, None),
        (0, None),
    ],
)
def test_given_gravity_must_fit_the_earth(survey, doubts, tieback, mgal, said):
    survey("B=3000 S=3001 B=3000", B=mgal)
    tieback("station v.db S --latitude 18 --longitude 102 --elevation 100")
    finding = doubts().get("gravity-implausible")
    assert said in finding["message"] if said else not finding


def table(factor, *titles):
    rows = [f"{dial},{dial * factor:.2f},{factor}" for dial in (2000, 2100, 2200)]
    return "\n".join([*titles, "counter_reading,value_mgal,interval_factor", *rows, ""])


OLD = table(1.0, "# meter_id,G9", "# startime,1900-01-01", "# endtime,2020-01-01")
NEW = table(1.02, "# meter_id,G9", "# valid from 2020-01-01 00:00:00")


@pytest.fixture
def dials(tieback):
    rows = [
        f"{name},G9,{year}-05-06,{time},{dial}"
        for year, station in ((2019, "OLD"), (2024, "NEW"))
        for name, time, dial in (("A", "8:00", 2010), (station, "8:30", 2110), ("A", "9:00", 2010))
    ]
    Path("book.csv").write_text("\n".join(["station,meter,date,time,dial", *rows]))
    tieback("new v.db --timezone UTC")
    tieback("import v.db book.csv")


@pytest.mark.parametrize("command", ["import v.db", "instrument v.db G9 --table"])
@pytest.mark.parametrize("files", [[OLD, NEW], [NEW, OLD], [NEW + OLD]], ids=["on", "back", "one"])
def test_each_reading_takes_the_table_of_its_day(dials, tieback, doubts, show, command, files):
    for number, text in enumerate(files):
        Path(f"{number}.csv").write_text(text)
        tieback(command, f"{number}.csv")
        assert ("table-dates" in doubts()) == (number + 1 < len(files))
    assert [row["gravity_mgal"] for row in show("gravity")] == pytest.approx([0, 100, 102])


def test_another_meters_table_is_doubted_until_it_is_replaced(dials, tieback, doubts):
    Path("own.csv").write_text(table(1.02))
    Path("other.csv").write_text(table(1.05, "# G-191"))
    assert "warning" not in tieback("instrument v.db G9 --table own.csv").output
    said = tieback("instrument v.db G9 --table other.csv").output
    assert "is for G-191" in said and "changes 6 readings" in said
    assert "table-meter" in doubts()
    tieback("instrument v.db G9 --table own.csv")
    assert "table-meter" not in doubts()


@pytest.mark.parametrize(
    ("title", "is_other"),
    [
        ("LaCoste & Romberg Model G No. 1012", True),
        ("Meter No. 1012", True),
        ("Serial number: 1012", True),
        ("Gravímetro nº 1012", True),
        ("S/N 9", False),
        ("Model G meter, table 2 of 1985", False),
    ],
)
def test_a_table_may_name_its_meter_by_a_serial_number(dials, doubts, tieback, title, is_other):
    Path("table.csv").write_text(table(1.02, f"# {title}"), encoding="utf-8")
    tieback("instrument v.db G9 --table table.csv")
    assert ("table-meter" in doubts()) == is_other


def test_a_table_that_only_gains_a_row_draws_no_warning(dials, tieback):
    Path("own.csv").write_text(table(1.02))
    Path("longer.csv").write_text(table(1.02) + "2300,2346.00,1.02")
    tieback("instrument v.db G9 --table own.csv")
    assert "warning" not in tieback("instrument v.db G9 --table longer.csv").output


def test_the_report_counts_the_stations_read_and_not_those_listed(survey, tieback):
    survey("A=3000 B=3010 A=3000", A=980000, FAR=980100, FARTHER=980200)
    tieback("report v.db --output r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert "2 stations" in page and "4 stations" not in page


@pytest.mark.parametrize(
    ("held", "used", "asked"), [("", 0.0912, 0), (0.0912, 0.0912, 0), (1.05, 1.05, 1)]
)
def test_the_constant_of_a_book_is_compared_with_the_meters(
    tieback, show, doubts, held, used, asked
):
    rows = ("B,8:00,2000", "S,8:20,2010", "B,8:40,2000")
    Path("book.csv").write_text("\n".join(["K = 0.0912", "Station,Time,Reading", *rows]))
    tieback("new v.db --timezone UTC")
    if held:
        tieback(f"instrument v.db W --factor {held}")
    tieback("import v.db book.csv --date 2024-03-15")
    base, station = (row["gravity_mgal"] for row in show("gravity"))
    assert station - base == pytest.approx(10 * used, abs=1e-3)
    assert ("import-question" in doubts()) == bool(asked)
