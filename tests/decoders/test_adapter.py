"""Which classes take which models, and how their shots are counted."""

from dataclasses import dataclass

import numpy as np
import pytest

import qudec
from qudec.decoders.adapter import Adapter
from qudec.decoders.belief_cluster import BeliefCluster
from qudec.decoders.takes import Takes
from qudec.models.setting import Setting
from qudec.sampling.counting import make_counter

TORUS = Setting(qudec.ToricCode(4, 3), qudec.IndependentNoise(0.2))
PATCH = Setting(qudec.RotatedCode(3, 3), qudec.PhenomenologicalNoise(0.1))
FROM_TEXT = Setting.of(qudec.ErrorModel.from_text(PATCH.model.to_text()))


class Bare:
    def __init__(self, model, guess=0):
        self.width, self.guess = model.num_observables, guess

    def predict_batch(self, detectors):
        return np.full((len(detectors), self.width), self.guess)


class Derived(qudec.Decoder):
    def predict_batch(self, detectors):
        return np.zeros((len(detectors), self.model.num_observables), dtype=int)


class Wrapping(BeliefCluster):
    def predict_batch(self, detectors):
        return 0 * super().predict_batch(detectors)


class Correcting(BeliefCluster):
    def decode_batch(self, syndromes):
        return super().decode_batch(syndromes)


@pytest.mark.parametrize("setting", [TORUS, PATCH, FROM_TEXT])
@pytest.mark.parametrize("kind", [Bare, Derived, Wrapping])
def test_a_class_with_predict_batch_takes_any_model_and_is_asked(kind, setting):
    Adapter("mine", kind).check(setting)
    count = make_counter(Adapter("mine", kind).build(setting, {}), setting)
    assert count(1, 0, 0, 200) == setting.model.sample(200, seed=1)[1].any(axis=1).sum() > 0


def test_predictions_out_of_range_stop_the_count():
    count = make_counter(Adapter("mine", Bare).build(PATCH, {"guess": 3}), PATCH)
    with pytest.raises(ValueError, match="Bare returned unusable predictions"):
        count(1, 0, 0, 5)


@pytest.mark.parametrize("name", ["hdrg", "enhanced-hdrg", "sdrg", "worm"])
def test_a_decoder_of_the_torus_takes_its_model_and_refuses_another(name):
    detectors, _ = TORUS.model.sample(5, seed=1)
    decoder = qudec.make_decoder(name, TORUS.model)
    classes = TORUS.code.logical_class(decoder.decode_batch(detectors))
    assert (decoder.predict_batch(detectors) == classes).all()
    for arguments in ([PATCH.model], [PATCH.code, PATCH.noise], [FROM_TEXT.model]):
        with pytest.raises(ValueError, match="Use belief-cluster"):
            qudec.make_decoder(name, *arguments)


def test_an_inherited_predict_batch_may_not_bypass_a_subclass():
    with pytest.raises(ValueError, match="must define predict_batch"):
        Adapter("mine", Correcting).check(PATCH)


def test_corrections_and_priors_are_refused_off_the_torus():
    with pytest.raises(ValueError, match="predict_batch"):
        qudec.make_decoder("belief-cluster", PATCH.model).decode_batch(np.zeros((1, 16), int))
    with pytest.raises(ValueError, match="give them to predict_batch"):
        qudec.make_decoder("belief-cluster", PATCH.model, priors=np.ones((9, 3)) / 3)


def test_recorded_options_on_the_torus_are_those_of_format_1():
    assert Adapter("mine", BeliefCluster).recorded_options({}, on_torus=True) == {
        "sweeps": 20,
        "priors": None,
    }
    assert Adapter("mine", Bare).recorded_options({}, on_torus=False) == {"guess": 0}


def test_a_users_declaration_is_kept_to():
    class Declared(Bare):
        takes = Takes(prime_dimension=True)

    with pytest.raises(ValueError, match="only a prime dimension; got 4"):
        Adapter("mine", Declared).check(Setting(qudec.RotatedCode(3, 4), PATCH.noise))


def test_an_option_of_the_noise_takes_a_model_off_the_torus_decoders():
    @dataclass(frozen=True)
    class Leaky(qudec.IndependentNoise):
        leakage: float = 0.0

    assert Setting(TORUS.code, Leaky(0.1)).is_toric_code_capacity
    assert Leaky(0.1, 0.5).own_sampler(TORUS.code, 1, 0) is None
    with pytest.raises(ValueError, match="takes only the toric code with independent noise"):
        qudec.make_decoder("hdrg", TORUS.code, Leaky(0.1, leakage=0.5))
