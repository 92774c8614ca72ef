"""The trellis against its plain version, and against the exact sum."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from error_models import distribution, physical_models, small_models
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import trellis as plain
from small_models import model_of

import qudec
from qudec.decoders.trellis._trellis import Trellis
from qudec.decoders.trellis.families import Families
from qudec.decoders.trellis.tables import TrellisTables
from qudec.decoders.trellis.tuning import Budget
from qudec.models.heralds import given_heralds
from qudec.support.native.vectors import instruction_set

UNPRUNED = Budget(listed=1e3, width=200, states=2000)


def trellis_of(model, budget):
    return Trellis(TrellisTables(given_heralds(model)), budget, instruction_set())


def drawn(model, seed):
    """A shot, and the effects of the error behind it as a guess."""
    rng, effects = np.random.default_rng(seed), []
    total = np.zeros(model.num_detectors + model.num_observables, dtype=int)
    for q, (herald, chances) in zip(model.probabilities, plain.outcomes_of(model), strict=True):
        if herald < 0 or rng.random() < q:
            weights = np.array(list(chances.values()))
            effect = list(chances)[rng.choice(len(weights), p=weights / weights.sum())]
            effects.append({target: value for target, value in enumerate(effect) if value})
            total += effect
            total[herald] += herald >= 0
    return total[: model.num_detectors] % model.dimension, effects


def assert_same_odds(found, expected, tolerance):
    """Classes with next to no chance may be missing from either."""
    for key in found.keys() | expected.keys():
        share = expected.get(key, 0) / max(expected.values())
        assert np.exp(found.get(key, -np.inf)) == pytest.approx(share, rel=tolerance, abs=1e-12)


@settings(max_examples=150)
@given(small_models() | physical_models(), st.integers(0, 10**6))
def test_with_nothing_pruned_it_equals_the_exact_sum(model, seed):
    shot, guess = drawn(model, seed)
    exact = dict(np.ndenumerate(distribution(model)[tuple(shot)]))
    assert_same_odds(trellis_of(model, UNPRUNED).log_odds(shot, guess), exact, 2e-3)


@pytest.mark.parametrize("d", [2, 3, 4, 6])
def test_pooled_families_have_the_odds_of_all_their_faults(d):
    model = qudec.error_model(qudec.RotatedCode(2, d), qudec.CircuitNoise(0.01))
    expected, found = defaultdict(float), defaultdict(float)
    for _, chances in plain.outcomes_of(model):
        nothing = chances.pop(min(chances))
        for effect, chance in chances.items():
            expected[effect] += chance / nothing
    families = Families.of(model, most_pooled_chance=1)

    def effects(part):
        local = families.shapes[families.shape_of[part]].effects
        whole = np.zeros((len(local), model.num_detectors + 1), dtype=int)
        whole[:, families.targets[slice(*families.target_starts[part : part + 2])]] = local
        return whole

    for parts, odds in zip(families.parts, families.odds, strict=True):
        for first, second in product(*map(effects, parts)):
            found[tuple(((first + second) % d).tolist())] += odds
    assert found == pytest.approx(expected)
    assert (families.faults == -1).all()


@settings(max_examples=12)
@given(
    st.sampled_from([2, 3, 5]),
    st.sampled_from([qudec.PhenomenologicalNoise(0.04), qudec.DepolarizingNoise(0.1)]),
    st.integers(0, 10**6),
)
def test_the_sweep_sums_its_shortlist_as_the_plain_one_does(d, noise, seed):
    model = qudec.error_model(qudec.RotatedCode(4, d), noise)
    shot, guess = drawn(model, seed)
    trellis = trellis_of(model, replace(UNPRUNED, listed=3, states=50_000))
    found = trellis.log_odds(shot, guess)
    outcomes = [outcome[:3] for outcome in trellis.last_outcomes()]
    assert_same_odds(found, plain.class_odds(outcomes, shot, d, model.num_observables), 5e-3)


def chain(d, rates):
    """A repetition code whose first fault changes the observable."""
    count = len(rates) - 1
    edges = [
        {0: 1, count: 1},
        *({u: d - 1, u + 1: 1} for u in range(count - 1)),
        {count - 1: d - 1},
    ]
    return model_of(d, count, 1, [(q, [edge]) for q, edge in zip(rates, edges, strict=True)])


@given(st.integers(0, 10**6))
def test_on_a_chain_the_beliefs_are_exact_and_few_detectors_are_open(seed):
    model = chain(2, np.random.default_rng(seed).uniform(0.7, 0.99, 16))
    shot, guess = drawn(model, seed)
    trellis = trellis_of(model, replace(UNPRUNED, sweeps=12, background=1e-9, memory=0))
    flipped = np.exp(trellis.log_odds(shot, guess)[(1,)])
    flipped /= flipped + np.exp(trellis.log_odds(shot, guess)[(0,)])
    outcomes = trellis.last_outcomes()
    assert [chance for effect, *_, chance in outcomes if 15 in effect] == pytest.approx(
        [flipped], abs=1e-3
    )
    assert plain.most_open(outcomes, 15) <= 2


@pytest.mark.parametrize("d", [17, 7919])
def test_at_large_d_it_finds_the_charges_that_a_shot_needs(d):
    model = chain(d, [0.01] * 3)
    shot, wrong_guess = [5, 0], [{0: 5, 1: d - 5}, {1: 5}]
    found = trellis_of(model, Budget()).log_odds(shot, wrong_guess)
    assert found[(5,)] == 0
    assert found[(0,)] == pytest.approx(np.log(0.01 / d / (1 - 0.01 + 0.01 / d)), abs=0.01)


@given(st.sampled_from([2, 3, 19]), st.integers(0, 10**6))
def test_the_guess_survives_the_least_budget(d, seed):
    model = qudec.error_model(qudec.RotatedCode(7, d), qudec.IndependentNoise(0.2))
    shot, guess = drawn(model, seed)
    budget = Budget(listed=0, width=0, least_states=1, states=1)
    guessed = sum(effect.get(model.num_detectors, 0) for effect in guess) % d
    assert (guessed,) in trellis_of(model, budget).log_odds(shot, guess)


def test_a_shot_with_too_many_open_detectors_is_given_up():
    wide = dict.fromkeys(range(3001), 1)
    model = model_of(2, 3000, 1, [(0.1, [wide])])
    assert trellis_of(model, Budget()).log_odds([1] * 3000, [wide]) is None
