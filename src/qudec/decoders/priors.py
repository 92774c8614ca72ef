"""Priors: other probabilities for some faults, in each shot of a batch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._priors import SUM_TOLERANCE
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import MAX_TABLE_DIMENSION
from qudec.models.faults import LEAST_CHANCE, Faults
from qudec.support.algebra.ragged import Floats, Integers

FLOOR_SHARE = 1 / 16  # of the probability that the model gives a fault

PriorsLike = tuple[ArrayLike, ArrayLike]


class Columns(NamedTuple):
    """The faults of some priors. A decoder sets itself up once for each such list."""

    faults: tuple[int, ...] = ()
    by_value: bool = False  # each has a chance for every value of its generator, in place of a q

    def nominal(self, model: Faults) -> Faults:
        """The `model` with these faults as triggers, each able to fire and to have any value.

        A fault with a herald stays as it is, since the herald says more than any prior.
        """
        if not self.faults:
            return model
        self.require_faults_of(model)
        columns = np.flatnonzero(model.heralds[list(self.faults)] == ABSENT)
        faults = np.array(self.faults)[columns]
        q, tables, table_of = model.probabilities.copy(), model.tables, model.table_of.copy()
        q[faults] = np.clip(q[faults], LEAST_CHANCE, 1)
        if self.by_value:
            table_of[faults] = len(tables)
            tables = (*tables, np.full(model.dimension, 1 / model.dimension))
        nominal = Faults.reweighted(model, q, tables, table_of)
        nominal.num_columns, nominal.triggers = model.num_columns, model.heralds.copy()
        nominal.triggers[faults] = model.num_detectors + columns
        return nominal

    def with_floors(self, varying: Faults, model: Faults) -> Faults:
        """A `varying` form of the `model`, with a faint fixed copy of each fault that has priors.

        A first guess can then leave out the many priors that are smaller still.
        """
        faults = np.flatnonzero(varying.triggers >= model.num_detectors)
        if not len(faults):
            return varying
        floors = FLOOR_SHARE * varying.probabilities[faults]
        fixed = np.full(len(faults), ABSENT)
        both = varying.taken(
            np.append(np.arange(varying.num_faults), faults),
            np.append(varying.probabilities, floors),
            np.append(varying.table_of, fixed if self.by_value else varying.table_of[faults]),
        )
        both.num_columns, both.triggers = model.num_columns, np.append(varying.triggers, fixed)
        return both

    def require_faults_of(self, model: Faults) -> None:
        if min(self.faults) < 0 or max(self.faults) >= model.num_faults:
            raise ValueError(
                f"priors name faults from {min(self.faults)} to {max(self.faults)}, but the "
                f"model's faults run from 0 to {model.num_faults - 1}."
            )
        faults = np.array(self.faults)
        for fault in np.flatnonzero(np.bincount(faults) > 1)[:1]:
            raise ValueError(f"priors name fault {fault} twice. Give each fault one column.")
        for fault in faults[model.heralds[faults] != ABSENT][: not model.has_plain_heralds]:
            raise ValueError(
                f"priors name fault {fault}, which has a herald. Where heralds are shared or may "
                "miss, they alone set the chances of their faults. Leave those faults out."
            )
        advice = "Give each fault's probability, in shape (shots, faults)."
        if self.by_value and model.dimension > MAX_TABLE_DIMENSION:
            raise ValueError(
                f"priors by value are limited to dimension {MAX_TABLE_DIMENSION}; got "
                f"{model.dimension}. {advice}"
            )
        generators = np.diff(model.fault_starts)
        for fault in faults[generators[faults] != 1][: self.by_value]:
            raise ValueError(
                f"priors by value are for faults with one generator, but fault {fault} has "
                f"{generators[fault]}. {advice}"
            )


class Priors(NamedTuple):
    """The priors of one batch. The values of `chances` are checked later, a slice at a time."""

    columns: Columns = Columns()
    chances: NDArray[Any] | None = None

    @classmethod
    def of(cls, priors: PriorsLike | None, detectors: ArrayLike, dimension: int) -> "Priors":
        if priors is None:
            return NO_PRIORS
        if not isinstance(priors, tuple | list) or len(priors) != 2:
            raise TypeError(
                "priors must be a pair (faults, chances): the numbers of some of the model's "
                "faults, and their chances in each shot."
            )
        faults, chances = map(np.asarray, priors)
        if faults.ndim != 1 or (faults.size and faults.dtype.kind not in "iu"):
            raise TypeError(
                f"the faults of priors must be a list of integers; got {faults.dtype} of shape "
                f"{faults.shape}. For a mask, use np.flatnonzero."
            )
        if chances.dtype.kind not in "fiub":
            raise TypeError(f"the chances of priors must be real numbers; got {chances.dtype}.")
        shape = (*np.shape(detectors)[:1], len(faults))
        if chances.shape not in (shape, (*shape, dimension)):
            raise ValueError(
                f"the chances of priors must have shape {shape}, with each fault's probability in "
                f"each shot, or {(*shape, dimension)}, with the chance of each value; got "
                f"{chances.shape}."
            )
        columns = Columns(tuple(faults.tolist()), chances.ndim == 3)
        return cls(columns, chances) if len(faults) else NO_PRIORS

    def raw(self, shots: slice) -> Floats | None:
        """The chances of these `shots`, as doubles in C order."""
        if self.chances is None:
            return None
        return np.require(self.chances[shots], np.float64, ["C", "A"])

    def checked(self, shots: slice) -> Floats:
        """The same, or a ValueError."""
        chances, faults = np.asarray(self.raw(shots)), self.columns.faults
        for shot, column, *value in np.argwhere(~((chances >= 0) & (chances <= 1)))[:1]:
            raise ValueError(
                f"the chances of priors must lie from 0 to 1, but fault {faults[column]} has "
                f"{chances[shot, column, *value]:g} in shot {shots.start + shot}."
            )
        if not self.columns.by_value:
            return chances
        sums = chances @ np.ones(chances.shape[2])  # a kernel, which rounds otherwise, allows more
        for shot, column in np.argwhere(np.abs(sums - 1) > 0.99 * SUM_TOLERANCE)[:1]:
            raise ValueError(
                f"a fault's chances by value must add up to 1, but those of fault {faults[column]} "
                f"add up to {sums[shot, column]:g} in shot {shots.start + shot}. Divide them by "
                "their sum."
            )
        return chances


NO_PRIORS = Priors()


class ValueCentring:
    """Takes each fault's likeliest value in a shot as the rule, as centring.py does for a model."""

    def __init__(self, model: Faults, columns: Columns) -> None:
        faults, d = list(columns.faults), model.dimension
        self.generators = model.generator_matrix()[model.fault_starts[faults]]
        divisors = np.full(len(faults), d)
        np.gcd.at(divisors, self.generators.tocoo().row, self.generators.data)
        # How many different effects each has. Those with a herald count as having only 0.
        self._orders = np.where(model.heralds[faults] == ABSENT, d // divisors, 1)
        self.is_always_needed = bool((self._orders < d).any())

    def centred(self, chances: Floats) -> tuple[Floats, Integers]:
        """The `chances` with 0 as each likeliest value, and the values that were moved there."""
        d, chances = chances.shape[2], chances.copy()
        for order in np.unique(self._orders[self._orders < d]):
            own = self._orders == order
            folded = chances[:, own].reshape(len(chances), -1, d // order, order).sum(axis=2)
            chances[:, own] = np.pad(np.minimum(folded, 1), ((0, 0), (0, 0), (0, d - order)))
        likeliest = chances.argmax(axis=2)
        shot, column = np.nonzero(likeliest)
        values, orders = np.arange(d), self._orders[column, None]
        moved = np.where(values < orders, (values + likeliest[shot, column, None]) % orders, values)
        chances[shot, column] = np.take_along_axis(chances[shot, column], moved, axis=1)
        return chances, likeliest
