"""A dump reads the same down a cable as in a file, and no lost start gives a wrong number."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from captures import events
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, later, make, reasons, values

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.files.formats import g856, gsm19
from tieback.drivers.protocol import Notice
from tieback.drivers.readings import Reading
from tieback.drivers.registry import load_driver

# NOW is midnight UTC on 11 March 2026: 08:00 in Manila.
MANILA = ZoneInfo("Asia/Manila")
BANNER = "/Gem Systems GSM-19GWV 1000001 v7.0 4 V 2011 M\n"
GPS = (
    "/X Y elevation nT nT/m sq cor-nT sat time picket-x picket-y\nline  000017\n"
    "016.7263435  120.8353717  001089  41382.35  0012.61 99  000000.00 07 020000.0  4.00  39.00\n"
    "016.7263438  120.8353840  001089 115210.12  0017.18 59  041380.11 07 020001.0 * *\n"
)
UTM = (
    "/Easting Northing elevation nT sq cor-nT sat time\n"
    " 0269286.91  1850231.01  0792  41294.65 99  000000.00 08 104829.0\n"
    " 0269286.49  1850230.76  0792  41294.09 99  000000.00 08 104830.0\n"
)
BASE = "115014.0  41000.10 99\n115017.0 115210.12 99\n115020.0  18210.12 90\n"
# The rows of the v7 manual's appendices B.3 and B.5.
VLF = (
    "141645.0 0000N  0000100E 57137.66 57001.37 000N 21.4 006.0  000.9 071 -026 005.6"
    " 24.0 -013.4 001.1 -000 090 012.1\n"
)
GRADIOMETER = "111403.0 00600N 0000100E 57241.40 -001.24 057228.30\n"


def headed(mode, rest, day="09 III26"):
    return f"{BANNER}/ID 1 file 01survey.{mode}  {day}\n{rest}"


DUMPS = {
    "gps": headed("wg", GPS),
    "gps with an offset": headed("wg", "/UTC-04:00\n" + GPS),
    "utm with its zone": headed("wm", "/51Q\n" + UTM),
    "utm without": headed("wm", UTM),
    "base": headed("b", "/time nT sq\n" + BASE),
    "base with an offset": headed("b", "/UTC+01\n/time nT sq\n" + BASE),
    "version 6": headed("b", "datum  48000.00\n" + BASE).replace("/", ""),
    "no banner": headed("b", BASE).removeprefix(BANNER),
    "vlf": headed("mv", VLF),
    "gradiometer": headed("g", GRADIOMETER),
    "summer": headed("b", BASE, "09 VII25"),
    "past midnight": headed("b", "235958.0  41000.10 99\n000001.0  41000.20 99\n"),
    "through the present time of day": headed(
        "m", "".join(f"{hour:02}0000.0  00100N  00012E  41000.10 99\n" for hour in range(11))
    ),
    "two files": headed("b", BASE) + "/ID 2 file 02survey.b  10 III26\n" + BASE,
}


def on_cable(text, name="gsm19", zone=MANILA, crs=None):
    driver = load_driver(name)
    protocol = driver.protocol({**driver.parse_options({}), "survey_zone": zone, "survey_crs": crs})
    protocol.opened(later(-1))
    data = text.replace("\n", "\r\n").encode()
    return [*protocol.receive(data, NOW), *protocol.closing(later(9))]


def imported(text, module=gsm19, zone=MANILA, **hints):
    """Its readings, in the file's order and without their lines; and its warnings."""
    parts = module.read(text.encode(), Hints("file", zone, 0.0, **hints))
    found = sorted((one for part in parts for one in part.readings), key=lambda one: one.line)
    warnings = [warning for part in parts for warning in part.warnings]
    return [one._replace(line=None) for one in found], warnings


def readings(outputs):
    return [one for one in outputs if isinstance(one, Reading)]


def utc(reading):
    return f"{datetime.fromtimestamp(reading.time_s, UTC):%m-%d %H:%M:%S}"


