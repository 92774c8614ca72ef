"""The odds of rivals, and excursions that start where those are high."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import splitting as plain
from rare_chains import injection_of
from rare_models import marked_model

import qudec
from qudec.sampling.method import Method
from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.excursions import Excursions
from qudec.sampling.rare_failures.failure_check import FailureCheck
from qudec.sampling.rare_failures.interval import combined
from qudec.sampling.rare_failures.population import Population
from qudec.sampling.rare_failures.rivals import Rivals, rival_weights
from qudec.sampling.rare_failures.run_store import RunStore
from qudec.sampling.rare_failures.splitter import Run, Splitter
from qudec.sampling.rare_failures.stopping import ScreenedStoppingRule, StoppingRule, surpluses
from qudec.sampling.store.shards import Point
from qudec.support.native.vectors import INSTRUCTION_SETS


def hinted_line(d, n, q):
    """Fault i lies on edge i, and fault n + i may also light a detector of that edge's own."""
    edges = [{0: 1, 2 * n - 1: 1}, *({i: d - 1, i + 1: 1} for i in range(n - 2)), {n - 2: d - 1}]
    alone = [(q * (1 + i / 4), [edge], None, -1) for i, edge in enumerate(edges)]
    hinting = [(2 * q, [edge, {n - 1 + i: 1}], None, -1) for i, edge in enumerate(edges)]
    return marked_model(d, 2 * n - 1, 1, alone + hinting)


def paths_of(model):
    chains, injection = injection_of(model)
    return chains, injection.paths


@settings(max_examples=8)
@given(st.sampled_from([2, 3, 4]), st.integers(0, 1000))
def test_the_odds_are_those_of_the_listed_walks(d, seed):
    chains, paths = paths_of(hinted_line(d, 5, 0.1))
    chains.moves.start((seed, 2, 3, 4))
    shots, weights = chains.moves.sample(35), rival_weights(paths)
    for index, found in enumerate(Rivals(paths, chains.effects).log_odds(shots)):
        slots = weights.empty + sum(plain.parts(paths, shots[np.array([index])], weights))
        terms = [math.prod(slots[walk]) for _, walk in plain.slotted_walks(paths)]
        assert math.exp(found) == pytest.approx(sum(terms) / (d - 1))


def test_a_hint_helps_a_rival_beside_it_and_gives_away_an_error_under_it():
    chains, paths = paths_of(hinted_line(2, 5, 1e-4))
    number = np.argsort(chains.active.faults)
    events = [[number[2], 1, 0], [number[7], 1, 1], [number[7], 0, 1]]
    shots = Population(np.array([0, 0, 1, 2, 3]), np.array(events, np.int32))
    empty, error, hinted_error, hint = Rivals(paths, chains.effects).log_odds(shots)
    assert empty + 5 < hint < hinted_error < error - 3


def test_every_instruction_set_gives_the_same_odds(monkeypatch):
    model = qudec.error_model(qudec.RotatedCode(5, 3), qudec.CircuitNoise(3e-3, rounds=2))
    chains, paths = paths_of(model)
    shots, found = chains.moves.sample(50), set()
    for name in INSTRUCTION_SETS:
        monkeypatch.setenv("QUDEC_VECTORS", name)
        found.add(Rivals(paths, chains.effects).log_odds(shots).tobytes())
    assert len(found) == 1


@pytest.mark.parametrize("sign", [1, -1], ids=["helps", "misleads"])
def test_excursions_meet_the_exact_rate_whatever_the_screen_does(sign):
    model = hinted_line(2, 5, 2e-3)
    decoder = qudec.make_decoder("belief-cluster", model)
    chains, injection = injection_of(model)
    chains.fails = FailureCheck(model, decoder, chains.effects).fails
    rate, rivals = plain.failure_rate(model, decoder), Rivals(injection.paths, chains.effects)
    log_cap = -math.log(rate) - 2
    drawn = injection.with_gains(injection.injected(chains.moves.sample(2000), chains.moves))
    surplus = surpluses(rivals, drawn, log_cap)[abs(drawn.log_gains - log_cap) < 3]
    stopping = ScreenedStoppingRule(log_cap, rivals, surplus.mean(), sign * surplus.std())
    assert np.ptp(stopping.chances(drawn)) > 0.5
    found = Excursions(chains, injection, stopping, draws=60_000).estimate()
    assert found.lineages > 50
    assert found.rate == pytest.approx(rate, rel=3.5 / math.sqrt(found.lineages), abs=0)


