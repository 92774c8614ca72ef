"""What a window commits: the errors of a solution that touch its early detectors."""

import numpy as np
import pytest
from uneven_models import soft_shots

import qudec
from qudec.decoders.relay import Relay

MODELS = {
    "qubits": (qudec.RotatedCode(3, 2), qudec.CircuitNoise(0.01)),
    "qutrits": (qudec.RotatedCode(5, 3), qudec.CircuitNoise(0.008, rounds=3)),
    "erasure": (qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.02, erasure=0.5)),
    "likely errors": (qudec.RotatedCode(5, 2), qudec.IndependentNoise(0.9)),
}


def assert_commits_a_solution(decoder, detectors, **priors):
    """With every detector early, the sum is the shot and the prediction."""
    model, count = decoder.model, decoder.model.num_detectors
    is_check = ~np.isin(np.arange(count), model.herald_detectors)
    whole = decoder.committed(detectors, np.ones(count, bool), **priors)
    assert (whole[:, :count] == detectors * is_check).all()
    # For a window, relay's first stage also decodes the sectors without an observable.
    agreement = (whole[:, count:] == decoder.predict_batch(detectors, **priors)).mean()
    assert agreement >= (0.97 if isinstance(decoder, Relay) else 1)
    is_early = np.cumsum(is_check) <= is_check.sum() // 3
    part = decoder.committed(detectors, is_early, **priors)
    assert (part[:, :count] == whole[:, :count])[:, is_early].all()
    assert (part != whole).any()
    assert not decoder.committed(detectors, np.zeros(count, bool), **priors).any()


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize("kind", MODELS)
def test_the_kernels_commit_a_solution_in_the_predicted_class(kind, name, effort):
    model = qudec.error_model(*MODELS[kind])
    detectors = model.sample(300, seed=1)[0]
    assert_commits_a_solution(qudec.make_decoder(name, model, effort=effort), detectors)


@pytest.mark.parametrize("name", ["auto", "relay", "exact"])
def test_what_is_committed_heeds_priors(name):
    model, detectors, _, (faults, chances) = soft_shots(3, 20 if name == "exact" else 300)
    chances[::7] = chances[::7, :, ::-1]  # whose likeliest value is not 0
    assert_commits_a_solution(qudec.make_decoder(name, model), detectors, priors=(faults, chances))
