"""The exact probability that each detector of a model is not 0.

That it is 0 is the mean of its characters, and each of those is a product over faults.
"""

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import image
from qudec.models.faults import Faults
from qudec.models.heralds import firing_chances
from qudec.support.algebra.ragged import equal_rows, owners, starts_of


def lit_shares(model: Faults) -> NDArray[np.float64]:
    d, count = model.dimension, model.num_detectors
    entries = model.generator_matrix()[:, :count].tocoo()
    faults = owners(model.fault_starts)[entries.row].astype(np.int64)
    pairs, is_uniform = faults * count + entries.col, model.table_of[faults] == ABSENT
    # Without tables, multipliers with the same greatest common divisor give the same character.
    multipliers = np.arange(d) if model.tables else np.gcd(np.arange(d), d)
    of_tables = _characters_of_tables(model) if model.tables else None
    dark = np.zeros(count)
    for multiplier, repeats in zip(*np.unique(multipliers, return_counts=True), strict=True):
        shown = pairs[is_uniform & (entries.data * multiplier % d != 0)]
        seen = np.unique(shown, return_counts=True)[0]  # which sorts, and is quicker than hashing
        fault, detector = np.divmod(seen, max(count, 1))
        character = np.ones(count) if of_tables is None else of_tables[:, multiplier].real.copy()
        np.multiply.at(character, detector, 1 - model.probabilities[fault])
        dark += repeats / d * character
    shares, heralds = 1 - dark, model.herald_detectors
    shares[heralds] = (firing_chances(model) * (1 - model.misses))[heralds]
    return shares


def _characters_of_tables(model: Faults) -> NDArray[np.complex128]:
    """By detector and multiplier, the product over the faults that have a table."""
    count = model.num_detectors
    entries = model.generator_matrix()[:, :count].tocoo()
    faults = owners(model.fault_starts)[entries.row].astype(np.int64)
    kept = np.flatnonzero(model.table_of[faults] != ABSENT)
    kept = kept[np.argsort(faults[kept] * count + entries.col[kept], kind="stable")]
    faults, values = faults[kept], entries.data[kept]
    pairs, pair = np.unique(faults * count + entries.col[kept], return_inverse=True)
    starts, local = starts_of(pair, len(pairs)), entries.row[kept] - model.fault_starts[faults]
    pattern, examples = equal_rows(starts, model.table_of[faults], local, values)
    transforms = np.zeros((len(examples), model.dimension), dtype=np.complex128)
    for number, example in enumerate(examples):
        own = slice(starts[example], starts[example + 1])
        table = model.tables[model.table_of[faults[own.start]]]
        column = np.zeros((table.ndim, 1), dtype=np.int64)
        column[local[own], 0] = values[own]
        transforms[number] = np.fft.fft(image(table, column)) / table.sum()
    fault, detector = np.divmod(pairs, max(count, 1))
    q = model.probabilities[fault, None]
    characters = np.ones((count, model.dimension), dtype=np.complex128)
    np.multiply.at(characters, detector, 1 - q + q * transforms[pattern])
    return characters
