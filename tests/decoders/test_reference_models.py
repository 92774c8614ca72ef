"""Points from an independent C++ implementation of the same models and decoder."""

import math

import pytest

import qudec
from qudec.models.registry import make_code, make_noise

# code, noise, d, L, p, detectors, the exact mean share of detection events, shots, failures
POINTS = [
    ("rotated", "independent", 3, 15, 0.12, 112, 0.3469, 40000, 3061),
    ("rotated", "independent", 7, 15, 0.19, 112, 0.51699, 40000, 5999),
    ("rotated", "independent", 6, 9, 0.17, 40, 0.46008, 40000, 5699),
    ("rotated", "depolarizing", 2, 15, 0.15, 224, 0.2808, 40000, 4820),
    ("rotated", "depolarizing", 3, 15, 0.21, 224, 0.41957, 40000, 7529),
    ("rotated", "depolarizing", 7, 15, 0.28, 224, 0.6074, 20000, 4929),
    ("toric", "phenomenological", 2, 8, 0.025, 576, 0.11837, 20000, 587),
    ("toric", "phenomenological", 3, 8, 0.04, 576, 0.18496, 20000, 886),
    ("toric", "phenomenological", 7, 8, 0.065, 576, 0.28958, 10000, 455),
    ("rotated", "phenomenological", 3, 9, 0.035, 400, 0.15674, 20000, 768),
    ("rotated", "phenomenological", 5, 9, 0.05, 400, 0.21898, 20000, 1025),
    ("rotated", "circuit", 2, 7, 0.008, 336, 0.11358, 40000, 1230),
    ("rotated", "circuit", 3, 5, 0.01, 120, 0.15186, 40000, 1760),
    ("rotated", "circuit", 3, 7, 0.006, 336, 0.1038, 80000, 308),
    ("rotated", "circuit", 4, 5, 0.01, 120, 0.16441, 40000, 1364),
    ("rotated", "circuit", 5, 7, 0.012, 336, 0.21776, 20000, 713),
    ("rotated", "circuit", 7, 5, 0.012, 120, 0.21244, 20000, 755),
]


@pytest.mark.parametrize("point", POINTS, ids=lambda point: "-".join(map(str, point[:5])))
def test_the_lit_share_agrees_and_we_fail_no_more_often(point):
    code, noise, d, size, p, num_detectors, lit_share, their_shots, their_failures = point
    model = qudec.error_model(make_code(code, size, d), make_noise(noise, p))
    assert model.num_detectors == num_detectors
    assert model.lit_shares().mean() == pytest.approx(lit_share, abs=6e-6)

    shots = their_shots // 5
    detectors, observables = model.sample(shots, seed=2013)
    lit = (detectors != 0).mean(axis=1)
    assert lit.mean() == pytest.approx(lit_share, abs=4 * lit.std() / math.sqrt(shots))
    predictions = qudec.make_decoder("belief-cluster", model, effort=0).predict_batch(detectors)
    theirs = their_failures / their_shots
    error = math.sqrt(theirs * (1 - theirs) * (1 / shots + 1 / their_shots))
    assert (predictions != observables).any(axis=1).mean() <= theirs + 4 * error
