"""What reviews the beliefs' correction: a second opinion, or under weak noise a panel."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import graphlike as plain

import qudec
from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster._kernel import GraphlikeKernel, Stage
from qudec.decoders.belief_cluster.clustering._second_opinion import SecondOpinion
from qudec.decoders.belief_cluster.clustering.graphs import weight_of
from qudec.decoders.belief_cluster.graphlike import GraphlikeDecoder
from qudec.decoders.belief_cluster.propagation._conditional import ConditionalWeights
from qudec.support.vectors import INSTRUCTION_SETS

WEAK = [
    (3, 2, qudec.CircuitNoise(0.001)),
    (3, 3, qudec.CircuitNoise(0.001)),
    (5, 4, qudec.DepolarizingNoise(0.005)),
    (3, 3, qudec.DecoherenceNoise(0.0002, basis="x")),
]
NEVER = 10**8  # as a margin


@cache
def memory(size, d, noise):
    return qudec.error_model(qudec.RotatedCode(size, d), noise)


@cache
def tables_of(case, sweeps=None):
    return GraphlikeDecoder(memory(*case), sweeps, False)


def crowded(case, shots, seed):
    """Shots of far stronger noise, on which the opinions often differ."""
    size, d, noise = case
    return memory(size, d, replace(noise, p=20 * noise.p)).sample(shots, seed)[0]


def decode(kernel, shot):
    prediction = np.zeros((1, 2), dtype=np.int32)
    assert kernel.predict_into(shot[None], prediction)
    return prediction[0]


def unreviewed(tables, sweeps, shot):
    """The correction from the beliefs and the priors' weights, after so many sweeps at once."""
    beliefs = tables.beliefs.new_kernel()
    weights = ConditionalWeights(beliefs, None if tables.has_tables else tables.priors)
    second = SecondOpinion(tables.graph, weights, NEVER)
    stage = Stage(tables.graph, beliefs, len(shot), sweeps=sweeps, second_opinion=second)
    decode(GraphlikeKernel({"only": stage}, None), shot)
    return stage.last_correction(), np.array(stage.last_prior_weights())


def panel_and_plain(case, shot):
    """The panel's correction, the plain one and the unreviewed one; None if it never sat."""
    tables = tables_of(case)
    kernel = tables.new_kernel()
    decode(kernel, shot)
    if not kernel.stages["panel"].shots_tried:
        return None
    pauses = 0, 1, tuning.PANEL_MIDDLE_SWEEPS, round(tuning.PANEL_SWEEPS * tables.sweeps)
    (*_, middle, last), priors = zip(*(unreviewed(tables, k, shot) for k in pauses), strict=True)
    expected = plain.panel(tables.graph, shot, priors, middle, last, weight_of(tuning.PANEL_ODDS))
    return kernel.stages["panel"].last_correction(), expected.tolist(), last


@pytest.mark.parametrize("d", [2, 3])
def test_the_second_opinion_equals_the_plain_one(d):
    tables, overruled = tables_of((3, d, qudec.CircuitNoise(0.03)), sweeps=1), 0
    graph, kernel = tables.graph, tables.new_kernel()
    shots = tables.model.sample(120, seed=1)[0]
    for shot in shots[np.count_nonzero(shots, axis=1) > 4]:
        first, weights = unreviewed(tables, 1, shot)
        second = plain.grown_on_priors(graph, weights, shot)
        expected = ours = plain.observables_of(graph, first)
        if ours != plain.observables_of(graph, second):
            lighter = plain.lighter_of(graph, weights, first, second, 256)
            expected = plain.observables_of(graph, lighter)
        assert decode(kernel, shot)[:1].tolist() == expected
        overruled += expected != ours
    assert overruled


def test_without_correlations_the_second_opinion_has_the_priors_weights():
    model = qudec.ErrorModel.from_text("error(0.2) D0 L0\nerror(1e-7) D0 D1\nerror(0.5) D1")
    _, weights = unreviewed(GraphlikeDecoder(model, 3, False), 3, np.array([1, 1]))
    assert weights[:, 0] == pytest.approx([512, 256 * np.log2(1e7), 0], abs=1)