class Coin:
    """Spoils a third of the predictions where many detectors are lit, whatever the odds."""

    def __init__(self, model):
        self._decoder = qudec.make_decoder("belief-cluster", model)
        self._keys = np.random.default_rng(1).integers(1000, size=model.num_detectors)

    def predict_batch(self, detectors):
        is_changed = ((detectors != 0).sum(axis=1) > 6) & (detectors @ self._keys % 3 == 0)
        return (self._decoder.predict_batch(detectors) + is_changed[:, None]) % 2


@pytest.fixture
def at_any_size(monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_SCREENED_EDGES", 0)


@pytest.mark.usefixtures("at_any_size")
@pytest.mark.parametrize(
    ("noise", "decoder", "stopping"),
    [
        (qudec.DepolarizingNoise(1e-4), None, ScreenedStoppingRule),
        (qudec.DepolarizingNoise(1e-4), Coin, StoppingRule),
        (qudec.ShiftNoise(1e-4), None, StoppingRule),
    ],
)
def test_only_a_decoder_whose_failures_have_strong_rivals_gets_a_screen(noise, decoder, stopping):
    model = qudec.error_model(qudec.RotatedCode(9, 2), noise)
    decoder = decoder(model) if decoder else qudec.make_decoder("belief-cluster", model)
    assert type(Splitter(model, decoder, seed=1).plan.stopping) is stopping


@pytest.mark.parametrize(("size", "is_screened"), [(5, False), (7, True)])
def test_a_stored_run_says_whether_it_was_screened(tmp_path, monkeypatch, size, is_screened):
    monkeypatch.setattr(tuning, "MOST_DRAWS", 5000)
    method = Method.create("belief-cluster", code="rotated", noise="circuit")
    store = RunStore(tmp_path, method, Point(2, size, 2e-4, 1), runs=1)
    store.write(0, made := store.simulate(0))
    assert made.run.is_screened == is_screened
    assert store.load().counted[0].run == made.run


def test_screened_runs_must_be_many_however_many_lineages_they_have():
    """At depolarizing d = 2, L = 7, p = 1e-4, sets of four with 224 covered in 38% of the draws."""
    runs = [Run(1e-13 * (1 + number % 2 / 10), 4, 0, 224, True) for number in range(16)]
    assert (combined(runs[1:]).status, combined(runs).status) == ("too few runs", "ok")


@pytest.mark.usefixtures("at_any_size")
def test_a_screen_finds_more_failures_for_each_shot_decoded(monkeypatch):
    model = qudec.error_model(qudec.RotatedCode(7, 3), qudec.CircuitNoise(3e-4, rounds=2))
    decoder, successes = qudec.make_decoder("belief-cluster", model), []
    for separation in (tuning.LEAST_SEPARATION, math.inf):
        monkeypatch.setattr(tuning, "LEAST_SEPARATION", separation)
        plan = Splitter(model, decoder, seed=1).plan
        chains, injection = plan.chains, plan.injection
        drawn = injection.with_gains(injection.injected(chains.moves.sample(8000), chains.moves))
        at_cap = drawn[np.flatnonzero(abs(plan.stopping.heights(drawn)) < 1)]
        successes.append(
            np.average(chains.fails(at_cap.shots), weights=plan.stopping.chances(at_cap))
        )
    assert successes[0] > 1.8 * successes[1]
