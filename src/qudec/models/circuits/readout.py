"""Soft readout: detectors and priors from each measurement's likelihood of each level.

A record holds the likeliest level, and its error is one value of a fault that has the same effect.
That is the fault of the measurement's own noise, whose chances the likelihoods replace. A
measurement without noise adds its error to another fault, such as an X_ERROR before it.
"""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from itertools import cycle
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import vstack

from qudec.models.circuits._readout import read_out
from qudec.models.circuits._steps import Action
from qudec.models.circuits.channels import RECORD, Channel, Factor
from qudec.models.circuits.effects import effects_of
from qudec.models.circuits.instructions import Instruction, qudits_of
from qudec.models.circuits.language import SIGNATURES, Role
from qudec.models.circuits.program import ACTION, SECOND, Program
from qudec.models.circuits.timelines import timelines_of
from qudec.models.codes.base import ABSENT
from qudec.models.model import ErrorModel
from qudec.support.algebra.modular_matrix import Matrix, inverses
from qudec.support.algebra.ragged import Integers, equal_rows, owners

Values = NDArray[np.int16]
Priors = tuple[NDArray[np.int32], NDArray[np.float64]]  # faults, and their chances in each shot

# The struct Plan of _readout.pyx, which explains the fields.
_PLAN = np.dtype(
    [*((name, np.intc) for name in ("levels", "slot", "unit", "is_added")), ("q", np.float64)]
)


class MeasuredCircuit(Protocol):
    """What soft readout needs of a `Circuit`, whose module imports this one."""

    @property
    def program(self) -> Program: ...

    def __hash__(self) -> int: ...

    def error_model(self) -> ErrorModel: ...

    def detectors(self, records: ArrayLike) -> tuple[Values, Values]: ...

    def locate(self, fault: int) -> Any: ...


def soft_detectors(
    circuit: MeasuredCircuit, likelihoods: ArrayLike
) -> tuple[Values, Values, Priors]:
    r"""Turn a classifier's output into what a decoder of `circuit.error_model()` takes.

    Args:
        circuit: The Circuit that was run.
        likelihoods: Shape (shots, num_measurements, d), in any scale: how likely each signal is
            if the record should read 0, 1 and so on. One more level may stand for "leaked",
            which says nothing of the value, and sets the qudit's herald if it is the likeliest.

    Returns:
        The detectors and the observables of the likeliest levels, and the `priors` for
        `predict_batch`: faults (n,), and the chances of their values (shots, n, d).

    >>> from qudec import Circuit
    >>> circuit = Circuit("DIMENSION 3\nM(0.01) 0\nDETECTOR rec[-1]")
    >>> detectors, _, (faults, chances) = soft_detectors(circuit, [[[1, 5, 2]]])
    >>> detectors.tolist(), faults.tolist(), chances.tolist()
    ([[1]], [0], [[[0.625, 0.125, 0.25]]])
    """
    return _readout_of(circuit).read(likelihoods)


class SoftReadout:
    """Which fault stands for the error of each measurement of a circuit.

    `model` is the circuit's, or one with the same faults at other rates, as after calibration.
    """

    def __init__(self, circuit: MeasuredCircuit, model: ErrorModel) -> None:
        program = circuit.program
        self._circuit, self._d = circuit, program.dimension
        numbers = program.steps_of(Action.MEASURE)[:, SECOND]
        sources = [program.instructions[number] for number in numbers]
        self._plans = np.zeros(len(sources), _PLAN)
        self._plans["slot"] = ABSENT
        self._plans["levels"] = [
            self._d if SIGNATURES[each.name].role is Role.MEASUREMENT else 2 for each in sources
        ]
        if program.has_leakage:  # where a herald can be told that the qudit was read as leaked
            self._plans["levels"] += timelines_of(program).heralds_by_record != ABSENT
        # A padding without noise has one value, whatever the classifier says of it.
        self._paddings = np.flatnonzero([e.name == "MPAD" and not e.arguments for e in sources])
        padding = {n: program.instructions[n] for n in numbers[self._paddings]}
        values = {number: cycle(qudits_of(each.targets)) for number, each in padding.items()}
        self._padded = np.array([next(values[n]) for n in numbers[self._paddings]], np.int16)
        self._share_out(model, *_fault_of_each(circuit, model, sources))

    def _share_out(
        self, model: ErrorModel, measurements: Integers, faults: NDArray[np.int32], units: Integers
    ) -> None:
        """Give each fault a slot. It keeps its own noise, unless that was a readout's."""
        self.faults, first, slots = np.unique(faults, return_index=True, return_inverse=True)
        self.faults.flags.writeable = False
        names = [self._circuit.locate(fault).name for fault in self.faults]
        is_replaced = np.array([_is_readout(name) for name in names], bool)
        q = np.where(is_replaced, 0, model.probabilities[self.faults])
        self._tabled = np.flatnonzero(model.table_of[self.faults] != ABSENT)
        self._tabled_chances = np.zeros((len(self._tabled), self._d))
        for chances, slot in zip(self._tabled_chances, self._tabled, strict=True):
            chances += q[slot] * model.tables[model.table_of[self.faults[slot]]]
            chances[0] += 1 - q[slot]
        # Only the first error on a uniform fault does without a convolution.
        is_added = np.ones(len(measurements), bool)
        is_added[np.delete(first, self._tabled)] = False
        cells = {"slot": slots, "unit": units, "is_added": is_added, "q": q[slots] * ~is_added}
        for name, values in cells.items():
            self._plans[name][measurements] = values

    def read(self, likelihoods: ArrayLike, first_shot: int = 0) -> tuple[Values, Values, Priors]:
        """As `soft_detectors`. Messages number the shots from `first_shot`."""
        given = np.asarray(likelihoods)
        self.check_layout(given)
        kind = np.float32 if given.dtype == np.float32 else np.float64
        rows = np.require(given, kind, ["C", "A"])
        records = np.empty(rows.shape[:2], np.int16)
        chances = np.empty((len(rows), len(self.faults), self._d))
        chances[:, self._tabled] = self._tabled_chances
        if place := read_out(rows, self._plans, records, chances):
            raise ValueError(_bad_row(rows[place], first_shot + place[0], place[1]))
        records[:, self._paddings] = self._padded
        return *self._circuit.detectors(records), (self.faults, chances)

    def check_layout(self, likelihoods: NDArray[Any]) -> None:
        """Raise a ValueError unless the shape and the type fit. It reads no value."""
        count, d, shape = len(self._plans), self._d, likelihoods.shape
        if shape[1:] not in ((count, d), (count, d + 1)):
            raise ValueError(
                f"likelihoods must have shape (shots, {count}, {d}), with a row of levels for each "
                f"measurement, herald and MPAD, or {d + 1} levels if the last is leaked; got "
                f"{shape}."
            )
        if likelihoods.dtype.kind not in "fiub":
            raise ValueError(
                f"likelihoods must be real numbers; got {likelihoods.dtype}. Give each level's "
                "likelihood, not the signal itself."
            )


