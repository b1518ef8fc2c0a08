import pytest

from tieback.drivers.clock import ModelClock
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Link, Traffic
from tieback.logger.methods.heights.checks import findings
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamp, stamped
from tieback.logger.recording.surroundings import live_occupation
from tieback.logger.survey.heights import heights
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

HERE = {"latitude": 16.7, "longitude": 120.8, "gps_height_m": 1310.0}
AT_A = {"station": "A"}


@pytest.fixture
def recorder(tmp_path, monkeypatch):
    """Its links never start: `hear` stands in for them."""
    monkeypatch.setattr(Link, "start", lambda link: None)
    with Store.create(tmp_path / "s.db", "test", ModelClock(1e9)) as store:
        for name, driver, role in (
            ("camp", "digiquartz", "base"),
            ("gps", "nmea", "rover"),
            ("baro", "digiquartz", "rover"),
            ("mag", "gsm19", "rover"),
            ("basemag", "gsm19", "base"),
        ):
            save_instrument(store, name, driver=driver, role=role, port=name)
        recorder = Recorder(store)
        recorder.reconfigure()
        yield recorder


def hear(recorder, name, quantity, value, ago_s=0, **more):
    now_s = recorder.clock.utc_s()
    reading = Reading(quantity, value, now_s - ago_s, **more)
    recorder._take(Traffic(name, "received", now_s, b"", [reading]))


def hear_all(recorder):
    hear(recorder, "gps", "gps_fix", 9, **HERE)
    hear(recorder, "baro", "pressure", 868.0)
    hear(recorder, "gps", "pressure", 870.0)
    hear(recorder, "gps", "air_temperature", 21.0)


def stamps(reading):
    return reading.air_temperature_c, reading.pressure_hpa, reading.latitude, reading.gps_height_m


def test_live_values_are_taken_and_a_barometer_goes_before_a_gps(recorder):
    hear_all(recorder)
    assert stamps(stamped(recorder, "dial", 1, AT_A)) == (21, 868, 16.7, 1310)


def test_what_is_typed_wins(recorder):
    hear_all(recorder)
    form = {"air_temperature": "50 F", "air_pressure": "900", "position": "1 2", **AT_A}
    assert stamps(stamped(recorder, "dial", 1, form)) == (10, 900, 1, None)


@pytest.mark.parametrize(
    ("later_s", "expected"),
    [
        (8, (21, 868, None, None)),
        (30, (21, None, None, None)),
        (200, (None,) * 4),
        (-200, (None,) * 4),
    ],
)
def test_stale_values_are_not_taken(recorder, later_s, expected):
    hear_all(recorder)
    recorder.clock.advance(later_s)
    assert stamps(stamped(recorder, "dial", 1, AT_A)) == expected


def test_the_base_never_passes_for_the_rover(recorder):
    hear(recorder, "camp", "pressure", 900.0)
    hear(recorder, "camp", "air_temperature", 30.0)
    at_camp = stamped(recorder, "total_field", 4e4, AT_A, role="base")
    assert stamps(at_camp) == (30, 900, None, None)
    recorder.save_entry("basemag", AT_A, [at_camp])
    assert stamps(stamped(recorder, "dial", 1, AT_A)) == (None,) * 4


def test_an_unstable_pressure_is_not_taken(recorder):
    hear(recorder, "baro", "pressure", 868.0, flags="unstable")
    assert stamped(recorder, "dial", 1, AT_A).pressure_hpa is None


def test_a_made_reading_keeps_what_it_has(recorder):
    recorder.save_entry("mag", {}, [stamped(recorder, "dial", 1, {"air_temperature": "9", **AT_A})])
    recorder.clock.advance(100)
    hear(recorder, "gps", "gps_fix", 9, **HERE)
    made = Reading("resistance", 2.0, recorder.clock.utc_s(), flags="weak", details={"array": "x"})
    assert stamp(recorder, made, AT_A) == made._replace(
        station="A", air_temperature_c=9, details={"array": "x", "temperature_age_s": 100}, **HERE
    )


def test_a_thermometer_read_by_eye_gives_the_unit_of_what_is_typed(recorder):
    save_instrument(recorder.store, "glass", kind="thermometer", options={"unit": "F"})
    recorder.reconfigure()
    assert stamped(recorder, "dial", 1, {"air_temperature": "50", **AT_A}).air_temperature_c == 10


