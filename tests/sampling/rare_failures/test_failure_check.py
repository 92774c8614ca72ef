"""Verdicts that are remembered equal those that the decoder gives."""

import pytest

import qudec
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.tempering import Tempering
from qudec.support.streams import stream_key


class WithoutKernel:
    def __init__(self, decoder):
        self.predict_batch = decoder.predict_batch


@pytest.mark.parametrize("d", [2, 3])
def test_a_small_models_repeated_shots_get_the_decoders_verdicts(d):
    model = qudec.error_model(qudec.ColourCode(3, d), qudec.DepolarizingNoise(0.2))
    decoder = qudec.make_decoder("relay", model)
    remembering, asking = Chains(model, decoder), Chains(model, WithoutKernel(decoder))
    remembering.go_to(Tempering(remembering.active).level(1))
    remembering.moves.start(stream_key(1, "test", 0))
    for _ in range(3):
        shots = remembering.moves.sample(300)
        fails = remembering.fails(shots)
        assert 0 < fails.sum() < len(shots)
        assert fails.tolist() == asking.fails(shots).tolist()
