"""The qudits of a user's own code at a size that was not run."""

import numpy as np
import pandas as pd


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
