from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import belief_cluster as plain
from shots import draw, failed, problems

import qudec
from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster._kernel import GraphlikeKernel, GrowthStage
from qudec.decoders.belief_cluster.propagation._sparse_beliefs import SparseBeliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors
from qudec.decoders.belief_cluster.torus import large_dimension
from qudec.decoders.belief_cluster.torus._belief_cluster import BeliefClusterKernel
from qudec.decoders.belief_cluster.torus._dense_beliefs import TorusDenseBeliefs
from qudec.decoders.belief_cluster.torus.large_dimension import general_kernel, torus_graph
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


def sparse_log_odds(code, noise, syndrome, sweeps):
    """Those of the general kernel on the torus's graph, and those of plain sum-product."""
    d, prior, graph = code.dimension, noise.prior(code), torus_graph(code)
    ratios = prior[1] / prior[0] * np.random.default_rng(1).uniform(0.5, 1, code.num_edges)
    beliefs = SparseBeliefs(Factors.of_graph(graph, ratios), exact_zeros=True)
    stage = GrowthStage(graph, beliefs, most_events=len(syndrome), sweeps=sweeps)
    order = np.argsort(graph.tails[: len(syndrome)])
    GraphlikeKernel({"": stage}).predict_into(syndrome[None, order], np.empty((1, 0), np.int32))

    schedule = [[u] for sweep in range(sweeps) for u in order[:: (-1) ** sweep]]
    priors = np.where(np.arange(d) == 0, 1, ratios[:, None])
    exact = plain.log_odds(code.size, priors, syndrome, schedule)
    by_gain = np.array([np.roll(row, -row.argmin()) for row in exact])
    return np.array(stage.last_log_odds()), by_gain[:, 1:]


@pytest.mark.parametrize(("size", "d", "p"), [(2, 5, 0.2), (4, 3, 0.2), (5, 5, 0.25), (8, 7, 0.3)])
def test_sparse_beliefs_match_plain_sum_product_while_all_values_fit(size, d, p, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_PEAK", 0)
    code, noise, _, (syndrome,) = draw(size, d, p)
    found, exact = sparse_log_odds(code, noise, syndrome, sweeps=3)
    assert found == pytest.approx(exact, abs=0.01)


def test_sparse_beliefs_find_the_values_that_plain_sum_product_is_sure_of():
    code, noise, _, (syndrome,) = draw(12, 211, 0.25)
    priors = np.tile(noise.prior(code), (code.num_edges, 1)).astype(np.float32)
    checkerboard = [[u for u in range(144) if (u + u // 12) % 2 == colour] for colour in (0, 1)]
    exact = plain.log_odds(12, priors, syndrome, checkerboard * 5)
    sure = np.sort(exact, axis=1)[:, 1] > 6
    correction = np.empty((1, code.num_edges), dtype=np.int32)
    general_kernel(code, priors, sweeps=9).decode_into(syndrome[None], correction)
    assert (exact.argmin(axis=1)[sure] != 0).sum() > 20
    assert (correction[0] == exact.argmin(axis=1))[sure].all()


def test_exact_zeros_lower_the_failures_near_threshold(monkeypatch):
    code, noise, errors, syndromes = draw(12, 7919, 0.32, shots=400)

    def failures():
        decoder = qudec.make_decoder("belief-cluster", code, noise)
        return failed(code, errors, decoder.decode_batch(syndromes)).sum()

    exact = failures()
    monkeypatch.setattr(large_dimension, "SparseBeliefs", lambda each, **_: SparseBeliefs(each))
    assert exact < 0.85 * failures()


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
