"""The intervals hold the truth about 95 times in 100."""

import math

import numpy as np
import pytest

from qudec.support.intervals import paired_ratio, rate_interval


@pytest.mark.parametrize("means", [(295, 41, 67), (20, 2, 5), (0, 30, 10), (5, 0, 40)])
def test_the_paired_interval_covers_the_true_ratio(means):
    truth = (means[0] + means[1]) / (means[0] + means[2])
    draws = np.random.default_rng(1).poisson(means, (1000, 3)).tolist()
    found = [paired_ratio(both + only, both + other, both) for both, only, other in draws]
    assert 0.93 < np.mean([each.low <= truth <= each.high for each in found]) < 0.98


def test_pairing_shows_a_difference_that_independent_samples_would_not():
    assert paired_ratio(336, 362, both=295).high < 1 < paired_ratio(336, 362, both=0).high


def test_counts_at_their_ends_give_honest_intervals():
    same = paired_ratio(50, 50, both=50)
    assert same.low == pytest.approx(1 / same.high)
    assert 0.9 < same.low < 0.95
    assert paired_ratio(0, 10, 0)[:2] == (0, 0)
    assert paired_ratio(10, 0, 0).low == pytest.approx(1 / paired_ratio(0, 10, 0).high)
    assert all(map(math.isnan, [*paired_ratio(0, 0, 0), *rate_interval(0, 0)]))
    assert rate_interval(0, 100)[:2] == (0, 0)
