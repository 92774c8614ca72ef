from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import belief_cluster as plain
from shots import draw, failed, problems

import qudec
from qudec.decoders.belief_cluster.torus._belief_cluster import BeliefClusterKernel
from qudec.decoders.belief_cluster.torus._dense_beliefs import TorusDenseBeliefs
from qudec.decoders.belief_cluster.torus._sparse_beliefs import TorusSparseBeliefs
from qudec.sampling.method import Method
from qudec.support.native.vectors import instruction_set

ROUGH_LOG = 0.1  # the kernels take log₂ in straight pieces


def uneven_priors(code, noise):
    random = np.random.default_rng(1)
    priors = noise.prior(code) * random.uniform(0.3, 3, (code.num_edges, code.dimension))
    return (priors / priors.sum(axis=1, keepdims=True)).astype(np.float32)


def dense_beliefs(code, noise, syndrome, sweeps):
    """The kernel's beliefs, and the log odds that plain sum-product gives."""
    priors = uneven_priors(code, noise)
    rows = np.arange(code.num_plaquettes).reshape(code.size, -1).tolist()
    exact = plain.log_odds(code.size, priors, syndrome, rows * sweeps, on_sending=True)
    return TorusDenseBeliefs(code.size, priors, sweeps, instruction_set()), exact


def assert_dense_matches(code, noise, syndrome, sweeps):
    beliefs, exact = dense_beliefs(code, noise, syndrome, sweeps)
    assert np.abs(beliefs.log_odds(syndrome) - exact).max() < ROUGH_LOG


@given(problems([2, 3, 4, 5], [2, 3, 4, 5, 7, 11]), st.integers(1, 4))
def test_dense_beliefs_match_plain_sum_product(problem, sweeps):
    code, noise, _, (syndrome,) = problem
    assert_dense_matches(code, noise, syndrome, sweeps)


@pytest.mark.parametrize("size", [16, 17, 64])
def test_dense_beliefs_match_on_rows_of_several_vectors(size):
    code, noise, _, (syndrome,) = draw(size, 3, 0.145)
    assert_dense_matches(code, noise, syndrome, sweeps=3)


def checkerboard(size):
    return [[u for u in range(size * size) if (u + u // size) % 2 == colour] for colour in (0, 1)]


@pytest.mark.parametrize(("size", "d", "p"), [(4, 3, 0.2), (6, 5, 0.25), (8, 7, 0.3)])
def test_sparse_beliefs_match_plain_sum_product_while_all_values_fit(size, d, p):
    code, noise, _, (syndrome,) = draw(size, d, p)
    priors = np.tile(noise.prior(code), (code.num_edges, 1)).astype(np.float32)
    priors[::3] = np.roll(priors[::3], 1, axis=1)
    exact = plain.log_odds(size, priors, syndrome, checkerboard(size) * 3)
    assert TorusSparseBeliefs(size, priors, 3).log_odds(syndrome) == pytest.approx(exact, abs=0.25)


def test_sparse_beliefs_find_the_values_that_plain_sum_product_is_sure_of():
    code, noise, _, (syndrome,) = draw(12, 211, 0.25)
    priors = np.tile(noise.prior(code), (code.num_edges, 1)).astype(np.float32)
    exact = plain.log_odds(12, priors, syndrome, checkerboard(12) * 5)
    sure = np.sort(exact, axis=1)[:, 1] > 6
    likeliest = TorusSparseBeliefs(12, priors, 5).log_odds(syndrome).argmin(axis=1)
    assert (exact.argmin(axis=1)[sure] != 0).sum() > 20
    assert (likeliest == exact.argmin(axis=1))[sure].all()


def assert_growth_matches(code, noise, syndrome):
    beliefs, exact = dense_beliefs(code, noise, syndrome, sweeps=3)
    correction = np.empty((1, code.num_edges), dtype=np.int32)
    BeliefClusterKernel(beliefs).decode_into(syndrome[None], correction)
    likeliest, odds = exact.argmin(axis=1), beliefs.log_odds(syndrome)
    assert (correction[0] == plain.grow_clusters(code.size, likeliest, odds, syndrome)).all()


@given(problems([2, 3, 5, 8, 10], [2, 3, 6, 7]))
def test_growth_matches_the_plain_growth(problem):
    code, noise, _, (syndrome,) = problem
    assert_growth_matches(code, noise, syndrome)


def test_growth_matches_on_a_large_lattice_near_threshold():
    code, noise, _, (syndrome,) = draw(64, 3, 0.14)
    assert_growth_matches(code, noise, syndrome)


@pytest.mark.parametrize(
    ("size", "d", "weight"), [(3, 5, 1), (5, 2, 2), (5, 3, 2), (6, 5, 2), (7, 2, 3)]
)
def test_every_error_below_half_the_distance_is_corrected(size, d, weight):
    code, noise, _, _ = draw(size, d, 0.05)
    supports = np.array(list(combinations(range(code.num_edges), weight)))
    decoder = qudec.make_decoder("belief-cluster", code, noise)
    for values in product(range(1, d), repeat=weight):
        errors = np.zeros((len(supports), code.num_edges), dtype=np.int8)
        np.put_along_axis(errors, supports, np.array([values]), axis=1)
        assert not failed(code, errors, decoder.decode_batch(code.syndrome(errors))).any()


@pytest.mark.parametrize(("d", "p"), [(2, 0.05), (3, 0.073), (7, 0.105)])
def test_at_half_the_threshold_it_fails_less_than_the_papers_decoders(d, p):
    ours, *others = (
        Method.create(name).count(size=8, dimension=d, p=p, seed=1, shots=10000)
        for name in ("belief-cluster", "hdrg", "sdrg")
    )
    assert ours < min(others)


@pytest.mark.parametrize("d", [3, 1009])
def test_priors_let_it_decode_erasures(d):
    code, noise, _, _ = draw(16, d, 0.01)
    random = np.random.default_rng(1)
    erased = random.random(code.num_edges) < 0.35
    errors = random.integers(0, d, (20, code.num_edges)) * erased
    priors = np.where(erased[:, None], 1 / d, np.arange(d) == 0)
    decoder = qudec.make_decoder("belief-cluster", code, noise, priors=priors)
    corrections = decoder.decode_batch(code.syndrome(errors))
    assert not corrections[:, ~erased].any()
    assert not failed(code, errors, corrections).any()


@pytest.mark.parametrize("d", [5, 1009])
def test_priors_may_favour_any_value(d):
    code, noise, errors, syndromes = draw(9, d, 0.9)
    priors = 0.8 * (np.arange(d) == errors[0, :, None]) + 0.2 / d
    decoder = qudec.make_decoder("belief-cluster", code, noise, priors=priors)
    assert (decoder.decode_batch(syndromes) == errors).all()


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        (np.full((3, 8), 1 / 3), r"shape \(8, 3\)"),
        (np.ones((8, 3)), "row 0 .* sum 3"),
        (np.tile([1.5, -0.5, 0], (8, 1)), "minimum -0.5"),
        (np.full((8, 3), np.nan), "add up to 1"),
        ("priors.npy", "array of probabilities"),
    ],
)
def test_bad_priors_get_a_clear_error(priors, message):
    code, noise, _, _ = draw(2, 3, 0.1)
    with pytest.raises(ValueError, match=message):
        qudec.make_decoder("belief-cluster", code, noise, priors=priors)