def assert_alike(text, name="gsm19", module=gsm19, zone=MANILA, crs=None, day=None):
    outputs = on_cable(text, name, zone, crs)
    found, warnings = imported(text, module, zone, crs=crs, day=day)
    assert found and readings(outputs) == found
    assert reasons(outputs) == []
    told = {one.detail for one in outputs if isinstance(one, Notice)}
    told -= {"the console is sending its memory"}
    # What follows is the remedy, which names an option of the one or the other.
    assert {one.split("; if")[0] for one in told} == {one.split("; if")[0] for one in warnings}


@pytest.mark.parametrize("zone", [MANILA, ZoneInfo("Europe/Vienna")])
@pytest.mark.parametrize("name", DUMPS)
def test_the_cable_and_import_agree(name, zone):
    assert_alike(DUMPS[name], zone=zone)


def test_they_agree_on_the_surveys_coordinate_system():
    assert_alike(DUMPS["utm without"], crs="EPSG:32651")
    assert readings(on_cable(DUMPS["utm without"], crs="EPSG:32651"))[0].latitude


def test_they_agree_on_real_dumps(shared):
    paths = list((shared / "data/magnetic-barometric/gsm19").glob("*_excerpt.txt"))
    assert paths
    for path in paths:
        assert_alike(path.read_text(encoding="ascii") + "\n")


def test_they_agree_on_a_g856_dump_from_before_the_clocks_changed():
    text = "*  0 200 120500   17 517651\n*  0 200 120530   18?517660\n"
    vienna = ZoneInfo("Europe/Vienna")
    assert_alike(text, "g856", g856, vienna, day=date(2025, 7, 19))
    assert utc(on_cable(text, "g856", vienna)[0]) == "07-19 10:05:00"


@pytest.mark.parametrize(
    ("name", "time", "said"),
    [
        ("gps", "03-09 02:00:00", "read as UTC, as a console with GPS"),
        ("gps with an offset", "03-09 06:00:00", "as its header says"),
        ("base", "03-09 03:50:14", "read as Asia/Manila"),
    ],
)
def test_the_zone_of_a_dump_is_said(name, time, said):
    outputs = on_cable(DUMPS[name])
    assert utc(readings(outputs)[0]) == time
    assert said in [one for one in outputs if isinstance(one, Notice)][-1].detail


def test_the_manuals_rows_and_whole_range_need_no_header():
    text = VLF + GRADIOMETER + "141646.0 120000.00 99\n141647.0  15000.00 99\n"
    outputs = on_cable(text + "141648.0 120000.01 99\n141649.0  14999.99 99\n")
    assert values(outputs) == [57137.66, 57241.40, 120_000, 15_000]
    assert values(imported(text, day=date(2026, 3, 9))[0]) == values(outputs)
    assert readings(outputs)[0].details == {"console_corrected_nt": 57001.37}
    assert gsm19.recognises(VLF * 3) and gsm19.recognises(BASE)


def test_vlf_columns_do_not_displace_the_station():
    text = headed("mv", "/time X Y nT sq kHz x y\n141645.0 100N 25E 57137.66 99 21.4 071 -026\n")
    assert readings(on_cable(text))[0].station == "100N/25E"


@pytest.mark.parametrize("name", DUMPS)
def test_a_dump_joined_at_any_byte_gives_true_readings_or_flagged_ones(name):
    text = DUMPS[name]
    whole = readings(on_cable(text))
    measured = {(one.instrument_time, one.value, one.station) for one in whole}
    for cut in range(1, len(text)):
        found = readings(on_cable(text[cut:]))
        for one in found:
            assert (one.instrument_time, one.value, one.station) in measured, text[cut:]
            is_now = abs(one.time_s - NOW.utc_s) < 60 and one is found[0]
            assert one in whole or "-time" in one.flags or is_now, text[cut:]
        try:
            from_file, _ = imported(text[cut:], day=date(2026, 3, 9))
        except InputError:
            continue
        assert [one.value for one in from_file] == values(found), text[cut:]
        assert {(one.instrument_time, one.value, one.station) for one in from_file} <= measured