def test_a_rovers_stream_is_stamped_but_not_a_base_or_a_dump(recorder):
    hear_all(recorder)
    hear(recorder, "mag", "total_field", 41000.0)
    hear(recorder, "mag", "total_field", 41001.0, ago_s=3600)
    hear(recorder, "basemag", "total_field", 41002.0)
    recorder.flush()
    saved = read_readings(recorder.store, ["total_field"], streams=True)
    assert list(map(stamps, saved)) == [(21, 868, 16.7, 1310), (None,) * 4, (None,) * 4]


def test_a_poor_fix_does_not_displace_the_height_of_a_moment_ago(recorder):
    hear(recorder, "gps", "gps_fix", 9, ago_s=0.9, **HERE)
    hear(recorder, "gps", "gps_fix", 1, latitude=16.7, longitude=120.8)
    assert stamped(recorder, "dial", 1, AT_A).gps_height_m == 1310


def test_a_height_without_a_geoid_is_doubted_at_its_station_until_a_sound_one_comes(recorder):
    def read_at_a(**fix):
        hear(recorder, "gps", "gps_fix", 9, **{**HERE, **fix})
        recorder.save_entry("mag", {}, [stamped(recorder, "dial", 1, AT_A)])
        snapshot = Snapshot(recorder.store)
        return heights(snapshot).stations["A"], [one.check for one in findings(snapshot)]

    height, checks = read_at_a(gps_height_m=1352.0, flags="no-geoid")
    assert (height.elevation_m, height.flags) == (1352, ("no-geoid",))
    assert height.sd_m > 30 and "height-geoid" in checks
    height, checks = read_at_a(details={"geoid_separation_m": 42.0})
    assert (height.elevation_m, height.sd_m, height.flags) == (1310, 8, ())
    assert "height-geoid" not in checks


def test_heights_carried_from_one_without_a_geoid_share_its_doubt(recorder):
    hear(recorder, "gps", "gps_fix", 9, flags="no-geoid", **HERE)
    for station, pressure_hpa in (("A", 868.0), ("B", 867.0)):
        reading = stamped(recorder, "pressure", pressure_hpa, {"station": station})
        recorder.save_entry("baro", {}, [reading])
        recorder.clock.advance(600)
    assert "no-geoid" in heights(Snapshot(recorder.store)).stations["B"].flags


def hear_fix(recorder, ago_s, height_m, quality=4, north_m=0.0, **details):
    place = {"latitude": 16.7 + north_m / 111_000, "longitude": 180.0, "gps_height_m": height_m}
    hear(recorder, "gps", "gps_fix", 19, ago_s, **place, details={"quality": quality, **details})


def test_rtk_fixes_are_averaged_since_the_pole_came_to_rest(recorder):
    hear_fix(recorder, 9, 100.0)  # an earlier visit
    hear_fix(recorder, 8, 100.0, north_m=3)  # walking
    hear_fix(recorder, 7, 100.3)  # the pole is still in the hand
    for ago_s, height_m in enumerate((100.02, 99.98, 100.00, 100.04)):
        hear_fix(recorder, 4 - ago_s, height_m, height_sd_m=0.03)
    reading = stamped(recorder, "dial", 1, AT_A)
    assert (reading.gps_height_m, abs(reading.longitude)) == pytest.approx((100.01, 180))
    assert reading.details == {"fix_quality": 4, "fix_count": 4, "gps_height_sd_m": 0.03}
    assert str(live_occupation(recorder)) == "RTK fixed ±0.03 m"


def test_float_fixes_stay_out_of_a_fixed_mean_and_are_poor_whatever_they_claim(recorder):
    hear_fix(recorder, 2, 100.05, quality=5, height_sd_m=0.02)
    assert live_occupation(recorder).is_poor
    hear_fix(recorder, 1, 100.0)
    assert live_occupation(recorder).height_m == 100 and not live_occupation(recorder).is_poor


def test_the_antenna_height_is_kept_with_each_reading_and_the_form_may_change_it(recorder):
    save_instrument(recorder.store, "gps", options={"antenna_height": "2"})
    recorder.links.clear()
    recorder.reconfigure()
    hear_fix(recorder, 1, 102.0)
    assert stamped(recorder, "dial", 1, AT_A).details["antenna_height_m"] == 2
    lowered = stamped(recorder, "dial", 1, AT_A | {"antenna_height": "150 cm"})
    assert (lowered.details["antenna_height_m"], lowered.gps_height_m) == (1.5, 102)
