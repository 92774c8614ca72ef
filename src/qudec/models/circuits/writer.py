"""Writes the text of a built-in circuit, and keeps count of its records."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from qudec.models.circuits.instructions import Record, numbers_text
from qudec.models.circuits.language import SIGNATURES
from qudec.models.fault_tables import Table
from qudec.support.algebra.ragged import Integers

_ERASURES = {
    "X_ERROR": "HERALDED_ERASE_X",
    "Z_ERROR": "HERALDED_ERASE_Z",
    "DEPOLARIZE1": "HERALDED_ERASE",
    "DEPOLARIZE2": "HERALDED_ERASE2",
}


class CircuitWriter:
    """Records are numbered from the start, as if each loop ran once.

    At d = 2 it writes only what stim reads, or with leakage deltakit-stim. Qudits from
    `first_spare` on are not the experiment's.
    """

    def __init__(self, dimension: int, first_spare: int) -> None:
        self.dimension, self.first_spare = dimension, first_spare
        self._lines = [f"DIMENSION {dimension}"] * (dimension != 2)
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

    def add_noise(
        self, name: str, qudits: Integers, p: float, erasure: float, table: Table | None = None
    ) -> None:
        """A channel, of which a share is an erasure with a detector for its herald.

        It is uniform, unless a `table` gives the share of each error X^a, or of each X^a Z^b.
        """
        p = min(p, 1)
        if erasure < 1 and table is None:
            self.add(name, qudits, p * (1 - erasure))
        elif erasure < 1 and table is not None:
            self.add_table(qudits, p * (1 - erasure) * table)
        for herald in self._add_erasure(name, qudits, p * erasure) if erasure else ():
            self.add_parity("DETECTOR", [herald], 1)

    def herald_leaks(self, qudits: Integers, miss: float) -> None:
        """Each qudit's herald gets a detector."""
        for herald in self.add("HERALD_LEAKAGE_EVENT", qudits, *[miss] * (miss > 0)):
            self.add_parity("DETECTOR", [herald], 1)

    def add_table(self, qudits: Integers, chances: Table) -> None:
        """Noise with these chances of each X^a, or of each X^a Z^b."""
        square = np.zeros((self.dimension, self.dimension))
        square[:, : chances.size // self.dimension] = chances.reshape(self.dimension, -1)
        if self.dimension == 2:
            (_, z), (x, y) = square.tolist()
            self.add("PAULI_CHANNEL_1", qudits, x, y, z)
        else:
            self.add("PAULI_TABLE", qudits, *square.ravel().tolist())

    def advance_time(self, axes: int) -> None:
        """Time is the coordinate that follows the `axes` of space."""
        self.add("SHIFT_COORDS", (), *[0] * axes, 1)

    def add_parity(self, name: str, records: ArrayLike, factors: ArrayLike, *place: float) -> None:
        """A detector at a place, or a part of the observable whose index is the place."""
        backs, factors = np.broadcast_arrays(self._recorded - np.asarray(records), factors)
        self.add(name, map(Record, backs.tolist(), factors.tolist()), *place)

    @contextmanager
    def loop(self, count: int) -> Iterator[None]:
        self._lines.append(f"REPEAT {count} {{")
        yield
        self._lines.append("}")

    def _add_erasure(self, name: str, qudits: Integers, p: float) -> Iterable[int]:
        """Erase what the channel of this name acts on, and return the records of the heralds."""
        if self.dimension > 2 or name == "DEPOLARIZE1":
            return self.add(_ERASURES[name], qudits, p)
        if name == "DEPOLARIZE2":
            return [self._erase_qubit_pair(pair, p) for pair in qudits.reshape(-1, 2).tolist()]
        x, z = (p / 2, 0) if name == "X_ERROR" else (0, p / 2)
        return self.add("HERALDED_PAULI_CHANNEL_1", qudits, p / 2, x, 0, z)

    def _erase_qubit_pair(self, pair: list[int], p: float) -> int:
        """stim has no such instruction, so each of 16 disjoint errors also flips a spare qubit."""
        for earlier, letters in enumerate(product("IXYZ", repeat=2)):
            paulis = [f"{a}{qubit}" for a, qubit in zip(letters, pair, strict=True) if a != "I"]
            name = "ELSE_CORRELATED_ERROR" if earlier else "E"
            self.add(name, [f"X{self.first_spare}", *paulis], p / (16 - earlier * p))
        return int(self.add("MR", [self.first_spare])[0])
