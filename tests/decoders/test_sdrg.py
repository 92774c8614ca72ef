import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import sdrg
from shots import draw, failed, problems

import qudec


def assert_matches_plain(code, noise, syndrome, rounds=5):
    decoder = qudec.make_decoder("sdrg", code, noise, rounds=rounds)
    ours = decoder.new_kernel().class_distributions(syndrome)
    exact = sdrg.class_distributions(code.size, noise.prior(code), syndrome, rounds)
    assert ours == pytest.approx(exact, abs=2e-3)
    chosen = exact[[0, 1], code.logical_class(decoder.decode(syndrome))]
    assert chosen == pytest.approx(exact.max(axis=1), abs=4e-3)


@given(problems([2, 4, 8, 16], [2, 3, 4, 5, 6]), st.integers(1, 6))
def test_class_probabilities_match_the_literal_sums(problem, rounds):
    code, noise, _, (syndrome,) = problem
    assert_matches_plain(code, noise, syndrome, rounds)


@pytest.mark.parametrize(
    ("size", "d", "p", "shots"),
    [(64, 2, 0.078, 6), (64, 3, 0.115, 6), (128, 3, 0.115, 2), (16, 7, 0.17, 2), (8, 11, 0.2, 2)],
)
def test_single_precision_is_enough_near_threshold(size, d, p, shots):
    code, noise, _, syndromes = draw(size, d, p, shots)
    for syndrome in syndromes:
        assert_matches_plain(code, noise, syndrome)


@pytest.mark.parametrize("p", [1e-9, 1e-4, 0.02])
def test_nothing_underflows_at_low_p_on_the_largest_lattice(p):
    code, noise, errors, syndromes = draw(2048, 3, p)
    errors[0, 2047 : 2 * 2048**2 : 4099] = 1  # so that even the lowest p has work to do
    syndromes = code.syndrome(errors).astype(np.int16)
    decoder = qudec.make_decoder("sdrg", code, noise)
    probabilities = decoder.new_kernel().class_distributions(syndromes[0])
    assert probabilities.min() > 0
    assert probabilities.max(axis=1) == pytest.approx([1, 1])
    assert not failed(code, errors, decoder.decode_batch(syndromes)).any()
