"""Every decoder and file reader there is, found by walking them, against any bytes."""

from random import Random

import fuzzing
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from transcript import play, values

from tieback.drivers.readings import Reading

SEEDS = st.integers(0, 2**32)
NOISE = st.binary(max_size=100) | st.lists(st.sampled_from(fuzzing.JUNK)).map(b"".join)


@pytest.mark.parametrize("name", fuzzing.DECODERS)
@settings(max_examples=20)
@given(noise=NOISE, seed=SEEDS)
def test_a_decoder_gives_readings_or_rejections_however_bytes_are_cut(name, noise, seed):
    random = Random(seed)
    spoiled = fuzzing.mutate(fuzzing.conversation(name)[:500] + noise, random)
    fuzzing.check_decoder(name, fuzzing.with_true_checksums(spoiled), random)
    fuzzing.check_decoder(name, noise, random)


@pytest.mark.parametrize("name", fuzzing.DECODERS)
def test_each_decoders_sample_reaches_a_reading(name):
    data = fuzzing.conversation(name)
    runs = (fuzzing.check_decoder(name, data, Random(seed)) for seed in range(100))
    assert any(isinstance(output, Reading) for outputs in runs for output in outputs)


@pytest.mark.parametrize("record", [b"CH1 2e-318,5.3,0.1,2;\r\n", b"CH1 1,1e308,0.1,2;\r\n"])
def test_a_terrameter_record_cannot_give_an_infinite_resistance(record):
    outputs = fuzzing.check_decoder("terrameter", record, Random(0))
    assert not any(isinstance(output, Reading) for output in outputs)


@pytest.mark.parametrize("name", fuzzing.FORMATS)
@settings(max_examples=15)
@given(noise=NOISE, seed=SEEDS)
def test_a_reader_gives_readings_or_a_clean_refusal(name, noise, seed):
    random, samples = Random(seed), fuzzing.file_samples()[name]
    assert samples, "a new format needs a sample in tests/support/fuzzing.py"
    for sample in samples:
        fuzzing.check_reader(name, fuzzing.mutate(sample, random), random)
    fuzzing.check_reader(name, noise, random)


@settings(max_examples=20)
@given(noise=NOISE, seed=SEEDS)
def test_a_grid_is_read_or_cleanly_refused(tmp_path_factory, noise, seed):
    folder = tmp_path_factory.mktemp("grid")
    for name, sample in fuzzing.grid_samples().items():
        fuzzing.check_grid(folder / name, fuzzing.mutate(sample, Random(seed)))
        fuzzing.check_grid(folder / name, noise)


def test_a_byte_that_failed_its_parity_spoils_its_line():
    whole = b"  -12.345,30012,29988,54.5,11.9\r\n"
    for place in range(len(whole) - 2):
        spoilt = whole[:place] + b"\0" + whole[place + 1 :]
        assert values(play("aliod", [whole, whole, spoilt, whole])) == [-12.345] * 3
