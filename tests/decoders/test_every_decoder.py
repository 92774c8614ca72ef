"""The suite that every decoder passes."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shots import draw, failed, problems

import qudec
from qudec.decoders.registry import BUILT_IN, decoder_class
from qudec.sampling.method import Method
from qudec.support.native.vectors import INSTRUCTION_SETS, instruction_set, widest_supported

QUICK = {"worm": {"effort": 200}}
CORRECTING = [name for name in BUILT_IN if decoder_class(name).takes.corrects_torus]
COMPILED = [name for name in CORRECTING if name != "matching"]
SMALL_D = (2, 3, 4, 5, 6, 7, 12, 19)
DIMENSIONS = {"matching": (2,), "sdrg": (*SMALL_D, 256), "worm": (*SMALL_D, 256)}

every_decoder = pytest.mark.parametrize("name", CORRECTING)
every_kernel = pytest.mark.parametrize("name", COMPILED)


def make(name, code, noise):
    return qudec.make_decoder(name, code, noise, **QUICK.get(name, {}))


def dimensions(name):
    return DIMENSIONS.get(name, (*SMALL_D, 128, 129, 7919, 32767))


def sizes(name):
    return [2, 4, 8, 16] if name == "sdrg" else [2, 3, 4, 5, 8, 15, 16, 17]


@every_decoder
def test_an_empty_syndrome_gets_an_empty_correction(name):
    for d in dimensions(name):
        code, noise, _, _ = draw(8, d, 0.05)
        assert make(name, code, noise).decode(np.zeros(64, dtype=int)).tolist() == [0] * 128


@every_decoder
def test_every_single_error_is_corrected(name):
    for d in [d for d in dimensions(name) if d not in (128, 256)]:
        code, noise, _, _ = draw(8, d, 0.02)
        values = range(1, d) if d < 20 else [1, d // 2, d - 1]
        errors = np.concatenate([value * np.eye(128, dtype=int) for value in values])
        corrections = make(name, code, noise).decode_batch(code.syndrome(errors))
        assert (code.syndrome(corrections) == code.syndrome(errors)).all()
        assert not failed(code, errors, corrections).any()


@every_decoder
@given(data=st.data())
def test_a_correction_has_the_syndrome(name, data):
    code, noise, _, syndromes = data.draw(problems(sizes(name), dimensions(name), shots=2))
    corrections = make(name, code, noise).decode_batch(syndromes)
    assert (code.syndrome(corrections) == syndromes).all()


@every_decoder
@pytest.mark.parametrize("p", [0, 1e-300, 1e-12, 0.5, 1])
def test_a_noise_model_that_contradicts_the_syndrome_still_gets_a_correction(name, p):
    for d in dimensions(name):
        code, _, _, syndromes = draw(4 if d == 256 else 16, d, 0.4, shots=2)
        corrections = make(name, code, qudec.IndependentNoise(p)).decode_batch(syndromes)
        assert (code.syndrome(corrections) == syndromes).all()


@every_decoder
@pytest.mark.parametrize("size", [4, 32])
def test_the_loop_and_the_corrections_agree_shot_for_shot(name, size):
    method = Method.create(name, options=QUICK.get(name))
    for d in {2, 6, 7919} & set(dimensions(name)):
        p = 0.9 * qudec.hashing_threshold(d)
        code, noise, errors, syndromes = draw(size, d, p, shots=30)
        counted = [
            method.count(size=size, dimension=d, p=p, seed=1, shots=1, first_shot=shot)
            for shot in range(30)
        ]
        assert counted == list(
            failed(code, errors, make(name, code, noise).decode_batch(syndromes))
        )
        assert any(counted)


@every_kernel
def test_a_correction_depends_on_neither_its_batch_nor_its_thread(name):
    for d in {3, 7919} & set(dimensions(name)):
        code, noise, _, syndromes = draw(16, d, 0.2, shots=21)
        decoder = make(name, code, noise)
        alone = [make(name, code, noise).decode(syndrome) for syndrome in syndromes]
        assert (decoder.decode_batch(syndromes) == alone).all()
        assert (decoder.decode_batch(syndromes, threads=4) == alone).all()
        assert (pickle.loads(pickle.dumps(decoder)).decode_batch(syndromes) == alone).all()


@pytest.mark.parametrize("name", ["sdrg", "belief-cluster"])
@pytest.mark.parametrize("d", [2, 3, 4, 5, 7, 12, 19])
def test_every_instruction_set_gives_the_same_corrections(name, d, monkeypatch):
    code, noise, _, syndromes = draw(32, d, 0.8 * qudec.hashing_threshold(d), shots=20)
    results, available = set(), INSTRUCTION_SETS[: widest_supported() + 1]
    if len(available) == 1:
        pytest.skip("this processor runs only the portable code")
    for instructions in available:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        assert INSTRUCTION_SETS[instruction_set()] == instructions
        results.add(make(name, code, noise).decode_batch(syndromes).tobytes())
    assert len(results) == 1


@every_decoder
def test_an_empty_batch_gets_no_corrections(name):
    code, noise, _, syndromes = draw(4, 2, 0.1, shots=0)
    assert make(name, code, noise).decode_batch(syndromes).shape == (0, 32)


@every_decoder
@pytest.mark.parametrize(
    ("syndromes", "message"),
    [
        (np.zeros((1, 15), dtype=int), r"\(shots, 16\)"),
        (np.zeros(16, dtype=int), "Use decode"),
        (np.zeros((1, 16)), "integers"),
        (np.full((1, 16), 2), "from 0 to 1"),
        (np.full((1, 16), -1), "from 0 to 1"),
        (np.full((1, 16), 2**32), "from 0 to 1"),
        (np.eye(16, dtype=int), "total charge 1"),
    ],
)
def test_bad_syndromes_get_a_clear_error(name, syndromes, message):
    code, noise, _, _ = draw(4, 2, 0.1)
    with pytest.raises((TypeError, ValueError), match=message):
        make(name, code, noise).decode_batch(syndromes)


@pytest.mark.parametrize(
    ("name", "size", "d", "options", "message"),
    [
        ("sdrg", 12, 3, {}, "power of two; got 12. Use 8 or 16"),
        ("sdrg", 8, 7919, {}, "limited to 256"),
        ("sdrg", 8, 3, {"rounds": 0}, "rounds must be from 1"),
        ("sdrg", 8, 3, {"round": 3}, "Did you mean 'rounds'"),
        ("enhanced-hdrg", 8, 3, {"depth": (1, 2)}, "from 0 to 1"),
        ("enhanced-hdrg", 8, 3, {"depth": 2}, "must be a pair"),
        ("belief-cluster", 8, 3, {"sweeps": 0}, "sweeps must be from 1"),
        ("worm", 8, 7919, {}, "limited to 256"),
        ("worm", 8, 3, {"effort": 10**12}, "steps a shot"),
        ("exact", 8, 3, {}, "largest size that fits is 7 "),
        ("matching", 8, 3, {}, "only dimension 2"),
    ],
)
def test_a_limit_is_named_when_it_is_passed(name, size, d, options, message):
    with pytest.raises(ValueError, match=message):
        qudec.make_decoder(name, qudec.ToricCode(size, d), qudec.IndependentNoise(0.1), **options)
