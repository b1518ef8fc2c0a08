"""The report, read back as a browser would read it."""

import base64
import math
from datetime import date
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.simulation.world import World
from tieback.logger.methods.gravity.loops import drift_curves
from tieback.logger.report.markup import block_html
from tieback.logger.report.section import Listing
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.places import Position, profile_of, station_places
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.headings, self.rows, self.text = set(), [], [], [], ""
        self._tag = None
        self.feed(source if isinstance(source, str) else source.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._tag = tag
        self.links += [value for key, value in attributes if key in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        elif tag == "td":
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._tag = None

    def handle_data(self, data):
        self.text += data
        if self._tag == "h2":
            self.headings.append(data)
        elif self._tag == "td":
            self.rows[-1][-1] += data

    @property
    def drawn_text(self):
        drawings = (one.partition(",")[2] for one in self.links if "image/svg" in one)
        roots = (ElementTree.fromstring(base64.b64decode(one)) for one in drawings)
        return [words for root in roots for words in root.itertext()]


@pytest.fixture
def two_days(tieback, tmp_path):
    """Two loops from A on the first day, and one that fails on the second."""
    (tmp_path / "book.csv").write_text(
        "station,date,time,dial\n"
        "A,2024-03-01,08:00,1000.00\nB,2024-03-01,09:00,1001.01\nA,2024-03-01,10:00,1000.02\n"
        "D,2024-03-01,11:00,1003.00\nA,2024-03-01,12:00,1000.01\n"
        "A,2024-03-02,08:00,1000.00\nC,2024-03-02,09:00,1002.25\nA,2024-03-02,10:00,1000.50\n"
    )
    tieback("new v.db --timezone Asia/Manila")
    tieback("set v.db tide=none")
    tieback("instrument v.db G --factor 1")
    tieback("import v.db book.csv --instrument G")
    return tmp_path / "v.db"


def test_a_gravity_day_is_whole_in_one_file(tieback, vientiane, show, tmp_path):
    tieback("set v.db density=2400")
    assert "v-report.html" in tieback("report v.db").stderr
    page = Page(tmp_path / "v-report.html")
    assert all(link.startswith(("data:image/", "#")) for link in page.links)
    assert "url(" not in page.text
    assert {"Map", "Gravity", "Heights", "Principal facts", "Conventions"} <= set(page.headings)
    assert not {"Magnetics", "Resistivity", "Springs"} & set(page.headings)
    assert {"Drift, mGal", "Bouguer anomaly, mGal", "VT004"} <= set(page.drawn_text)
    assert ["density", "2400"] in [row[:2] for row in page.rows]
    for station in show("gravity"):
        wanted = {station["station"], f"{station['bouguer_mgal']:z.2f}"}
        assert any(wanted <= set(row) for row in page.rows)


def test_the_verdict_and_the_tasks_come_first_and_a_day_keeps_to_itself(tieback, two_days):
    tieback("amend v.db correct 7 value=1002.35 --reason smudged")
    tieback("report v.db --day 2024-03-01")
    tieback("report v.db --day 2024-03-02 --output second.html")
    first, second = (
        Page(two_days.with_name(name)) for name in ("v-report-2024-03-01.html", "second.html")
    )
    assert "FAIL" not in first.text
    assert second.headings[0] == "To do"
    assert second.text.index("FAIL") < second.text.index("To do") < second.text.index("+0.500 mGal")
    assert [{row[0] for row in page.rows if row} & {"B", "C"} for page in (first, second)] == [
        {"B"},
        {"C"},
    ]
    assert ("smudged" in first.text, "smudged" in second.text) == (False, True)


def test_a_drift_curve_is_the_base_readings_less_the_first(two_days):
    with Store(two_days) as store:
        ((first, second),) = (one.loops for one in drift_curves(Snapshot(store, date(2024, 3, 1))))
    assert [first.observed_mgal[index] for index in (0, -1)] == pytest.approx([0, 0.02], abs=1e-6)
    assert second.observed_mgal[::2] == pytest.approx([0.02, 0.01], abs=1e-6)


@pytest.mark.filterwarnings("error::UserWarning")
def test_users_text_stays_text(tieback, vientiane, tmp_path):
    name = "<script>$x^{$&ບ້ານ"
    tieback(f"amend v.db rename VT001 '{name}' --reason '<img src=//x onerror=1>'")
    tieback("report v.db")
    page = Page(tmp_path / "v-report.html")
    assert "script" not in page.tags
    assert "//x" not in page.links
    assert name in page.drawn_text
    assert any(row[:1] == [name] for row in page.rows)


def test_magnetics_soundings_and_levels_each_bring_their_pictures(tieback, examples, tmp_path):
    tieback("new v.db --timezone Asia/Manila")
    tieback("station v.db BM1 --elevation 100")
    books = (
        "magnetic_base.txt",
        "magnetic_rover.csv",
        "xaithani_sounding.csv",
        "levelling_book.csv",
    )
    for book in books:
        tieback("import v.db", examples / book, "--date 2026-03-11")
    tieback("report v.db")
    page = Page(tmp_path / "v-report.html")
    assert {"Total field, nT", "AB/2, m", "Misclosure ÷ its limit"} <= set(page.drawn_text)
    assert "Layered models" in page.headings
    assert "Gravity" not in page.headings


def test_an_empty_survey_gets_no_verdict(tieback, tmp_path):
    tieback("new v.db --timezone UTC")
    tieback("report v.db")
    page = Page(tmp_path / "v-report.html")
    assert "NO VERDICT" in page.text
    assert "PASS" not in page.text


@pytest.mark.parametrize("output", ["v.db", "book.csv", "nowhere/r.html", "r.pdf"])
def test_a_bad_output_is_refused_and_nothing_changes(tieback, two_days, tmp_path, output):
    before = (tmp_path / "book.csv").read_bytes(), two_days.read_bytes()
    assert str(Path(output)) in tieback(f"report v.db --output {output}", status=2).stderr
    assert before == ((tmp_path / "book.csv").read_bytes(), two_days.read_bytes())


def test_a_long_table_is_cut_and_says_so():
    table = Table([Column("n")], ([n] for n in range(1200)))
    page = Page(block_html(Listing("", table, most_rows=3), ZoneInfo("UTC")))
    assert page.rows == [[], ["0"], ["1"], ["2"]]
    assert "3 of 1,200" in page.text


def test_a_lost_minus_sign_is_kept_off_the_map(tieback, vientiane):
    tieback("station v.db VT004 --latitude -18 --longitude 102.6")
    with Store(vientiane) as store:
        near, remote_km = station_places(Snapshot(store))
    assert list(remote_km) == ["VT004"]
    assert remote_km["VT004"] == pytest.approx(36 * 111.2, rel=0.02)
    assert "VT003" in near


@given(st.integers(0, 359), st.permutations(range(1, 6)))
def test_a_line_read_in_any_order_is_projected_on_itself(bearing_deg, order):
    way = math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))
    sites = [World().site("", 200 * step * way[0], 200 * step * way[1]) for step in (0, *order)]
    profile = profile_of([Position(one.latitude, one.longitude) for one in sites])
    assert profile.bearing_deg == bearing_deg
    assert profile.along_km == pytest.approx([0.2 * step for step in (0, *order)], abs=0.001)


def test_an_area_is_followed_along_its_route():
    sites = [World().site("", *corner) for corner in ((0, 0), (1000, 0), (1000, 1000), (0, 1000))]
    profile = profile_of([Position(one.latitude, one.longitude) for one in sites])
    assert profile.bearing_deg is None
    assert profile.along_km == pytest.approx([0, 1, 2, 3], abs=0.001)
