import pytest

from tieback.drivers.catalogue import MODELS
from tieback.drivers.readings import KINDS
from tieback.drivers.registry import NAMES
from tieback.drivers.units import QUANTITY_OF_KIND, unit_names
from tieback.logger.survey.drafts import Draft
from tieback.logger.survey.instruments import read_instruments, save_instrument
from tieback.logger.survey.store.file import Store


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "s.db", "log") as store:
        yield store


def test_every_driver_and_kind_is_offered_and_every_model_comes_back_as_itself(store):
    assert {one.driver for one in MODELS} == set(NAMES)
    assert {one.kind for one in MODELS} == set(KINDS)
    for model in MODELS:
        texts = {"name": model.title, "port": model.title, "calibration": "1,05"}
        texts["mgal_per_volt"] = "2"
        if model.driver == "line":
            texts["unit"] = unit_names(QUANTITY_OF_KIND[model.kind]).split(",")[0] or "deg"
            texts["column"] = "1,2" if model.kind == "gps" else ""
        assert Draft(model, texts).save(store) == []
        again = Draft.of(read_instruments(store)[model.title])
        assert (again.model, again.is_changed) == (model, False)


def test_what_a_command_gave_survives_another_change(store):
    options = {"unit": "mGal", "poll": r"TS\r\n", "parity": "E", "filter": "G = "}
    wiring = {"driver": "line", "port": "a", "options": options}
    before = save_instrument(store, "G", factor=1.05, scale=1.001, sensor_offset_m=0.1, **wiring)
    draft = Draft.of(before)
    draft.texts["port"] = "b"
    draft.save(store)
    after = read_instruments(store)["G"]
    assert (after.port, after.factor, after.scale, after.sensor_offset_m) == ("b", 1.05, 1.001, 0.1)
    assert before.option_values.items() <= after.option_values.items()
