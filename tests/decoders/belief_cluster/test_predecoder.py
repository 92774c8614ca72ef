"""The predecoder: its gap test against the plain one, and what it adds to the failures."""

import numpy as np
import pytest
import varied_circuits
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import graphlike as plain
from uneven_models import few_faults, rescaled, uneven_model

import qudec
from qudec.decoders.belief_cluster import graphlike, tuning
from qudec.decoders.belief_cluster.clustering.graphs import watched_pieces
from qudec.decoders.belief_cluster.predecoder import stages
from qudec.decoders.belief_cluster.predecoder.edges import IndependentEdges
from qudec.decoders.belief_cluster.predecoder.logical_paths import TARGET, LogicalPaths


def memory(size, d, p):
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.CircuitNoise(p))


def edges_of(model):
    pieces = graphlike.pieces_to_decode(model)
    return IndependentEdges.of(pieces, watched_pieces(pieces))


@settings(max_examples=60)
@given(st.sampled_from([2, 3, 6]), st.integers(0, 10**6))
def test_growth_on_the_priors_and_its_gap_test_equal_the_plain_ones(d, seed):
    model = uneven_model(seed, d, heralds=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MOST_LIT_FOR_PRIORS", 9)
        patch.setattr(stages, "LEAST_GAP", 1)
        tables = graphlike.GraphlikeDecoder(model, 1, True, effort=0)
        kernel = tables.new_kernel()
    shot, prediction = few_faults(model, 2, 1, seed)[0], np.zeros((1, 1), dtype=np.int32)
    kernel.predict_into(shot, prediction)
    first, *later = kernel.stages.values()
    graph, test = tables.predecoder.graph, tables.predecoder.gap_test
    weights = np.tile(tables.predecoder.weights[:, None], d - 1)
    merged, values = plain.grow(graph, weights, shot[0], 0 * weights[:, 0])
    assert (first.last_merged(), first.last_correction()) == (merged, values.tolist())

    paths = LogicalPaths.of(graph)
    gap = plain.rival_gap(paths, test, paths.node_order(edges_of(model).weights), values)
    if any(stage.shots_tried for stage in later):
        # The kernel also tries walks that meet themselves, which can be shorter than any path.
        found = min(first.gap_test.last_gaps()[: d - 1])
        assert found == gap or (found < gap and len(merged) > 1)
        assert found < test.least_gap
    else:
        assert gap >= test.least_gap
        reported = np.zeros(1)
        kernel.predict_into(shot, prediction, reported)
        assert test.least_gap <= round(reported[0] / test.unit) <= gap


@pytest.mark.parametrize("d", [2, 3, 12])
@pytest.mark.parametrize("code", [qudec.RotatedCode, qudec.PlanarCode, qudec.ToricCode])
def test_the_shortest_logical_path_has_the_codes_distance(code, d):
    model = qudec.error_model(code(6, d), qudec.PhenomenologicalNoise(0.01, rounds=2))
    graph = graphlike.GraphlikeDecoder(model, 1, True, effort=0).predecoder.graph
    assert LogicalPaths.of(graph).distances(np.ones(len(graph.tails)))[TARGET] == pytest.approx(6)


def test_three_boundaries_are_each_set_against_the_others():
    faults = ["D0=1", "D0=1 D1=2", "D1=1 L0=1", "D1=1 D2=2", "D2=1 L0=2"]
    text = "DIMENSION 3\nDETECTORS 3\nOBSERVABLES 1\n" + "\n".join(
        f"ERROR(1e-4) {f}" for f in faults
    )
    graph = graphlike.GraphlikeDecoder(
        qudec.ErrorModel.from_text(text), 1, True, 0
    ).predecoder.graph
    paths = LogicalPaths.of(graph)
    for lengths, shortest in ([1, 1, 1, 9, 9], 3), ([9, 9, 1, 1, 2], 4), ([1, 1, 9, 1, 2], 5):
        assert paths.distances(np.array(lengths, float))[TARGET] == pytest.approx(shortest)


def test_an_edge_has_the_odds_of_all_its_faults_and_gains_from_those_that_show_elsewhere():
    edges = edges_of(qudec.ErrorModel.from_text("error(0.003) D0 L0 ^ D1\nerror(0.001) D0 L0"))
    assert edges.weights == pytest.approx([np.log(0.996 / 0.004)])
    assert edges.informed_weights - edges.weights == pytest.approx([np.log(4)])


CASES = {
    "qutrits at uneven rates": lambda: (rescaled(memory(3, 3, 0.001), 1.5), 30_000),
    "d = 5": lambda: (memory(5, 5, 0.005), 20_000),
    "a torus": lambda: (
        qudec.error_model(qudec.ToricCode(5, 5), qudec.PhenomenologicalNoise(0.025)),
        8000,
    ),
    "heralds as plain detectors": lambda: (
        qudec.ErrorModel.from_stim(
            varied_circuits.rotated(5, 0.008, erasure=0.01).detector_error_model(
                decompose_errors=True, approximate_disjoint_errors=True
            )
        ),
        40_000,
    ),
    "two observables": lambda: (
        qudec.ErrorModel.from_stim(varied_circuits.two_patches(3, 0.001)),
        40_000,
    ),
}


def assert_adds_under_a_twentieth(model, detectors, observables):
    default, thorough = (
        qudec.make_decoder("belief-cluster", model, shortcut=flag) for flag in (True, False)
    )
    ours, full = (
        (each.predict_batch(detectors) != observables).any(axis=1).sum()
        for each in (default, thorough)
    )
    assert full >= 15
    assert ours <= 1.05 * full


@pytest.mark.parametrize("case", CASES)
def test_the_predecoder_adds_under_a_twentieth_to_the_failures(case):
    model, shots = CASES[case]()
    assert graphlike.GraphlikeDecoder(model, None, True, effort=0).predecoder
    assert_adds_under_a_twentieth(model, *model.sample(shots, seed=2013))


@pytest.mark.parametrize(("d", "faults"), [(2, 4), (3, 5)])
def test_it_adds_no_more_on_shots_of_few_faults(d, faults):
    model = memory(5, d, 0.0005)
    assert_adds_under_a_twentieth(model, *few_faults(model, faults, 40_000, seed=2013))
