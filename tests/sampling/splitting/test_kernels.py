"""The kernels of splitting, against a list of every shot."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import splitting as plain
from rare_models import Majority, line, marked_model

import qudec
from qudec.sampling.splitting._path_sums import PathSums
from qudec.sampling.splitting.chains import Chains, Tilt
from qudec.sampling.splitting.paths import Paths
from qudec.sampling.splitting.planting import Planting
from qudec.sampling.splitting.tempering import Tempering


@st.composite
def odd_models(draw):
    """Up to three faults on three detectors, with tables, heralds and any q."""
    d, faults = draw(st.sampled_from([2, 3, 4])), []
    rows = st.dictionaries(
        st.sampled_from([0, 1, 2, 6]), st.integers(1, d - 1), min_size=1, max_size=3
    )
    for index in range(draw(st.integers(1, 3))):
        generators = [draw(rows) for _ in range(1 if index else draw(st.integers(1, 2)))]
        size, table = d ** len(generators), None
        if draw(st.booleans()):
            table = np.array(
                draw(st.lists(st.sampled_from([0, 1, 5]), min_size=size, max_size=size))
            )
            table[-1] += 1
            table = (table / table.sum()).reshape((d,) * len(generators))
        herald = draw(st.sampled_from([-1, 3 + index]))
        most = 1 / (1 - 1 / size) if table is None and herald < 0 else 1.0
        faults.append(
            (draw(st.sampled_from([0.0, 0.2, 0.6, 1.0, most])), generators, table, herald)
        )
    return marked_model(d, 6, 1, faults)


def chains_at(model, beta=1.0):
    chains = Chains(model, Majority(model))
    chains.moves.start((1, 2, 3, 4))
    chains.go_to(Tempering.of(chains.firing).level(beta))
    return chains


def listed(model, firing, population):
    """As the plain version holds shots."""
    shots = [[None] * model.num_faults for _ in range(len(population))]
    faults, counts = firing.faults.tolist(), firing.generators.tolist()
    owners = np.repeat(np.arange(len(population)), population.sizes).tolist()
    for shot, (fault, *values) in zip(owners, population.events.tolist(), strict=True):
        assert shots[shot][faults[fault]] is None
        shots[shot][faults[fault]] = tuple(values[: counts[fault]])
    return list(map(tuple, shots))


def assert_drawn_from(chances, shots, total=None):
    counts = Counter(shots)
    assert counts.keys() <= chances.keys()
    for shot, chance in chances.items():
        expected = chance * (total or len(shots))
        assert abs(counts[shot] - expected) < 4.5 * math.sqrt(expected) + 4


def assert_reversible(old, new):
    flows = Counter(zip(old, new, strict=True))
    for (one, other), count in flows.items():
        back = flows[other, one]
        assert abs(count - back) < 4.5 * math.sqrt(count + back)


@settings(max_examples=30)
@given(odd_models())
def test_shots_have_the_models_chances_and_effects(model):
    chains = chains_at(model)
    population = chains.moves.sample(3000)
    shots = listed(model, chains.firing, population)
    assert_drawn_from(plain.shots(model), shots)
    detectors, observables = np.zeros((50, 6), np.int32), np.zeros((50, 1), np.int32)
    chains.effects.load(population)
    chains.effects.fill(0, detectors, observables)
    expected = [list(plain.effect(model, shot)) for shot in shots[:50]]
    assert np.hstack([detectors, observables]).tolist() == expected


@settings(max_examples=30)
@given(odd_models(), st.sampled_from([(0.4, 1, 0), (1, 0.5, 0), (0, 1, 1.5), (0, 1, 8)]))
def test_a_move_keeps_the_chances_and_is_as_likely_as_its_reverse(model, move):
    chains = chains_at(model)
    before = chains.moves.sample(4000)
    changed, proposals = chains.moves.propose(before, np.tile(np.array(move, float), (4000, 1)))
    after = before.replaced(changed, proposals, np.arange(len(changed)))
    old, new = (listed(model, chains.firing, each) for each in (before, after))
    assert_drawn_from(plain.shots(model), new)
    assert_reversible(old, new)


def test_swaps_carry_an_event_along_a_line_with_its_charge():
    model = line(5, [0.01] * 4)
    chains = chains_at(model)
    single = chains.moves.singles(np.zeros(1, np.int64))
    _, proposals = chains.moves.propose(single[np.zeros(500, int)], np.tile([0.0, 1, 30], (500, 1)))
    value = single.events[0, 1]
    assert set(map(tuple, proposals.events.tolist())) == set(product(range(4), [value, 5 - value]))


@settings(max_examples=30)
@given(odd_models(), st.sampled_from([0.0, 0.3, 0.9]))
def test_weights_lead_from_any_level_to_the_model(model, beta):
    chains = chains_at(model, beta)
    population = chains.moves.sample(4000)
    tempered = chains.log_chances(population)
    chains.go_to(Tempering.of(chains.firing).level(1.0))
    weights = np.exp(chains.log_chances(population) - tempered)
    shots, chances = listed(model, chains.firing, population), plain.shots(model)
    by_shot = dict(zip(shots, weights, strict=True))
    assert_drawn_from({shot: chances[shot] / weight for shot, weight in by_shot.items()}, shots)


def ladder(d):
    """Two lines joined by rungs, with a triangle and a fault on two edges."""
    edges = [{0: 1, 8: 1}, {1: 1, 8: 1}, {6: 1}, {7: 1}, {0: 1, 1: d - 1}, {2: 1, 3: d - 1}]
    edges += [{i: 1, i + 2: d - 1} for i in range(6)]
    faults = [(0.02 + 0.01 * i, [edge], None, -1) for i, edge in enumerate(edges)]
    faults.append((0.05, [{2: 1, 4: d - 1}, {2: 1, 5: d - 1}], None, -1))
    faults.append((0.05, [{6: 1}, {6: 1, 7: d - 1}], None, -1))
    return marked_model(d, 8, 1, faults)


@pytest.mark.parametrize("d", [2, 3, 5])
def test_a_sum_over_paths_is_that_over_the_listed_walks(d):
    model = ladder(d)
    chains = chains_at(model, 0.3)
    paths, shots = Paths.of(model, chains.firing, chains.effects), chains.moves.sample(10)
    empty, per_event = np.random.default_rng(1).random((2, paths.num_slots))
    per_stray = np.random.default_rng(2).random(paths.num_slots // d)
    assert plain.path_sum(paths, np.ones(paths.num_slots)) == pytest.approx(1)
    sums = PathSums(paths, chains.effects, empty, per_event, per_stray).sums(shots)
    for index, found in enumerate(sums):
        weights = empty.copy()
        for fault, *values in shots[np.array([index])].events.tolist():
            count = chains.firing.generators[fault]
            outcome = paths.outcome_starts[fault] + np.ravel_multi_index(
                values[:count], (d,) * count
            )
            for slot in filter(None, paths.outcome_slots[outcome]):
                weights[slot] += per_event[slot]
                weights.reshape(-1, d)[slot // d] += per_stray[slot // d]
        assert found == pytest.approx(plain.path_sum(paths, weights))


@pytest.mark.parametrize("model", [ladder(2), ladder(3), line(3, [0.3] * 5, table=[0.2, 0.7, 0.1])])
def test_planting_makes_each_shot_likelier_by_its_gain(model):
    chains = chains_at(model)
    paths = Paths.of(model, chains.firing, chains.effects)
    planting = Planting(paths, chains.effects, Tempering.of(chains.firing).level(1.0), 0.4)
    population = planting.planted(chains.moves.sample(40_000), chains.moves)
    shots, gains = listed(model, chains.firing, population), np.exp(planting.log_gains(population))
    each = [plain.outcomes(model, fault) for fault in range(model.num_faults)]
    chances = {
        shot: gain * math.prod(own[values] for own, values in zip(each, shot, strict=True))
        for shot, gain in dict(zip(shots, gains, strict=True)).items()
    }
    assert_drawn_from(chances, shots, total=40_000)


@pytest.mark.parametrize("move", ["replanting", "swap"])
@pytest.mark.parametrize("model", [ladder(3), line(4, [0.05] * 5, table=[0.2, 0.5, 0.2, 0.1])])
def test_a_move_under_a_cap_is_as_likely_as_its_reverse_at_a_later_level(model, move):
    chains = chains_at(model)
    chains.fails = lambda shots: np.ones(len(shots), bool)
    first, later = map(Tempering.of(chains.firing).level, (0.85, 1.0))
    paths = Paths.of(model, chains.firing, chains.effects)
    tilt = Tilt(Planting(paths, chains.effects, first, 0.3), cap=1.5)
    chains.go_to(first, tilt)
    drawn = chains.failures(50_000)
    logs = -chains.log_chances(drawn)
    chains.go_to(later, tilt)
    logs += chains.log_chances(drawn)
    before = drawn[np.flatnonzero(chains.moves.uniforms(len(drawn)) < np.exp(logs - logs.max()))]
    if move == "swap":
        after, _ = chains.moved(before, np.full(len(before), 2), np.ones(3))
    else:
        after = chains.replanted(before, 0.3)
    old, new = (listed(model, chains.firing, each) for each in (before, after))
    assert sum(one != other for one, other in zip(old, new, strict=True)) > 500
    assert_reversible(old, new)
    assert_reversible(before.sizes.tolist(), after.sizes.tolist())
    assert_reversible(*(tilt.logs(each).round().tolist() for each in (before, after)))


def test_no_walk_through_a_circuit_meets_two_slots_of_one_outcome():
    """The gain would count its event twice."""
    d = 3
    model = qudec.error_model(qudec.RotatedCode(5, d), qudec.CircuitNoise(1e-3, rounds=2))
    chains = chains_at(model)
    paths = Paths.of(model, chains.firing, chains.effects)
    pairs = {
        tuple(sorted(pair))
        for pair in (paths.outcome_slots // d)[paths.outcome_slots.all(axis=1)].tolist()
    }
    assert pairs
    for _, edges in plain.walks(paths.steps.tolist(), paths.chances):
        assert not pairs & set(product([edge for edge, _ in edges], repeat=2))
