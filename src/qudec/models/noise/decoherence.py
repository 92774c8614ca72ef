"""The same hardware at every d: the lowest d levels of an oscillator, with one T₁ and one T_φ."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from qudec.models.codes.base import Code
from qudec.models.fault_tables import Table, convolved, require_table_dimension
from qudec.models.noise.base import Channels, ratio
from qudec.models.noise.circuit import MemoryNoise

MOST_DEPHASING_RATIO = 1e6
_TERMS = 16  # of the exponential's series, at a total rate under 1/2


@dataclass(frozen=True)
class DecoherenceNoise(MemoryNoise):
    """Every qudit decays and dephases before each step of the circuit, under Pauli twirling.

    A round's steps are the Fourier gates, each layer of SUM gates, the inverse Fourier gates, and
    measuring with resetting. The data suffers once more before its readout.

    Args:
        p: The time of a step over T₁.
        rounds: The number of noisy rounds. The default is the code's distance.
        basis: The logical basis that the memory keeps, "z" or "x".
        dephasing_ratio: T₁/T_φ.
        erasure: Must stay 0.

    >>> DecoherenceNoise(p=0.004).error_rates(dimension=2).round(6).tolist()
    [[0.0, 0.002], [0.001, 0.001]]
    """

    _: KW_ONLY
    dephasing_ratio: float = 1.0

    name = "decoherence"
    faults_per_detector = 30
    has_tables = True

    def __post_init__(self) -> None:
        super().__post_init__()
        dephasing = ratio("dephasing_ratio", self.dephasing_ratio, MOST_DEPHASING_RATIO)
        object.__setattr__(self, "dephasing_ratio", dephasing)
        if self.erasure:
            raise ValueError("decoherence noise erases nothing: leave `erasure` out.")

    def error_rates(self, dimension: int) -> Table:
        """The Poisson rate of each X^a Z^b in one step: |tr(P†J)|²/d² for each jump operator J.

        Those are √p·a for the decay, and √(2·p·dephasing_ratio)·n for the dephasing. The
        result has shape (d, d), for d = `dimension`.
        """
        require_table_dimension(dimension)
        levels, rates = np.arange(dimension), np.zeros((dimension, dimension))
        rates[-1] = np.abs(np.fft.fft(np.sqrt(levels))) ** 2
        rates[0, 1:] = 2 * self.dephasing_ratio * np.abs(np.fft.fft(levels)[1:]) ** 2
        return rates * self.p / dimension**2

    def step_chances(self, dimension: int) -> Table:
        """The chance that all the errors of one step multiply to X^a Z^b: shape (d, d).

        This is the exponential of the rates, as a series of positive terms and then by squaring,
        so that the smallest chances keep their precision. d is the `dimension`.
        """
        rates = self.error_rates(dimension)
        squarings = max(math.frexp(2 * rates.sum())[1], 0)
        rates = np.ldexp(rates, -squarings)
        term = np.zeros_like(rates)
        term[0, 0] = 1
        chances = term.copy()
        for events in range(1, _TERMS + dimension):
            term = convolved(term, rates) / events
            chances += term
        for _ in range(squarings):
            chances /= chances.sum()
            chances = convolved(chances, chances)
        return np.asarray(chances / chances.sum())

    def channels(self, code: Code) -> list[Channels]:
        from qudec.models.circuits.memory import step_effects  # imports SciPy, which is slow

        errors = self.step_chances(code.dimension)
        errors[0, 0] = 0
        p = float(errors.sum())
        effects = step_effects(code, self.num_rounds(code), self.basis)
        return [Channels(min(p, 1), effects, 2, errors / p if p else None)]
