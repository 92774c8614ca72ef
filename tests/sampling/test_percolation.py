import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import hdrg, torus
from shots import draw, problems

from qudec.sampling.method import Method
from qudec.sampling.percolation import Percolation


@given(problems([2, 3, 4, 5, 9, 12]), st.sampled_from([None, (1, 0), (2, 1)]))
def test_percolation_matches_the_plain_walk(problem, depth):
    code, noise, _, (syndrome,) = problem
    left = hdrg.initialize(code.size, code.dimension, syndrome, depth)[0] if depth else syndrome
    kernel = Percolation(code, noise, depth).new_kernel()
    assert kernel.test(syndrome) == torus.percolates(code.size, left)


@pytest.mark.parametrize(("d", "p"), [(3, 0.27), (7919, 0.18)])
def test_the_loop_counts_what_the_plain_walk_finds_near_threshold(d, p):
    syndromes = draw(64, d, p, shots=30)[-1]
    method = Method.create(measure="percolation")
    counted = [
        method.count(size=64, dimension=d, p=p, seed=1, shots=1, first_shot=shot)
        for shot in range(30)
    ]
    assert counted == [torus.percolates(64, syndrome) for syndrome in syndromes]
    assert 0 < sum(counted) < 30


def test_a_cluster_that_spans_without_closing_does_not_percolate():
    code, noise, _, _ = draw(6, 7, 0.1)
    kernel = Percolation(code, noise).new_kernel()
    charges = np.zeros((6, 6), dtype=np.int16)
    charges[0, :4] = charges[1, 3] = charges[2, 3:] = 1
    assert not kernel.test(charges.ravel())
    charges[1:3, 0] = 1
    assert kernel.test(charges.ravel())
