"""Turns a noise's channels into the lists of a model's faults."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT, Code
from qudec.models.fault_tables import Table, marginal
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Channels, Noise
from qudec.support.algebra.ragged import Integers, ones


class _FaultBlock(NamedTuple):
    """Some faults. The first four arrays are by fault, and the next is by generator."""

    probabilities: NDArray[np.float64]
    generators: Integers
    table_of: Integers
    heralds: Integers
    entries: Integers
    targets: Integers
    coefficients: Integers


def assembled(code: Code, noise: Noise) -> ErrorModel:
    """With erasure each channel gives a second fault. The heralds follow the other detectors."""
    d, checks, heralds = code.dimension, noise.num_detectors(code), noise.num_heralds(code)
    tables: list[Table] = []
    blocks = list(_blocks(noise, noise.channels(code), d, checks, tables))
    whole = _FaultBlock(*(np.concatenate(arrays) for arrays in zip(*blocks, strict=True)))
    return ErrorModel(
        d,
        checks + heralds,
        noise.num_observables(code),
        whole.probabilities,
        np.append(0, whole.generators.cumsum()),
        np.append(0, whole.entries.cumsum()),
        whole.targets + heralds * (whole.targets >= checks) if heralds else whole.targets,
        whole.coefficients % d,
        tables=tables,
        table_of=whole.table_of if tables else None,
        heralds=whole.heralds if heralds else None,
    )


def _blocks(
    noise: Noise, channels: list[Channels], d: int, herald: int, tables: list[Table]
) -> Iterator[_FaultBlock]:
    """Appends to `tables`. `herald` is the first one's detector."""
    for p, effects, count, table in channels:
        lengths = np.diff(effects.indptr)
        # A generator without effect changes nothing, and q stays as it is without it.
        is_effective = lengths.reshape(-1, count) > 0
        generators = np.count_nonzero(is_effective, axis=1)
        entries: tuple[Any, ...] = lengths[lengths > 0], effects.indices, effects.data
        chances = np.broadcast_to(p, len(generators))
        none = np.full(len(generators), ABSENT, np.int32)
        if noise.erasure < 1:
            kept, q = generators > 0, chances * (1 - noise.erasure)
            q = q * d**count / (d**count - 1) if table is None else q
            own = none[kept] if table is None else _numbers(table, is_effective[kept], tables)
            yield _FaultBlock(q[kept], generators[kept], own, none[kept], *entries)
        if noise.erasure:
            heralds = herald + np.arange(len(generators))
            yield _FaultBlock(chances * noise.erasure, generators, none, heralds, *entries)
            herald += len(generators)


def _numbers(table: Table, is_effective: NDArray[np.bool_], tables: list[Table]) -> Integers:
    """Append the table as each fault's effective generators see it, and give each one's number."""
    masks, numbers = np.unique(is_effective @ (1 << np.arange(table.ndim)), return_inverse=True)
    first = len(tables)
    tables += [marginal(table, ones(mask)) for mask in masks.tolist()]
    return first + numbers
