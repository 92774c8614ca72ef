"""Takes each fault's likeliest error as the rule, so that a decoder looks only for exceptions."""

from typing import NamedTuple

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Integers


class Centred(NamedTuple):
    """The shots of the given model are those of `model` plus `offset`."""

    model: Faults
    usual: Integers  # by generator: its value in the likeliest error
    offset: Integers  # by target: what those values add up to


def centred(model: Faults) -> Centred:
    """Faults stay as they are if they vary between shots, or if several errors are the likeliest.

    >>> from qudec import ErrorModel
    >>> quiet, _, offset = centred(ErrorModel.from_text("error(0.75) D0 L0\\nerror(0.1) D1"))
    >>> quiet.probabilities.tolist(), offset.tolist()
    ([0.5, 0.2], [1, 0, 1])
    """
    d, q, firsts = model.dimension, model.probabilities.copy(), model.fault_starts
    usual = np.zeros(firsts[-1], dtype=np.int64)
    flips = (d == 2) & (np.diff(firsts) == 1) & (q > 1)
    usual[firsts[:-1][flips]], q[flips] = 1, 2 - q[flips]

    tables, table_of = list(model.tables), model.table_of.copy()
    leads = np.array([*(table.max() - table.flat[0] for table in tables), 0])
    likely = np.flatnonzero((q * leads[table_of] > 1 - q) & (model.triggers == ABSENT) & (q <= 1))
    kinds, kind = np.unique(np.column_stack([table_of, q])[likely], axis=0, return_inverse=True)
    for index, (number, fires) in enumerate(kinds.tolist()):
        chances, faults = fires * tables[int(number)], likely[kind.ravel() == index]
        chances.flat[0] += 1 - fires
        values = np.array(np.unravel_index(chances.argmax(), chances.shape))
        usual[firsts[faults, None] + np.arange(len(values))] = values
        table_of[faults], q[faults] = len(tables), 1
        tables.append(np.roll(chances, tuple(-values), tuple(range(len(values)))))

    if not usual.any():
        return Centred(
            model, usual, np.zeros(model.num_detectors + model.num_observables, np.int16)
        )
    quiet = Faults.reweighted(model, q, tables, table_of)
    quiet.num_columns, quiet.triggers = model.num_columns, model.triggers
    return Centred(quiet, usual, np.asarray(model.generator_matrix().T @ usual % d, np.int16))
