import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("new v.db --timezone UTC", "exists already"),
        ("new w.db --timezone Asia/Manilla", "try Asia/Manila"),
        ("new w.db --timezone UTC --crs EPSG:1", "not a known coordinate system"),
        ("show w.db gravity", "tieback new w.db"),
        ("show v.db gravitas", "loops"),
        ("set v.db density=2500 densty=1", "did you mean density"),
        ("set v.db density=267", "kg/m³"),
        ("set v.db tide", "KEY=VALUE"),
        ("instrument v.db X --driver manual", "--kind"),
        ("instrument v.db X --driver aliod --kind gps", "is for a gravimeter"),
        ("instrument v.db X --driver aliod --option bawd=9600", "baud"),
        ("instrument v.db X --driver voltmeter", "mgal_per_volt"),
        ("instrument v.db X --factor nan", "not a number"),
        ("instrument v.db X --table nowhere.csv", "nowhere.csv"),
        ("station v.db A --latitude 95 --longitude 0", "between -90 and 90"),
        ("station v.db A --latitude 5", "both"),
        ("explain v.db VT099", "VT099"),
        ("log v.db", "--headless"),
        ("log v.db --headless", "no instrument has a port"),
        ("simulate manual", "no port"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(vientiane, tieback, words, cause):
    before = vientiane.read_bytes()
    result = tieback(words, status=2)
    assert cause in result.stderr
    assert result.stdout == ""
    assert vientiane.read_bytes() == before
    assert not vientiane.with_name("w.db").exists()


@pytest.mark.parametrize(("typed", "zone"), [("manila", "Asia/Manila"), ("UTC+8", "Etc/GMT-8")])
def test_zones_as_people_type_them(tieback, show, typed, zone):
    tieback(f"new v.db --timezone {typed}")
    assert show("settings")[0]["value"] == zone


def test_an_instrument_is_updated_field_by_field(vientiane, tieback, show):
    tieback("instrument v.db G565 --driver aliod --port COM3 --option baud=9600 --option prefix=3")
    tieback("instrument v.db G565 --option prefix= --scale 1.002")
    (meter,) = show("instruments")
    assert (meter["port"], meter["scale"], meter["options"]) == ("COM3", 1.002, {"baud": "9600"})
    assert meter["table"] == "1900 to 2100"


def test_names_stay_text(vientiane, tieback, show):
    name = '=cmd|"x"; DROP\x1b[2J'
    tieback(f"amend v.db rename VT002 '{name}' --reason test")
    assert show("gravity")[1]["station"] == name
    assert "\x1b" not in tieback("show v.db gravity").stdout
    assert "\"'=cmd" in tieback("show v.db gravity --format csv").stdout


def test_a_reading_outside_a_new_table_fails_the_check(vientiane, tieback, show, tmp_path):
    (tmp_path / "short.csv").write_text("2010,2046.80,1.01901\n2020,2056.99,1.01901\n")
    tieback("instrument v.db G565 --table short.csv")
    assert "outside the calibration table" in " ".join(
        tieback("check v.db", status=1).stdout.split()
    )
    assert show("gravity")[-1]["gravity_mgal"] is None


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_help_loads_nothing_heavy():
    code = "from tieback.logger.cli import main; main(['--help'], standalone_mode=False)"
    assert not loaded_after(code) & {"numpy", "textual", "serial", "sqlite_utils"}


@pytest.mark.parametrize(
    ("package", "banned"),
    [
        ("reduce", {"tieback.logger", "tieback.drivers", "sqlite3", "serial", "textual"}),
        ("drivers", {"tieback.logger", "tieback.reduce", "sqlite3", "textual"}),
    ],
)
def test_the_layers_keep_apart(package, banned):
    code = (
        f"import pkgutil, tieback.{package} as p\n"
        "for m in pkgutil.walk_packages(p.__path__, p.__name__ + '.'): __import__(m.name)"
    )
    assert not loaded_after(code) & banned
