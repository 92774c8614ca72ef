"""How much noisier the gates of a dimension may be before it loses to qubits."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from qudec.analysis.model import Floats
from qudec.analysis.suppression.extrapolation import NeededSize, first_zero


def noise_margin(
    p: float, budget: Floats, costs: Mapping[float, Floats], above_threshold: Iterable[float] = ()
) -> dict[str, Any]:
    """The cells of the break-even: the p at which d costs what qubits cost at `p`, over `p`.

    `budget` is the qubits' cost, and `costs` that of d by p; each is a best estimate and then its
    draws. 1/√cost follows ln Λ, which is nearly straight in ln p, so that is interpolated. Past
    the values of p that were run there is only a limit.

    >>> costs = {0.002: np.full(2, 100.0), 0.008: np.full(2, 900.0)}
    >>> noise_margin(0.002, np.full(2, 225.0), costs)["break_even"]
    2.0
    """
    rates = sorted(costs)
    spare = np.column_stack([costs[rate] ** -0.5 - budget**-0.5 for rate in rates])
    found = np.exp(first_zero(np.log(rates), spare))
    margin = NeededSize(float(found[0]), found[1:])
    low, high = margin.interval()
    status = "ok"
    if low == 0:
        status, high = "add a lower p", max(high, rates[0])
    if math.isinf(high):
        status = "add a higher p" if low else "add a lower and a higher p"
        low = min(low, rates[-1])
        high = min((rate for rate in above_threshold if rate > rates[-1]), default=math.inf)
    values = {"break_even": margin.value, "break_even_low": low, "break_even_high": high}
    known = {name: float(f"{x / p:.3g}") for name, x in values.items() if 0 < x < math.inf}
    if known.keys() == {"break_even"}:  # open at both ends, it says nothing
        known = {}
    return known | {"break_even_status": status}