@lru_cache(maxsize=4)
def _readout_of(circuit: MeasuredCircuit) -> SoftReadout:
    return SoftReadout(circuit, circuit.error_model())


def _is_readout(name: str) -> bool:
    """Whether an instruction's record comes from a signal, as no herald's or padding's does."""
    return SIGNATURES[name].role is Role.MEASUREMENT and name != "MPAD"


def _fault_of_each(
    circuit: MeasuredCircuit, model: ErrorModel, sources: list[Instruction]
) -> tuple[Integers, NDArray[np.int32], Integers]:
    """The measurements that matter, each one's fault, and the value of it that adds 1 to a record.

    Faults whose only generators are multiples of each other are of one *kind*, and can stand in
    for each other. Those of readout noise are taken first, so that all of them are replaced.
    """
    d, shifts = model.dimension, _record_shifts(circuit.program)
    is_read = np.array([_is_readout(each.name) for each in sources], bool)
    measurements = np.flatnonzero(is_read & (np.diff(shifts.indptr) > 0))
    singles = np.flatnonzero((np.diff(model.fault_starts) == 1) & (model.heralds == ABSENT))
    generators = model.generator_matrix()[model.fault_starts[singles]]
    kinds, scales = _kinds(vstack([shifts[measurements], generators], format="csr"), d)

    count, hosts = len(measurements), defaultdict(list)
    rows = (count + np.flatnonzero(np.isin(kinds[count:], kinds[:count]))).tolist()
    for row in sorted(rows, key=lambda r: not _is_readout(circuit.locate(singles[r - count]).name)):
        hosts[kinds[row]].append(row)
    turns = {kind: cycle(own) for kind, own in hosts.items()}
    chosen = np.empty(count, int)
    for row in sorted(range(count), key=lambda r: not sources[measurements[r]].arguments):
        if kinds[row] not in turns:
            name, line = sources[measurements[row]].name, sources[measurements[row]].line
            raise ValueError(
                f"line {line}: no fault of the circuit has just the effect of an error in this "
                f"{name}, so its likelihoods would have nowhere to go. Give it noise, as in "
                f"{name}(0.01). The likelihoods take the place of that number."
            )
        chosen[row] = next(turns[kinds[row]])
    units = inverses(scales[:count], d) * scales[chosen] % d
    return measurements, singles[chosen - count].astype(np.int32), units


def _record_shifts(program: Program) -> Matrix:
    """A row for each record: what adding 1 to it does, also through the Paulis that it controls."""
    is_noise = np.isin(program.steps[:, ACTION], [Action.CHANNEL, Action.GENERATOR, Action.FACTOR])
    steps = program.steps[~is_noise]
    after = np.flatnonzero(steps[:, ACTION] == Action.MEASURE) + 1
    shift = [(Action.CHANNEL, 0, 0, 0), (Action.GENERATOR, RECORD, 0, 1)]
    added = np.tile(shift, (len(after), 1))
    noise = Channel(0, ((Factor(RECORD, False),),))
    steps = np.insert(steps, np.repeat(after, len(shift)), added, axis=0)
    return effects_of(replace(program, steps=steps, channels=[noise])).generators


def _kinds(rows: Matrix, d: int) -> tuple[Integers, Integers]:
    """Number the rows that are equal once scaled to start with 1. Also gives each one's scale."""
    rows.sort_indices()
    leading = np.append(rows.data, 1)[rows.indptr[:-1]]
    scales = np.maximum(inverses(leading, d), 1)  # at a composite d, there may be no inverse
    scaled = rows.data * scales[owners(rows.indptr)] % d
    return equal_rows(rows.indptr, rows.indices, scaled)[0], scales


def _bad_row(row: NDArray[Any], shot: int, measurement: int) -> str:
    place = f"shot {shot}, measurement {measurement}"
    if not row.any():
        return (
            f"the likelihoods of {place} are all 0. If they come from logarithms, subtract the "
            "largest before np.exp. A row of ones stands for a measurement that tells nothing."
        )
    value = row[~(np.isfinite(row) & (row >= 0))][0]
    advice = "For logarithms, take np.exp." if value < 0 else "A row of ones tells nothing."
    return f"likelihoods must be finite and not negative, but {place} has {value:g}. {advice}"
