"""The kinds of noise, under a short import path."""

from qudec.models.noise.base import Noise
from qudec.models.noise.circuit import CircuitNoise
from qudec.models.noise.decoherence import DecoherenceNoise
from qudec.models.noise.depolarizing import DepolarizingNoise
from qudec.models.noise.independent import IndependentNoise
from qudec.models.noise.phenomenological import PhenomenologicalNoise
from qudec.models.noise.tabled import BiasedNoise, PauliNoise, ShiftNoise

__all__ = [
    "BiasedNoise",
    "CircuitNoise",
    "DecoherenceNoise",
    "DepolarizingNoise",
    "IndependentNoise",
    "Noise",
    "PauliNoise",
    "PhenomenologicalNoise",
    "ShiftNoise",
]
