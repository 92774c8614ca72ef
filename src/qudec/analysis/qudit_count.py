"""The qudits of a series' code at a size that was not run."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from qudec.models.registry import CODES, NOISES, make_code, make_noise, noise_options


def qudits_at(series: dict[Any, Any], curves: pd.DataFrame, size: float) -> float:
    """With ancillas, where the noise has them. NaN if the tables cannot tell."""
    if math.isnan(size):
        return math.nan
    with suppress(ValueError, TypeError):  # a user's own model, or too large a code
        options = json.loads(series["noise_options"])
        options.pop("rounds", None)  # may be a formula, and adds no qudits
        noise = make_noise(series["noise"], 0.0, **options)
        return noise.num_qudits(make_code(series["code"], int(size), int(series["d"])))
    return extrapolated_qudits(curves, int(size)) or math.nan


def observables_per_qudit(series: "Mapping[Any, Any] | pd.Series[Any]") -> int:
    """2 if a shot tests the X and the Z operator of each logical qudit, and else 1."""
    noise, code = NOISES.get(series["noise"]), CODES.get(series["code"].partition("(")[0])
    if noise is None or "basis" in noise_options(noise.name):
        return 1
    return noise.observables_per_qudit if code is None or code.is_css else 2


def logical_qudits(curves: pd.DataFrame) -> int:
    """Of one code block. A user's model is taken to have one for each observable."""
    observables = int(curves["observables"].fillna(1).max())
    return max(observables // observables_per_qudit(curves.iloc[0]), 1)


def extrapolated_qudits(curves: pd.DataFrame, size: int) -> int | None:
    """By the polynomial in L of least degree, up to 2, that fits the series' `qudits` exactly.

    Two sizes cannot show the degree. They are taken as a·L² + b if a and b are then simple, as for
    a surface code, and else give None.

    >>> extrapolated_qudits(pd.DataFrame({"L": [3, 5], "qudits": [17, 49]}), 21)
    881
    """
    known = curves[["L", "qudits"]].dropna().drop_duplicates().to_numpy(float)
    sizes, qudits = known.T
    if len(sizes) < 2 or len(set(sizes)) < len(sizes):
        return None
    powers = np.array([2, 0] if len(sizes) == 2 else [2, 1, 0])
    terms = np.linalg.lstsq(sizes[:, np.newaxis] ** powers, qudits, rcond=None)[0]
    fits = np.allclose(sizes[:, np.newaxis] ** powers @ terms, qudits, rtol=0, atol=1e-3)
    if len(sizes) == 2:
        fits = bool(np.allclose(4 * terms, np.round(4 * terms), atol=1e-6) and abs(terms[1]) < 1.5)
    value = round(float(float(size) ** powers @ terms))
    return value if fits and terms[0] > -1e-9 and value > 0 else None
