"""The kernels of splitting, against a list of every shot."""

from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import splitting as plain
from rare_chains import assert_drawn_from, assert_reversible, chains_at, listed
from rare_models import line, marked_model

from qudec.sampling.rare_failures.tempering import Tempering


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


@settings(max_examples=30)
@given(odd_models())
def test_shots_have_the_models_chances_and_effects(model):
    chains = chains_at(model)
    population = chains.moves.sample(3000)
    shots = listed(model, chains.active, population)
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
    old, new = (listed(model, chains.active, each) for each in (before, after))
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
    tempered = chains.moves.log_chances(population)
    chains.go_to(Tempering(chains.active).level(1.0))
    weights = np.exp(chains.moves.log_chances(population) - tempered)
    shots, chances = listed(model, chains.active, population), plain.shots(model)
    by_shot = dict(zip(shots, weights, strict=True))
    assert_drawn_from({shot: chances[shot] / weight for shot, weight in by_shot.items()}, shots)
