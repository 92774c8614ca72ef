"""Fast decoders and threshold studies for qudit codes.

>>> import qudec
>>> code = qudec.ToricCode(size=16, dimension=3)
>>> noise = qudec.IndependentNoise(p=0.01)
>>> errors = noise.sample(code, shots=100, seed=1)
>>> corrections = qudec.make_decoder("hdrg", code, noise).decode_batch(code.syndrome(errors))
>>> bool((code.logical_class(errors) == code.logical_class(corrections)).all())
True
"""

from qudec.code import (
    BicycleCode,
    ColourCode,
    CSSCode,
    PlanarCode,
    RotatedCode,
    ToricCode,
    XZZXCode,
)
from qudec.decoders.base import Decoder
from qudec.decoders.registry import decoder_names, make_decoder
from qudec.decoders.relay.distance import lightest_logical_error
from qudec.decoders.sinter_adapter import sinter_decoders
from qudec.decoders.takes import Takes
from qudec.models.hashing import hashing_threshold
from qudec.models.model import ErrorModel
from qudec.models.registry import error_model
from qudec.noise import (
    BiasedNoise,
    CircuitNoise,
    DecoherenceNoise,
    DepolarizingNoise,
    IndependentNoise,
    PauliNoise,
    PhenomenologicalNoise,
    ShiftNoise,
)

__version__ = "0.2.0"

__all__ = [
    "BiasedNoise",
    "BicycleCode",
    "CSSCode",
    "CircuitNoise",
    "ColourCode",
    "Decoder",
    "DecoherenceNoise",
    "DepolarizingNoise",
    "ErrorModel",
    "IndependentNoise",
    "PauliNoise",
    "PhenomenologicalNoise",
    "PlanarCode",
    "RotatedCode",
    "ShiftNoise",
    "Takes",
    "ToricCode",
    "XZZXCode",
    "decoder_names",
    "error_model",
    "hashing_threshold",
    "lightest_logical_error",
    "make_decoder",
    "sinter_decoders",
]
