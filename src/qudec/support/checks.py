"""Argument checks whose messages name the cause and the fix."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_SEED = 2**63 - 1


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high`."""
    allowed = f"at least {low}" if high is None else f"from {low} to {high}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, {allowed}; got {value!r}.")
    number = int(value)
    if number < low or (high is not None and number > high):
        raise ValueError(f"{name} must be {allowed}; got {number}.")
    return number


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))


def probability(name: str, value: object) -> float:
    """Return `value` as a float, if it is a number from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number from 0 to 1; got {value!r}.")
    p = float(value) + 0.0  # −0.0 and 0.0 are one point
    if not 0 <= p <= 1:
        hint = f" If that is in percent, write {p / 100:g}." if 1 < p <= 100 else ""
        raise ValueError(f"{name} must be a probability from 0 to 1; got {p:g}.{hint}")
    return p


def qudit_values(name: str, values: ArrayLike, width: int, dimension: int) -> NDArray[np.int16]:
    """Copy one shot (width,) or a batch (shots, width) into the form that the kernels read."""
    array = np.asarray(values)
    if array.ndim not in (1, 2) or array.shape[-1] != width:
        raise ValueError(
            f"{name} must have shape ({width},) for one shot or (shots, {width}) for a batch; "
            f"got {array.shape}. Check the code's size."
        )
    if array.dtype.kind not in "iub":
        raise TypeError(
            f"{name} must hold integers; got dtype {array.dtype}. Convert with .astype(int)."
        )
    if array.size and (int(array.min()) < 0 or int(array.max()) >= dimension):
        raise ValueError(
            f"{name} must hold values from 0 to {dimension - 1}; got values from "
            f"{int(array.min())} to {int(array.max())}. Reduce them with % {dimension}."
        )
    return array.astype(np.int16, order="C")


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> ValueError:
    """Make the error for a name that is not among `valid`, with the nearest one that is."""
    names = sorted(valid)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return ValueError(f"Unknown {kind} {name!r}.{hint} Valid: {', '.join(names) or 'none'}.")