@pytest.mark.parametrize(
    "text",
    [
        *(DUMPS[name] for name in ("gps", "utm with its zone", "base", "version 6")),
        headed("b", "/nT sq time\n115210.10 99 115014.0\n115210.12 99 115017.0\n"),
    ],
)
def test_a_row_that_lost_its_start_inside_a_dump_gives_nothing_new(text):
    whole, start = readings(on_cable(text)), text.rindex("\n", 0, -1) + 1
    for cut in range(start, len(text)):
        assert all(one in whole for one in readings(on_cable(text[:start] + text[cut:])))


@given(st.integers(1_500_000, 12_000_000) | st.integers(11_500_000, 12_000_000))
def test_no_cut_of_a_live_line_gives_another_field(hundredths):
    field = f"{hundredths / 100:.2f}"
    lines = [
        ("gsm19", f"080001.0 {field:>9} 99"),
        ("gsm19", f"080001.0  00000N  0000100E {field:>9}  056977.87  99"),
        ("gsm19", f" 0  0 {field:>9} 99  000000.00 080001.8"),
        ("gsm90", f"03-11-2026 080001 {field:>9} 99"),
        ("gsm90", field),
    ]
    for name, line in lines:
        cuts = "".join(f"{line[cut:]}\n" for cut in range(len(line)))
        assert set(values(on_cable(cuts, name))) <= {float(field)}


@pytest.mark.parametrize("first", ["*123 068 120500   17 517651", "*123 068 120500   17 517?651"])
def test_a_g856_dump_joined_at_any_byte_makes_no_rover_of_a_base(first):
    text = f"{first}\n*123 068 120530   18 517660\n"
    last = readings(on_cable(text, "g856"))[1:]
    for cut in range(1, len(first) + 2):
        assert readings(on_cable(text[cut:], "g856")) == last
        assert imported(text[cut:], g856, day=date(2026, 3, 9))[0] == last


def hear(protocol, rows):
    """Each row is its hhmmss and the second at which it comes."""
    return [
        output
        for clock, at_s in rows
        for output in protocol.receive(f"{clock}.0  48484.12 99\r\n".encode(), later(at_s))
    ]


@pytest.mark.parametrize("name", ["gsm19", "gsm90"])
@pytest.mark.parametrize("apart_s", [0, 0.02, 0.73])
def test_every_row_of_a_late_dump_is_flagged_and_the_clock_is_not_blamed(name, apart_s):
    outputs = hear(make(name), [(190000 + row, row * apart_s) for row in range(4)])
    assert [one.flags for one in readings(outputs)] == ["no-time"] * 4
    assert events(outputs) == ["dump without header"]


def test_live_rows_from_a_wrong_clock_keep_the_time_at_which_they_came():
    outputs = hear(make("gsm19"), [(190000, 0), (190003, 3.1), (190006, 6)])
    found = [(round(one.time_s - NOW.utc_s, 1), one.flags) for one in readings(outputs)]
    assert (found, events(outputs)) == ([(0, ""), (3.1, ""), (6, "")], ["console clock"])


@pytest.mark.parametrize("ending", ["tick", "closing"])
def test_a_lone_row_from_another_time_is_kept_with_a_doubt(ending):
    protocol = make("gsm19")
    assert hear(protocol, [(190000, 0)]) == []
    (row,) = readings(getattr(protocol, ending)(later(1)))
    assert (row.time_s, row.flags) == (NOW.utc_s, "assumed-time")
    assert hear(protocol, [(190500, 300)])[0].flags == ""


@pytest.mark.parametrize("name", ["base", "gps"])
def test_live_rows_after_a_dump_are_of_today(name):
    protocol = make("gsm19")
    protocol.receive(DUMPS[name].encode(), NOW)
    outputs = hear(protocol, [("000002", 2), ("000005", 5)])
    assert list(map(utc, outputs)) == ["03-11 00:00:02", "03-11 00:00:05"]
