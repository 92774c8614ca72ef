"""A list of independent faults: what the readers of models make, and what the sampler draws."""

import math
import secrets
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models._sampler import FaultSampler, FaultTable
from qudec.models._shots import ShotSampler
from qudec.models.codes.base import ABSENT, MAX_DIMENSION, Operators
from qudec.models.fault_tables import Table, distinct_tables
from qudec.support.algebra.ragged import Integers, owners, taken_rows
from qudec.support.checks import MAX_SEED, qudit_values, whole_number
from qudec.support.files.fingerprint import digest
from qudec.support.pacing import paced_ranges
from qudec.support.streams import stream_key

MAX_DETECTORS = 1 << 24
MAX_OBSERVABLES = 1 << 20
MAX_ENTRIES = 1 << 29
MAX_GENERATORS = 64  # of one fault
LEAST_CHANCE = 1e-307  # stands in for a probability of 0 where a logarithm is taken

_LISTS = ("fault_starts", "generator_starts", "targets", "coefficients")
_MARKS = ("table_of", "heralds")


class ExactNoise(Protocol):
    @property
    def content(self) -> str: ...

    def sampler(self, seed: int, shard: int) -> ShotSampler: ...


class Faults:
    """The lists of an `ErrorModel`, which documents them, without the ways to read and write it.

    >>> model = Faults(3, 2, 1, [1.5], [0, 1], [0, 3], [0, 1, 2], [1, 2, 1])
    >>> detectors, observables = model.sample(shots=100, seed=1)
    >>> sorted({tuple(row) for row in detectors.tolist()})
    [(1, 2), (2, 1)]
    """

    num_columns: int | None = None  # of the check matrix that the faults came from, if they did
    coordinates: NDArray[np.float64] | None = None  # a row for each detector, filled up with NaN
    future_edge: tuple[int, ...] = ()  # of a window: the detectors whose errors may leave it
    stims_model: str | None = None  # of their circuit, if its errors exclude each other
    leaks: ExactNoise | None = None  # of their circuit, if they only approximate its leaks

    def __init__(
        self,
        dimension: int,
        num_detectors: int,
        num_observables: int,
        probabilities: ArrayLike,
        fault_starts: ArrayLike,
        generator_starts: ArrayLike,
        targets: ArrayLike,
        coefficients: ArrayLike,
        *,
        parts: ArrayLike | None = None,
        places: ArrayLike | None = None,
        place_word: str = "fault",
        tables: Sequence[ArrayLike] = (),
        table_of: ArrayLike | None = None,
        heralds: ArrayLike | None = None,
        misses: ArrayLike | None = None,
    ) -> None:
        self.dimension = whole_number("dimension", dimension, 2, MAX_DIMENSION)
        self.num_detectors = whole_number("num_detectors", num_detectors, 0, MAX_DETECTORS)
        self.num_observables = whole_number("num_observables", num_observables, 0, MAX_OBSERVABLES)
        self.probabilities = np.array(probabilities, dtype=np.float64).ravel()
        self.probabilities.flags.writeable = False
        self.targets = _indices("targets", targets, self.num_detectors + self.num_observables - 1)
        entries = len(self.targets)
        self.coefficients = _indices("coefficients", coefficients, self.dimension - 1, entries)
        self.generator_starts = _starts("generator_starts", generator_starts, entries)
        generators = len(self.generator_starts) - 1
        self.fault_starts = _starts("fault_starts", fault_starts, generators, self.num_faults + 1)
        self.parts = None if parts is None else _indices("parts", parts, MAX_ENTRIES, entries)
        self.places = None
        if places is not None:
            self.places = _indices("places", places, 2**31 - 1, self.num_faults)
        self.place_word = place_word
        if len(tables) and table_of is None:
            raise ValueError("tables need table_of: each fault's table, or −1 for none.")
        numbers = _marks("table_of", table_of, len(tables), self.num_faults)
        self.tables: tuple[Table, ...]
        self.tables, self.table_of = distinct_tables(tables, numbers, self.dimension)
        self.heralds = _marks("heralds", heralds, self.num_detectors, self.num_faults)
        self.misses = _misses(misses, self.num_detectors)
        self._check_faults()
        self._check_tables_and_heralds()

    @classmethod
    def reweighted(
        cls, model: "Faults", probabilities: ArrayLike, tables: Sequence[Table], table_of: ArrayLike
    ) -> Self:
        """A `model` with other `probabilities`, `tables` and `table_of`, shaped as in the class."""
        other = cls(
            model.dimension,
            model.num_detectors,
            model.num_observables,
            probabilities,
            model.fault_starts,
            model.generator_starts,
            model.targets,
            model.coefficients,
            parts=model.parts,
            places=model.places,
            place_word=model.place_word,
            tables=tables,
            table_of=table_of,
            heralds=model.heralds,
            misses=model.misses,
        )
        other.coordinates = model.coordinates
        return other

    def taken(self, faults: Integers, probabilities: ArrayLike, table_of: ArrayLike) -> "Faults":
        """These `faults`, which may repeat, with other `probabilities` and `table_of`."""
        fault_starts, generators = taken_rows(self.fault_starts, faults)
        generator_starts, entries = taken_rows(self.generator_starts, generators)
        other = Faults(
            self.dimension,
            self.num_detectors,
            self.num_observables,
            probabilities,
            fault_starts,
            generator_starts,
            self.targets[entries],
            self.coefficients[entries],
            parts=None if self.parts is None else self.parts[entries],
            places=faults if self.places is None else self.places[faults],
            place_word=self.place_word,
            tables=self.tables,
            table_of=table_of,
            heralds=self.heralds[faults],
        )
        other.coordinates = self.coordinates
        return other

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: dimension {self.dimension}, {self.num_detectors} detectors, "
            f"{self.num_observables} observables, {self.num_faults} faults>"
        )

    def __eq__(self, other: object) -> bool:
        """The order of a generator's entries does not count."""
        return (
            isinstance(other, Faults)
            and self._sizes == other._sizes
            and all(
                np.array_equal(getattr(self, name), getattr(other, name))
                for name in ("probabilities", "fault_starts", "misses", *_MARKS)
            )
            and not (self.generator_matrix() - other.generator_matrix()).count_nonzero()
            and all(map(np.array_equal, self.tables, other.tables))
            and (self.leaks and self.leaks.content) == (other.leaks and other.leaks.content)
        )

    def __hash__(self) -> int:
        return hash(self._sizes)

    def __getstate__(self) -> dict[str, Any]:
        left_out = ["_table"] + ["misses"] * (not self.misses.any())
        return {name: value for name, value in vars(self).items() if name not in left_out}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A model that an earlier release pickled may lack tables, heralds and misses."""
        none = _marks("marks", None, 0, len(state["probabilities"]))
        lacking = {"tables": (), "misses": _misses(None, state["num_detectors"])}
        vars(self).update({**lacking, **dict.fromkeys(_MARKS, none), **state})

    @property
    def num_faults(self) -> int:
        return len(self.probabilities)

    @cached_property
    def herald_detectors(self) -> NDArray[np.int32]:
        """Each herald once, in the order of their first faults."""
        heralds = self.heralds[self.heralds != ABSENT]
        return np.asarray(heralds[np.sort(np.unique(heralds, return_index=True)[1])])

    @cached_property
    def triggers(self) -> NDArray[np.int32]:
        """By fault: what sets its chance in each shot, or ABSENT; see varying.py."""
        return self.heralds

    @property
    def has_plain_heralds(self) -> bool:
        """Whether each herald, if there is any, has one fault and never misses it."""
        heralded = np.count_nonzero(self.heralds != ABSENT)
        return heralded == len(self.herald_detectors) and not self.misses.any()

    @property
    def has_heralds(self) -> bool:
        return len(self.herald_detectors) > 0

    @property
    def is_approximate(self) -> bool:
        """Whether the faults only approximate a circuit's leaks. The samples are the circuit's."""
        return self.leaks is not None

    def require_exact(self, user: str, fix: str) -> None:
        """Raise a ValueError, which names the `user` and the `fix`, if the model is approximate."""
        if self.is_approximate:
            raise ValueError(
                f"{user} needs an exact model, and this one only approximates its circuit, whose "
                f"leaks may relax, last long, or have no single herald. {fix}"
            )

    @property
    def is_uniform(self) -> bool:
        """Whether no fault has a table or a herald."""
        return not self.tables and not self.has_heralds

    @property
    def content(self) -> str:
        """A digest of all that a sampler or a decoder sees, less the probabilities' last bits."""
        lists = [getattr(self, name) for name in _LISTS]
        lists += [self.parts] * (self.parts is not None)
        lists += [self.table_of, self.heralds] * (not self.is_uniform)
        arrays = [rounded(self.probabilities), *(each.astype("<i4") for each in lists)]
        arrays += map(rounded, self.tables)
        arrays += [rounded(self.misses)] if self.misses.any() else []
        words = [repr(self._sizes), *(digest(each.tobytes()) for each in arrays)]
        return digest(" ".join([*words, self.leaks.content] if self.leaks else words))

    def faults(self) -> Iterator[tuple[float, list[dict[int, int]]]]:
        """Each fault's q, and its generators as maps from target to non-zero coefficient.

        Its table and its herald are in `table_of` and `heralds`.
        """
        matrix = self.generator_matrix()
        starts, targets, values = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
        spans = pairwise(self.fault_starts.tolist())
        for q, (first, stop) in zip(self.probabilities.tolist(), spans, strict=True):
            rows = pairwise(starts[first : stop + 1])
            yield q, [dict(zip(targets[a:b], values[a:b], strict=True)) for a, b in rows]

    def generator_matrix(self) -> Operators:
        """A new sparse matrix of shape (generators, num_detectors + num_observables)."""
        from qudec.support.algebra.modular_matrix import sparse_mod  # imports SciPy, which is slow

        shape = (len(self.generator_starts) - 1, self.num_detectors + self.num_observables)
        rows = owners(self.generator_starts)
        return sparse_mod(rows, self.targets, self.coefficients, shape, self.dimension)

    def place(self, fault: int) -> str:
        """Where the `fault` of this number came from, such as 'line 12'."""
        return f"{self.place_word} {fault if self.places is None else self.places[fault]}"

    def sample(
        self, shots: int, seed: int | None = None, *, shard: int = 0, first_shot: int = 0
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Draw shots. Shot k depends only on the model, the seed, the shard and k.

        Args:
            shots: How many to draw.
            seed: The same seed gives the same shots. None gives new ones on each call.
            shard, first_shot: The stream, and where in it to start. They replay a workflow's shots.

        Returns:
            The detectors (shots, num_detectors) and the observables (shots, num_observables).
        """
        shots = whole_number("shots", shots, 0, MAX_SEED)
        first_shot = whole_number("first_shot", first_shot, 0, MAX_SEED)
        sampler = self.sampler(secrets.randbits(63) if seed is None else seed, shard)
        detectors = np.zeros((shots, self.num_detectors), dtype=np.int32)
        observables = np.zeros((shots, self.num_observables), dtype=np.int32)
        for start, stop in paced_ranges(0, shots):
            sampler.fill(first_shot + start, detectors[start:stop], observables[start:stop])
        return detectors, observables

    def sampler(self, seed: int, shard: int) -> ShotSampler:
        """The compiled source of shots for a `seed` and a `shard`, for the Monte Carlo loop."""
        if self.leaks:
            return self.leaks.sampler(seed, shard)
        return FaultSampler(self._table, stream_key(seed, self._stream_name, shard))

    def checked_detectors(self, detectors: ArrayLike) -> NDArray[np.int16]:
        """Return a contiguous copy of `detectors`, of shape (shots, num_detectors), or raise."""
        shape = np.shape(detectors)
        if len(shape) != 2 or shape[1] != self.num_detectors:
            raise ValueError(
                f"detectors must have shape (shots, {self.num_detectors}), a row for each shot; "
                f"got {shape}. Check that they come from this model."
            )
        return qudit_values("detectors", detectors, self.num_detectors, self.dimension)

    @cached_property
    def _table(self) -> FaultTable:
        return FaultTable(self)

    @property
    def _sizes(self) -> tuple[int, ...]:
        return self.dimension, self.num_detectors, self.num_observables, self.num_faults

    @cached_property
    def _stream_name(self) -> str:
        """Differs between points, and survives last-bit differences between machines."""
        return f"{self._sizes} {math.fsum(self.probabilities):.9g}"

    def _check_faults(self) -> None:
        generators = np.diff(self.fault_starts)
        for fault in np.flatnonzero(generators > MAX_GENERATORS)[:1]:
            raise ValueError(
                f"{self.place(fault)}: a fault may have at most {MAX_GENERATORS} generators; got "
                f"{generators[fault]}. Split it into independent faults."
            )
        q = self.probabilities
        most = 1 / (1 - (1 / self.dimension) ** np.maximum(generators, 1))
        for fault in np.flatnonzero(~((q >= 0) & (q <= most * (1 + 1e-12))))[:1]:
            raise ValueError(
                f"{self.place(fault)}: this fault's probability must lie from 0 to "
                f"{most[fault]:g}, where it is never trivial; got {q[fault]:g}."
            )

    def _check_tables_and_heralds(self) -> None:
        for detector in np.setdiff1d(np.flatnonzero(self.misses), self.herald_detectors)[:1]:
            raise ValueError(
                f"D{detector} has a chance to miss, but is no fault's herald. Give it a chance of "
                "0, or make it a herald."
            )
        if self.is_uniform:
            return
        generators, is_tabled = np.diff(self.fault_starts), self.table_of != ABSENT
        axes = np.array([*(table.ndim for table in self.tables), 0])[self.table_of]
        for fault in np.flatnonzero(is_tabled & (axes != generators))[:1]:
            raise ValueError(
                f"{self.place(fault)}: this fault has {generators[fault]} generators, but its "
                f"table is for {axes[fault]}. A table has one axis for each generator."
            )
        is_heralded = self.heralds != ABSENT
        for fault in np.flatnonzero((is_tabled | is_heralded) & (self.probabilities > 1))[:1]:
            raise ValueError(
                f"{self.place(fault)}: a fault with a table or a herald has a probability of at "
                f"most 1; got {self.probabilities[fault]:g}."
            )
        for fault in np.flatnonzero(np.isin(self.heralds, self.targets))[:1]:
            raise ValueError(
                f"{self.place(fault)}: this fault's herald, D{self.heralds[fault]}, is also "
                "the target of a generator. Give it a detector of its own."
            )


def rounded(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Without the last bits, which may differ between machines."""
    fractions, exponents = np.frexp(chances)
    return np.asarray(np.ldexp(np.rint(fractions * 2**32), exponents - 32), "<f8")


def _misses(values: ArrayLike | None, num_detectors: int) -> NDArray[np.float64]:
    """For each detector, its chance to miss. None takes no memory."""
    if values is None:
        return np.broadcast_to(0.0, num_detectors)
    misses = np.array(values, dtype=np.float64)
    if misses.shape != (num_detectors,) or not ((misses >= 0) & (misses <= 1)).all():
        raise ValueError(
            f"misses must hold a chance from 0 to 1 for each of the {num_detectors} detectors."
        )
    misses.flags.writeable = False
    return misses


def _marks(name: str, values: ArrayLike | None, count: int, length: int) -> NDArray[np.int32]:
    """For each fault, one of `count` things or ABSENT. None takes no memory."""
    if values is None:
        return np.broadcast_to(np.int32(ABSENT), length)
    return _indices(name, values, count - 1, length, lowest=ABSENT)


def _indices(
    name: str, values: ArrayLike, highest: int, length: int | None = None, lowest: int = 0
) -> NDArray[np.int32]:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iub"):
        raise TypeError(f"{name} must be a list of integers; got {array.dtype} {array.shape}.")
    if len(array) > MAX_ENTRIES:
        raise ValueError(f"{name} may hold at most {MAX_ENTRIES:,} values; got {len(array):,}.")
    if length not in (None, len(array)):
        raise ValueError(f"{name} must hold {length} values; got {len(array)}.")
    if array.size and (array.min() < lowest or array.max() > highest):
        raise ValueError(
            f"{name} must lie from {lowest} to {highest}; got {array.min()} to {array.max()}."
        )
    result = array.astype(np.int32)
    result.flags.writeable = False
    return result


def _starts(name: str, values: ArrayLike, end: int, length: int | None = None) -> NDArray[np.int32]:
    starts = _indices(name, values, end, length)
    if not len(starts) or starts[0] != 0 or starts[-1] != end or (np.diff(starts) < 0).any():
        raise ValueError(f"{name} must rise from 0 to {end}, and never fall.")
    return starts
