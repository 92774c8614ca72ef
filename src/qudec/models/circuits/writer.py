"""Writes the text of a built-in circuit, and keeps count of its records."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from qudec.models.circuits.instructions import Record, numbers_text
from qudec.models.circuits.language import SIGNATURES
from qudec.support.algebra.ragged import Integers

_ERASURES = {
    "X_ERROR": "HERALDED_ERASE_X",
    "Z_ERROR": "HERALDED_ERASE_Z",
    "DEPOLARIZE1": "HERALDED_ERASE",
    "DEPOLARIZE2": "HERALDED_ERASE2",
}


class CircuitWriter:
    """Records are numbered from the start, as if each loop ran once."""

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self._lines = [f"DIMENSION {dimension}"]
        self._recorded = 0

    def text(self) -> str:
        return "\n".join(self._lines)

    def add(self, name: str, targets: Iterable[object] = (), *arguments: float) -> Integers:
        """Append an instruction, and return the numbers of the records that it makes."""
        words, signature = list(map(str, targets)), SIGNATURES[name]
        head = f"{name}({numbers_text(arguments)})" if arguments else name
        self._lines.append(" ".join([head, *words]))
        first = self._recorded
        self._recorded += signature.is_recorded * len(words) // signature.width
        return np.arange(first, self._recorded)

    def add_sums(self, controls: Integers, targets: Integers, powers: Integers) -> None:
        """SUM gates that commute, each to its own power."""
        pairs, powers = np.column_stack([controls, targets]), powers % self.dimension
        for power in np.unique(powers).tolist():
            name = {self.dimension - 1: "CX_DAG", 1: "CX"}.get(power)
            self.add(name or "CX", pairs[powers == power].ravel(), *[power] * (name is None))

    def add_noise(self, name: str, qudits: Integers, p: float, erasure: float) -> None:
        """A uniform channel, of which a share is an erasure with a detector for its herald."""
        if erasure < 1:
            self.add(name, qudits, min(p, 1) * (1 - erasure))
        for herald in self.add(_ERASURES[name], qudits, min(p, 1) * erasure) if erasure else ():
            self.add_parity("DETECTOR", [herald], 1)

    def add_parity(self, name: str, records: ArrayLike, factors: ArrayLike, *place: float) -> None:
        """A detector at a place, or a part of the observable whose index is the place."""
        backs, factors = np.broadcast_arrays(self._recorded - np.asarray(records), factors)
        self.add(name, map(Record, backs.tolist(), factors.tolist()), *place)

    @contextmanager
    def loop(self, count: int) -> Iterator[None]:
        self._lines.append(f"REPEAT {count} {{")
        yield
        self._lines.append("}")
