"""The error budget of a circuit, as a table."""

import math
from typing import Any

import pandas as pd

from qudec.models.circuits.circuit import Circuit
from qudec.models.formats.objects import is_a
from qudec.sampling.budget.sensitivities import Budget, sample_budget

DEFAULT_SHOTS = 100_000


def error_budget(
    circuit: Any,
    decoder: str = "auto",
    shots: int = DEFAULT_SHOTS,
    seed: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Estimate how much each group of a circuit's channels adds to its failure rate.

    A group is a tag, as in `X_ERROR[idle](0.01)`, and else an instruction's name. Its sensitivity
    is d ln(failure rate)/d ln s, where s scales the arguments of its instructions and the decoder
    stays as it is. At 0.8, rates that are 10% lower give about 8% fewer failures. The sensitivities
    add up to the slope of the failure rate against p, on logarithmic axes. An
    ELSE_CORRELATED_ERROR belongs to the group of its E.

    Args:
        circuit: A qudec.Circuit or a stim.Circuit.
        decoder: One of `decoder_names()`, or "module:Class".
        shots: How many to simulate. A ValueError asks for more if fewer than 20 fail.
        seed: The same seed gives the same table. None gives new shots on each call.
        **options: The decoder's own.

    Returns:
        A row for each `group`, with the largest `sensitivity` first. `low` and `high` are its 95%
        interval, and `share` is its part of their sum, or NaN if that sum may be 0.
        `faults_per_shot` is the mean number of the group's channels that fire, among those that
        can have an effect. `shots` and `failures` are those of the whole run.
    """
    if is_a(circuit, "stim", "Circuit"):
        circuit = Circuit.from_stim(circuit)
    if not isinstance(circuit, Circuit):
        raise TypeError(
            f"error_budget takes a qudec.Circuit or a stim.Circuit; got {type(circuit).__name__}. "
            "Use qudec.Circuit(text) for text, and qudec.Circuit.from_file for a path."
        )
    return budget_table(sample_budget(circuit, decoder, options, shots, seed))


def budget_table(budget: Budget) -> pd.DataFrame:
    rows = [(group, *interval) for group, interval in budget.sensitivities.items()]
    table = pd.DataFrame(rows, columns=["group", "sensitivity", "low", "high"])
    return table.assign(
        share=table["sensitivity"] / budget.slope.value if budget.slope.low > 0 else math.nan,
        faults_per_shot=table["group"].map(budget.faults_per_shot),
        shots=budget.shots,
        failures=budget.failures,
    )