@pytest.mark.parametrize("case", WEAK)
def test_the_panel_overrules_the_beliefs_where_the_plain_one_does(case, monkeypatch):
    monkeypatch.setattr(tuning, "PANEL_ODDS", 1.1)  # so that it often does
    shots = crowded(case, 400, seed=1)
    lit = np.count_nonzero(shots, axis=1)
    shots = shots[(lit > tuning.MOST_LIT_FOR_LONG_BELIEFS) & (lit <= tuning.LEAST_ROOM_OF_PANEL)]
    _, gaps = tables_of(case).predict(shots, threads=1, with_gaps=True)
    found = [panel_and_plain(case, shot) for shot in shots[np.argsort(gaps, kind="stable")[:30]]]
    ours, expected, before = zip(*filter(None, found), strict=True)
    assert ours == expected != before


@settings(max_examples=40)
@given(st.sampled_from(WEAK), st.integers(0, 10**6))
def test_the_panels_correction_explains_any_shot(case, seed):
    tables, rng = tables_of(case), np.random.default_rng(seed)
    graph, shot = tables.graph, np.zeros(tables.model.num_detectors, dtype=int)
    shot[rng.integers(len(shot), size=tuning.LEAST_ROOM_OF_PANEL)] = rng.integers(1, case[1])
    if found := panel_and_plain(case, shot):
        ours, expected, _ = found
        put = np.bincount(graph.ends, np.outer(ours, [1, -1]).ravel(), graph.boundary + 1)
        unexplained = (np.pad(shot, (0, len(put) - len(shot))) - put) % case[1]
        assert ours == expected
        assert not unexplained[np.setdiff1d(graph.ends, graph.boundary)].any()


@pytest.mark.parametrize("case", WEAK)
def test_a_panels_prediction_depends_on_nothing_but_its_shot(case, monkeypatch):
    model, shots = memory(*case), crowded(case, 300, seed=2)
    decoder = qudec.make_decoder("belief-cluster", model)
    whole = decoder.predict_batch(shots)
    assert (decoder.predict_batch(shots[::-1], threads=3)[::-1] == whole).all()
    assert (decoder.predict_with_gaps(shots)[0] == whole).all()
    for instructions in INSTRUCTION_SETS[:2]:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        assert (qudec.make_decoder("belief-cluster", model).predict_batch(shots) == whole).all()


@pytest.mark.parametrize(
    ("d", "noise", "sweeps"),
    [
        (3, qudec.CircuitNoise(0.01), None),
        (3, qudec.DecoherenceNoise(0.01), None),
        (3, qudec.PhenomenologicalNoise(0.001), None),
        (3, qudec.CircuitNoise(0.001, erasure=0.5), None),
        (3, qudec.CircuitNoise(0.001), 6),
        (37, qudec.CircuitNoise(0.001), None),
    ],
)
def test_other_models_and_fixed_sweeps_get_no_panel(d, noise, sweeps):
    assert "panel" not in tables_of((3, d, noise), sweeps).new_kernel().stages


def test_four_faults_on_which_the_beliefs_run_away_are_corrected_at_distance_9():
    """Splitting found these shots. Each has its lit detectors by value, and its observable."""
    shots = [
        ([607, 616, 635, 676, 692], [625, 634, 693, 694], 0),
        ([84, 156, 190], [49, 110, 163, 189], 0),
        ([290, 306, 316, 369, 402, 412, 482], [299, 300, 378, 403, 428], 0),
        ([601, 615, 632, 633, 649, 681], [570, 571, 605, 606, 650], 1),
        ([195, 275, 398, 406, 451, 468], [199, 265, 274, 399, 452, 461, 478, 530, 531], 2),
    ]
    model = memory(9, 3, qudec.CircuitNoise(0.0003))
    detectors = np.zeros((len(shots), model.num_detectors), dtype=int)
    for row, (ones, twos, _) in zip(detectors, shots, strict=True):
        row[ones], row[twos] = 1, 2
    observables = [[observable] for *_, observable in shots]
    default, fixed = (qudec.make_decoder("belief-cluster", model, sweeps=k) for k in (None, 6))
    assert (fixed.predict_batch(detectors) != observables).all()
    assert (default.predict_batch(detectors) == observables).all()
