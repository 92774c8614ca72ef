"""Fast decoders and threshold studies for qudit codes.

>>> import qudec
>>> code = qudec.ToricCode(size=16, dimension=3)
>>> noise = qudec.IndependentNoise(p=0.01)
>>> errors = noise.sample(code, shots=100, seed=1)
>>> corrections = qudec.make_decoder("hdrg", code, noise).decode_batch(code.syndrome(errors))
>>> bool((code.logical_class(errors) == code.logical_class(corrections)).all())
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qudec.decoders.base import Decoder
from qudec.decoders.registry import decoder_names, make_decoder
from qudec.decoders.relay.distance import lightest_logical_error
from qudec.decoders.sinter_adapter import sinter_decoders
from qudec.decoders.takes import Takes
from qudec.decoders.window.stream import Stream
from qudec.models.circuits.circuit import Circuit
from qudec.models.codes.bicycle import BicycleCode
from qudec.models.codes.colour import ColourCode
from qudec.models.codes.css import CSSCode
from qudec.models.codes.planar import PlanarCode
from qudec.models.codes.rotated import RotatedCode
from qudec.models.codes.toric import ToricCode
from qudec.models.codes.xzzx import XZZXCode
from qudec.models.hashing import hashing_threshold
from qudec.models.model import ErrorModel
from qudec.models.noise.circuit import CircuitNoise
from qudec.models.noise.decoherence import DecoherenceNoise
from qudec.models.noise.depolarizing import DepolarizingNoise
from qudec.models.noise.independent import IndependentNoise
from qudec.models.noise.phenomenological import PhenomenologicalNoise
from qudec.models.noise.tabled import BiasedNoise, PauliNoise, ShiftNoise
from qudec.models.registry import error_model, memory_circuit
from qudec.sampling.rare_failures.estimate import rare_failure_rate

if TYPE_CHECKING:
    from qudec.analysis.budget import error_budget
    from qudec.analysis.suppression.any_table import fit_lambda

__version__ = "0.4.0"

__all__ = [
    "BiasedNoise",
    "BicycleCode",
    "CSSCode",
    "Circuit",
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
    "Stream",
    "Takes",
    "ToricCode",
    "XZZXCode",
    "decoder_names",
    "error_budget",
    "error_model",
    "fit_lambda",
    "hashing_threshold",
    "lightest_logical_error",
    "make_decoder",
    "memory_circuit",
    "rare_failure_rate",
    "sinter_decoders",
]

_NEED_PANDAS = {
    "error_budget": "qudec.analysis.budget",
    "fit_lambda": "qudec.analysis.suppression.any_table",
}


def __getattr__(name: str) -> Any:
    """Every job imports this module, and few need pandas, which is slow to import."""
    if name not in _NEED_PANDAS:
        raise AttributeError(f"module 'qudec' has no attribute {name!r}")
    return getattr(import_module(_NEED_PANDAS[name]), name)
