"""Decay and dephasing of the lowest d levels of an oscillator, as Pauli errors."""

import math

import numpy as np

from qudec.models.fault_tables import Table, convolved, require_table_dimension

_TERMS = 16  # of the exponential's series, at a total rate under 1/2


def decoherence_rates(dimension: int, decay: float, dephasing: float) -> Table:
    """The Poisson rate of each X^a Z^b: |tr(P†J)|²/d² for each jump operator J.

    Those are √decay·a and √(2·dephasing)·n, where `decay` is t/T₁ and `dephasing` is t/T_φ.
    """
    require_table_dimension(dimension)
    levels, rates = np.arange(dimension), np.zeros((dimension, dimension))
    rates[-1] = decay * np.abs(np.fft.fft(np.sqrt(levels))) ** 2
    rates[0, 1:] = 2 * dephasing * np.abs(np.fft.fft(levels)[1:]) ** 2
    return rates / dimension**2


def decoherence_chances(dimension: int, decay: float, dephasing: float) -> Table:
    """The chance that all those errors multiply to X^a Z^b.

    This is the exponential of the rates, as a series of positive terms and then by squaring,
    so that the smallest chances keep their precision.
    """
    rates = decoherence_rates(dimension, decay, dephasing)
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
