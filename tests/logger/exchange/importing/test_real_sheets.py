"""Every real sheet and table, with no flags, against the counts and values published with it."""

from collections import Counter
from statistics import mean

import pytest

from tieback.drivers.errors import InputError
from tieback.logger import Survey
from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.survey.instruments import calibrated_mgal, read_instruments
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

GRAVITY, VES = "gravity/", "electrical/ves_sheets/"
RIGA, RONGOTAI = f"{GRAVITY}lr_fieldbook/riga_2010/", f"{GRAVITY}gsolve/rongotai/"
CERRITOS = "magnetic-barometric/diurnal_cerritos/"
# The count of readings, and the first one's value.
READINGS = {
    f"{RONGOTAI}readings.csv": (241, 3748.98),
    f"{RIGA}2010-03-17_G191.obs": (22, 5326.919),
    f"{GRAVITY}lr_fieldbook/parnu_2010_G191.obs": (193, 5306.659),
    f"{CERRITOS}base.csv": (943, 40133.95),
    f"{CERRITOS}rover.csv": (170, 40147.4),
    f"{VES}Aung_San_Feb_07_raw.csv": (24, 11.53256705),
    f"{VES}Aung_San_Location_1_raw.csv": (8, 292.54),
    f"{VES}Mawlamyine_data_locations_1.csv": (26, 37.1507),
    f"{VES}Mawlamyine_data_locations_2.csv": (29, 19.1136),
    f"{VES}Mawlamyine_data_locations_3.csv": (26, 20.0926),
    f"{VES}SEV_01_141025_CAMPO.csv": (17, 0.0016),
    f"{VES}rokel_ves.csv": (36, 1165),
    f"{VES}rokel_ves.xlsx": (36, 1165),
    f"{VES}ves_gbalo.csv": (128, 943),
    "worked/xaithani_sounding.csv": (48, 33.845),
}
STATIONS = {
    f"{RONGOTAI}locations.csv": (76, "1", "latitude", -41.3214288),
    f"{RONGOTAI}reference.csv": (1, "Avalon_A", "gravity_mgal", 980267.9185),
    f"{RIGA}coords.txt": (12, "80006", "elevation_m", 6.288),
    f"{GRAVITY}cg5/roodeplaat_2019_dgps.csv": (26, "base", "elevation_m", 1279.099),
    f"{GRAVITY}principal_facts/okataina.csv": (141, "ACNN", "value:free_air_anomaly", 22.02495),
}
TABLES = {
    f"{GRAVITY}lr_tables/G106.csv": ("G106", 3748.98, 3919.781856),
    f"{GRAVITY}lr_tables/LCRmeter.tab": ("G-191", 5326.919, 5530.92845),
    f"{GRAVITY}lr_tables/G-1119.inf": ("G-1119", 7000, 7184.379),
    f"{GRAVITY}lr_tables/zero_padded.csv": ("gravimeter", 150, 150.9505),
    "worked/G236.csv": ("G236", 1700, 1807.554),
    "worked/G565.csv": ("G565", 2100, 2138.51),
}
RESULTS = (
    f"{CERRITOS}published_corrected.csv",
    f"{VES}Mawlamyine_3_published_model.csv",
    f"{VES}rokel_published_models.csv",
    f"{VES}rokel_ipi2win_models.xlsx",
)


@pytest.fixture
def imported(shared, tmp_path):
    with Store.create(tmp_path / "s.db", "test") as store:

        def run(*names):
            for name in names:
                import_file(store, shared / "data" / name, Options())
            return store

        yield run


def readings(store):
    return list(read_readings(store, streams=None))


def test_no_sheet_is_passed_over(shared):
    data, walked = shared / "data", {*READINGS, *STATIONS, *TABLES, *RESULTS}
    for folder in (VES, CERRITOS, f"{GRAVITY}lr_tables/"):
        assert {folder + path.name for path in (data / folder).iterdir()} <= walked


@pytest.mark.parametrize("name", READINGS)
def test_readings(imported, name):
    found = readings(imported(name))
    assert (len(found), found[0].value) == pytest.approx(READINGS[name])


@pytest.mark.parametrize("name", STATIONS)
def test_station_lists(imported, name):
    count, station, key, value = STATIONS[name]
    stations = read_stations(imported(name))
    assert (len(stations), stations[station][key]) == pytest.approx((count, value), abs=1e-5)


@pytest.mark.parametrize("name", TABLES)
def test_tables(imported, name):
    meter, dial, mgal = TABLES[name]
    found = calibrated_mgal(read_instruments(imported(name))[meter], dial)
    assert found == pytest.approx(mgal, abs=1e-5)


@pytest.mark.parametrize("name", RESULTS)
def test_results_are_not_taken_for_readings(imported, name):
    with pytest.raises(InputError):
        imported(name)


def test_cerritos(imported):
    store = imported(f"{CERRITOS}base.csv", f"{CERRITOS}rover.csv")
    assert [one.role for one in read_instruments(store).values()] == ["base", "rover"]
    days = {}
    for one in read_readings(store, streams=True):
        days.setdefault(one.time_s // 86400, []).append(one.value)
    assert mean(days[17981]) == pytest.approx(40122.8878, abs=1e-4)  # 26 March 2019
    assert mean(days[17991]) == pytest.approx(40126.3354, abs=1e-4)
    assert next(read_readings(store)).time_s == 17981 * 86400 + 12 * 3600 + 124


def test_the_rokel_workbook_repeats_its_csv_and_mn_is_whole(imported):
    found = readings(imported(f"{VES}rokel_ves.xlsx", f"{VES}rokel_ves.csv"))
    assert Counter(one.station for one in found) == {"A (1)": 18, "B (2)": 18}
    assert found[0].details["n_m"] == [0.2, 0, 0]


def test_the_four_myanmar_slips(imported):
    store = imported(*(f"{VES}Mawlamyine_data_locations_{number}.csv" for number in (1, 2, 3)))
    with Survey(store.path) as survey:
        rows = [row for row in survey.table("resistivity") if "stated-differs" in row["flags"]]
    assert {(row["sounding"][-1], row["ab2_m"], row["mn2_m"]) for row in rows} == {
        ("1", 20, 1),
        ("1", 100, 10),
        ("2", 100, 10),
        ("3", 90, 5),
    }
