import pytest

from tieback.drivers.registry import NAMES, load_driver


@pytest.mark.parametrize("name", [name for name in NAMES if name != "manual"])
def test_the_command_gives_settings_wiring_evidence_and_unknowns(tieback, name):
    said = tieback(f"drivers {name}").stdout
    for word in ("Wiring", "Evidence", "Unknown", *load_driver(name).options):
        assert word in said
    assert str(load_driver(name).port) in said
