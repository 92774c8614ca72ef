"""Fault injection and its excursions, against lists of every walk and every shot."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import splitting as plain
from rare_chains import assert_drawn_from, assert_reversible, chains_at, injection_of, listed
from rare_models import Majority, line, marked_model

import qudec
from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures._path_sums import PathSums
from qudec.sampling.rare_failures.excursions import Excursions
from qudec.sampling.rare_failures.failure_check import CachedFailureCheck, FailureCheck
from qudec.sampling.rare_failures.paths import Paths, SlotWeights
from qudec.sampling.rare_failures.splitter import Splitter
from qudec.sampling.rare_failures.stopping import StoppingRule


def ladder(d, scale=1.0):
    """Two lines joined by rungs, with a triangle and a fault on two edges."""
    edges = [{0: 1, 8: 1}, {1: 1, 8: 1}, {6: 1}, {7: 1}, {0: 1, 1: d - 1}, {2: 1, 3: d - 1}]
    edges += [{i: 1, i + 2: d - 1} for i in range(6)]
    faults = [(scale * (0.02 + 0.01 * i), [edge], None, -1) for i, edge in enumerate(edges)]
    faults.append((scale * 0.05, [{2: 1, 4: d - 1}, {2: 1, 5: d - 1}], None, -1))
    faults.append((scale * 0.05, [{6: 1}, {6: 1, 7: d - 1}], None, -1))
    return marked_model(d, 8, 1, faults)


@settings(max_examples=12)
@given(st.sampled_from([2, 3, 5]), st.integers(0, 1000))
def test_sums_and_sites_are_those_of_the_listed_walks(d, seed):
    model, random = ladder(d), np.random.default_rng(seed)
    chains = chains_at(model, 0.3)
    chains.moves.start((seed, 2, 3, 4))
    paths, shots = Paths.of(model, chains.active, chains.effects), chains.moves.sample(19)
    empty, per_event = random.random((2, paths.num_slots))
    per_stray = random.random(paths.num_slots // d)
    assert plain.path_sum(paths, np.ones(paths.num_slots)) == pytest.approx(1)
    favours = random.random((2, len(paths.favours)), np.float32)
    weights = SlotWeights(empty, per_event, per_stray, *favours)
    kernel = PathSums(paths, chains.effects, weights)
    for index, found in enumerate(kernel.sums(shots)):
        parts = plain.parts(paths, shots[np.array([index])], weights)
        assert found == pytest.approx(plain.path_sum(paths, empty + sum(parts)))

    copies = shots[np.full(5000, index)]
    slots, rows = kernel.sites(copies, random.random((len(copies), 3 + paths.longest_walk)))
    events = np.where(rows < 0, -1, rows - copies.starts[:-1])
    sites = list(zip(slots.tolist(), events.tolist(), strict=True))
    assert_drawn_from(plain.sites(paths, empty, parts), sites)


def test_an_outcome_loses_favour_for_each_detector_besides_its_edge():
    chains, injection = injection_of(ladder(3))
    paths, (triangle,) = injection.paths, np.flatnonzero(chains.active.faults == 12)
    favours = paths.favours[paths.outcome_starts[triangle] :][:9].reshape(3, 3)
    assert favours == pytest.approx(np.array([[1, 1, 1], [1, 0.8, 1], [1, 1, 0.8]]))


@pytest.mark.parametrize("model", [ladder(2), ladder(3), line(3, [0.3] * 5, table=[0.2, 0.7, 0.1])])
def test_injection_makes_each_shot_likelier_by_its_gain(model):
    chains, injection = injection_of(model)
    injected = injection.with_gains(injection.injected(chains.moves.sample(40_000), chains.moves))
    shots, gains = listed(model, chains.active, injected.shots), np.exp(injected.log_gains)
    each = [plain.outcomes(model, fault) for fault in range(model.num_faults)]
    chances = {
        shot: gain * math.prod(own[values] for own, values in zip(each, shot, strict=True))
        for shot, gain in dict(zip(shots, gains, strict=True)).items()
    }
    assert_drawn_from(chances, shots, total=40_000)


@pytest.mark.parametrize("model", [ladder(3), line(4, [0.05] * 5, table=[0.2, 0.5, 0.2, 0.1])])
def test_a_step_under_a_cap_is_as_likely_as_its_reverse(model):
    chains, injection = injection_of(model)
    drawn = injection.with_gains(injection.injected(chains.moves.sample(50_000), chains.moves))
    before = drawn[
        np.flatnonzero(chains.moves.uniforms(len(drawn)) < np.exp(1.5 - drawn.log_gains))
    ]
    always = CachedFailureCheck(lambda shots: np.ones(len(shots), bool))
    after = Excursions(chains, injection, StoppingRule(1.5), draws=0).moved(before, always)
    old, new = (listed(model, chains.active, each.shots) for each in (before, after))
    assert sum(one != other for one, other in zip(old, new, strict=True)) > 500
    assert after.log_gains == pytest.approx(injection.with_gains(after.shots).log_gains)
    assert_reversible(old, new)
    assert_reversible(before.shots.sizes.tolist(), after.shots.sizes.tolist())
    assert_reversible(before.log_gains.round().tolist(), after.log_gains.round().tolist())


@pytest.mark.parametrize("age", [1, 2 * tuning.OLD_AGE])
@pytest.mark.parametrize("most", [5, 1000])
def test_splitting_keeps_each_chains_weight_on_average(monkeypatch, age, most):
    monkeypatch.setattr(tuning, "MOST_CHAINS", most * (1 + age // tuning.CROWDED_AGE) ** 2)
    excursions = Excursions(*injection_of(ladder(2)), StoppingRule(0), draws=0)
    heights, weights = np.array([1, -0.5, -9, -3, -2]), np.array([0, 0.1, 0.2, 0.02, 1])
    splits = [excursions.split(heights, weights, age) for _ in range(2000)]
    means = np.mean([np.bincount(parents, kept, 5) for parents, kept in splits], axis=0)
    assert means == pytest.approx(weights, rel=0.35, abs=0)
    assert means.sum() == pytest.approx(weights.sum(), rel=0.02)


@pytest.mark.parametrize("height", [0, 5, 10])
def test_excursions_meet_the_exact_rate_from_a_cap_far_above_the_failures_that_matter(height):
    """From the highest, a chain must lose two faults before it adds much."""
    model = ladder(2, scale=0.02)
    decoder = qudec.make_decoder("belief-cluster", model)
    chains, injection = injection_of(model)
    chains.fails = FailureCheck(model, decoder, chains.effects).fails
    rate = plain.failure_rate(model, decoder)
    log_cap = -math.log(rate) - 4 + height
    found = Excursions(chains, injection, StoppingRule(log_cap), draws=20_000).estimate()
    assert found.lineages > 50
    assert found.rate == pytest.approx(rate, rel=3.5 / math.sqrt(found.lineages), abs=0)


def test_a_shot_is_decoded_once():
    chains, asked = chains_at(line(3, [0.3] * 3)), []
    check = CachedFailureCheck(lambda shots: asked.append(len(shots)) or chains.fails(shots))
    shots = chains.moves.sample(500)
    for _ in range(2):
        assert check.fails(shots).tolist() == chains.fails(shots).tolist()
    assert asked == [len(set(listed(line(3, [0.3] * 3), chains.active, shots))), 0]


def test_a_fault_that_fails_alone_is_added_to_the_injected_failures():
    """Each of the two is about half of the rate."""
    model = line(2, [1e-4] * 9, extra=[(8e-20, {-1: 1})])
    splitter = Splitter(model, Majority(model), seed=1)
    assert isinstance(splitter.plan, Excursions)
    assert splitter.run(0).rate == pytest.approx(126 * 5e-5**5 + 4e-20, rel=0.1, abs=0)


def test_no_walk_through_a_circuit_meets_two_slots_of_one_outcome():
    """The gain would count its event twice."""
    d = 3
    model = qudec.error_model(qudec.RotatedCode(5, d), qudec.CircuitNoise(1e-3, rounds=2))
    paths = injection_of(model)[1].paths
    pairs = {
        tuple(sorted(pair))
        for pair in (paths.outcome_slots // d)[paths.outcome_slots.all(axis=1)].tolist()
    }
    assert pairs
    for _, edges in plain.walks(paths.steps.tolist(), paths.chances):
        assert not pairs & set(product([edge for edge, _ in edges], repeat=2))
