"""Rock samples, weighed for their density."""

from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.store.definitions import define, read_definitions
from tieback.logger.store.file import Store
from tieback.reduce.gravity.density import Density, sample_density

# No rock is denser than galena.
_DENSEST_KG_M3 = 8000.0


class Sample(NamedTuple):
    in_air_g: float
    in_water_g: float
    balance_sd_g: float = 0.5

    @property
    def density(self) -> Density:
        return sample_density(*self)


def read_samples(store: Store) -> dict[str, Sample]:
    return {name: Sample(**given) for name, given in read_definitions(store, "sample").items()}


def save_sample(store: Store, name: str, **weights_g: float | None) -> Sample:
    """Create or update. None leaves a weight alone."""
    name = typed.name(name, "a sample")
    changes = {key: value for key, value in weights_g.items() if value is not None}
    given = read_definitions(store, "sample").get(name, {}) | changes
    if not {"in_air_g", "in_water_g"} <= given.keys():
        raise InputError(f"sample {name} needs both weights: --air and --water")
    sample = Sample(**given)
    typed.number(str(sample.in_air_g), "the weight in air", 0.001, 1e6)
    typed.number(str(sample.in_water_g), "the weight in water", -1e6, 1e6)
    typed.number(str(sample.balance_sd_g), "the balance's standard deviation", 0, 1000)
    if sample.in_water_g >= sample.in_air_g:
        raise InputError(f"sample {name} must weigh less in water than in air; are they swapped?")
    if sample.density.kg_m3 > _DENSEST_KG_M3:
        raise InputError(f"those weights give {sample.density.kg_m3:.0f} kg/m³; weigh it again")
    define(store, "sample", name, changes)
    return sample


def remove_sample(store: Store, name: str) -> None:
    if name not in read_samples(store):
        raise InputError(f"there is no sample {name!r}; see: tieback show {store.path} density")
    define(store, "sample", name, dict.fromkeys(Sample._fields))
