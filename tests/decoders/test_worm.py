from itertools import product

import numpy as np
import pytest
from plain.maximum_likelihood import class_probabilities
from shots import draw

import qudec


def test_the_exact_reference_equals_a_sum_over_all_errors():
    code, noise, (error,), (syndrome,) = draw(2, 3, 0.3, seed=2)
    errors = np.array(list(product(range(3), repeat=8)))
    errors = errors[(code.syndrome(errors) == syndrome).all(axis=1)]
    weights = np.zeros((3, 3))
    np.add.at(weights, tuple(code.logical_class(errors).T), noise.prior(code)[errors].prod(axis=1))
    assert class_probabilities(2, noise.prior(code), error) == pytest.approx(
        weights / weights.sum()
    )


@pytest.mark.parametrize(
    ("size", "d", "p"), [(2, 5, 0.3), (6, 2, 0.11), (4, 3, 0.16), (3, 4, 0.2), (3, 3, 0.3)]
)
def test_with_effort_the_failure_rate_approaches_maximum_likelihood(size, d, p):
    code, noise, errors, syndromes = draw(size, d, p, shots=120)
    exact = np.array([class_probabilities(size, noise.prior(code), error) for error in errors])

    def excess_failure_rate(effort):
        """Expected over all errors with these syndromes, so free of sampling noise."""
        decoder = qudec.make_decoder("worm", code, noise, effort=effort)
        along_x, along_y = code.logical_class(decoder.decode_batch(syndromes)).T
        return (exact.max(axis=(1, 2)) - exact[np.arange(120), along_x, along_y]).mean()

    assert excess_failure_rate(30000) < min(1e-3, excess_failure_rate(30) / 10)


def test_the_seed_decides_the_walk():
    code, noise, _, syndromes = draw(8, 3, 0.2, shots=50)
    first, again, other = (
        qudec.make_decoder("worm", code, noise, effort=100, seed=seed).decode_batch(syndromes)
        for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).any()
