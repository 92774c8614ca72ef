import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pytest
from scipy.special import expit

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.threshold import fit_threshold
from qudec.sampling.method import Method
from qudec.sampling.window.auto import POINTS_PER_SIZE, find_window, pilot_shots
from qudec.sampling.window.scale import Scale


@dataclass
class KnownCurves:
    """A method without a lattice, which tallies the shots that it is asked for."""

    threshold: float
    height: float = -0.5
    smallest: int = 2
    spent: Counter = field(default_factory=Counter)

    def allows(self, size, dimension):
        return size >= self.smallest

    def detectors(self, size, dimension):
        return size**2

    def scale(self, size, dimension):
        return Scale((1 - 1 / dimension) / 5, 1 - 1 / dimension)

    def saturation(self, size, dimension):
        return 1 - 1 / dimension**2

    def count(self, *, size, dimension, p, seed, shots, shard):
        if size < self.smallest:
            raise ValueError("too small")
        self.spent[size] += shots
        logit = self.height + 1.2 * size**0.62 * math.log(p / self.threshold) + 2 / size
        random = np.random.default_rng([seed, size, shard, round(p * 1e9)])
        return random.binomial(shots, self.saturation(size, dimension) * expit(logit))


def simulate(method, dimension, window, shots):
    points = [(size, p) for size, rates in window.rates.items() for p in rates]
    failures = [
        method.count(size=size, dimension=dimension, p=p, seed=1, shots=shots) for size, p in points
    ]
    return *zip(*points, strict=True), shots, failures


@pytest.mark.parametrize("sizes", [(8, 16), (16, 32, 64), (128, 512, 2048)])
@pytest.mark.parametrize(
    ("threshold", "dimension", "height"), [(0.01, 2, -1.5), (0.08, 2, -1), (0.4, 7919, 1)]
)
def test_every_size_has_points_on_both_sides_of_the_threshold(threshold, dimension, height, sizes):
    for seed in range(5):
        window = find_window(KnownCurves(threshold, height), dimension, sizes, seed)
        assert window.status == "ok"
        for rates in window.rates.values():
            assert len(set(rates)) == POINTS_PER_SIZE
            assert 0 < rates[0] < threshold < rates[-1] < 1


def test_the_pilot_keeps_to_its_budget_which_is_small_at_large_sizes():
    method, sizes = KnownCurves(0.1), (512, 1024, 2048)
    find_window(method, 3, sizes, seed=1)
    budget = pilot_shots(sizes, detectors=2048**2)
    assert all(method.spent[size] == budget[size] for size in sizes)
    study = sum(POINTS_PER_SIZE * 200 * size**2 for size in sizes)
    assert sum(shots * size**2 for size, shots in method.spent.items()) < study / 8


def test_a_size_that_the_method_refuses_matters_only_if_the_study_has_it():
    assert find_window(KnownCurves(0.1, smallest=16), 3, [16, 32], seed=1).status == "ok"
    with pytest.raises(ValueError, match="too small"):
        find_window(KnownCurves(0.1, smallest=16), 3, [8, 32], seed=1)


def test_the_window_ignores_the_order_and_repeats_of_sizes():
    method = Method.create(decoder="hdrg")
    assert find_window(method, 3, [16, 8, 16], 1).rates == find_window(method, 3, [8, 16], 1).rates


def test_saturation_at_three_quarters_never_draws_the_qubit_window_away():
    for seed in range(10):
        rates = find_window(Method.create(decoder="hdrg"), 2, [8, 16, 32], seed).rates[32]
        assert 0.06 < rates[0] < 0.084 < rates[-1] < 0.11


@pytest.mark.parametrize(
    ("subject", "dimension", "expected"),
    [
        ({"decoder": "hdrg"}, 2, 0.084),
        ({"decoder": "hdrg"}, 7919, 0.18),
        ({"decoder": "enhanced-hdrg"}, 7919, 0.305),
        ({"measure": "percolation"}, 3, 0.273),
    ],
)
def test_a_real_kernels_window_leads_to_its_threshold(subject, dimension, expected):
    method = Method.create(**subject)
    window = find_window(method, dimension, [8, 16, 32], seed=1)
    fit = fit_threshold(*simulate(method, dimension, window, shots=2000))
    assert fit.threshold == pytest.approx(expected, abs=0.008)


def test_qubit_percolation_gets_a_broad_window_and_no_threshold():
    method = Method.create(measure="percolation")
    window = find_window(method, 2, [8, 16, 32], seed=1)
    assert window.status == "no crossing"
    assert window.rates[32][0] < 0.5 < window.rates[32][-1]
    with pytest.raises(NoThreshold, match="no crossing"):
        fit_threshold(*simulate(method, 2, window, shots=500))
