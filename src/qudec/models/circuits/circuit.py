"""The circuit: the one value from which a model, raw records and their detectors all follow."""

import secrets
import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models.circuits.instructions import (
    Block,
    Product,
    block_lines,
    each_instruction,
    qudits_of,
)
from qudec.models.circuits.language import SIGNATURES, Role
from qudec.models.circuits.parser import parse
from qudec.models.circuits.stim_gates import exact_lines
from qudec.models.codes.base import ABSENT
from qudec.models.faults import ExactNoise, Faults
from qudec.models.formats import limits
from qudec.models.formats.chp import chp_lines, is_chp
from qudec.models.formats.words import statements
from qudec.models.model import ErrorModel, as_model
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import MAX_SEED, qudit_values, whole_number
from qudec.support.files.access import StrPath, plain_text
from qudec.support.pacing import paced_ranges
from qudec.support.streams import stream_key

if TYPE_CHECKING:  # SciPy is slow to import, and most jobs need no circuit
    from qudec.models.circuits.effects import Effects
    from qudec.models.circuits.program import Program
    from qudec.models.circuits.timelines import Timelines

Values = NDArray[np.int16]

_VALUES_AT_ONCE = 1 << 18  # of the records that are converted together


class FaultLocation(NamedTuple):
    """Where a fault strikes. `turn` counts from 0 how often its line has run before."""

    line: int
    name: str
    tag: str
    qudits: tuple[int, ...]
    turn: int

    def __str__(self) -> str:
        name = f"{self.name}[{self.tag}]" if self.tag else self.name
        where = f"line {self.line}" + f", turn {self.turn}" * (self.turn > 0)
        return " ".join([f"{where}: {name}", *map(str, self.qudits)])


class Circuit:
    r"""A noisy Clifford circuit on qudits, in stim's language with a dimension.

    docs/circuits.md lists the instructions. `str(circuit)` is text that reads back as an equal one.

    Args:
        text: The instructions. Without a first line such as `DIMENSION 3`, they act on qubits.

    >>> circuit = Circuit("DIMENSION 3\nX_ERROR(0.1) 0\nCX 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]")
    >>> circuit.error_model()
    <ErrorModel: dimension 3, 1 detectors, 0 observables, 1 faults>
    >>> circuit.detectors([[0, 0], [1, 1]])[0].tolist()
    [[0], [2]]
    """

    dimension: int
    instructions: Block

    def __init__(self, text: str = "") -> None:
        if not isinstance(text, str):
            raise TypeError(
                f"Circuit takes a str; got {type(text).__name__}. Use Circuit.from_file for a "
                "path, and Circuit.from_stim for a circuit of stim."
            )
        limits.check_limit("bytes of text", len(text), limits.MAX_TEXT_BYTES)
        self.dimension, self.instructions = parse(statements(plain_text(text)))

    @staticmethod
    def from_file(path: StrPath) -> "Circuit":
        """Return the circuit in the .qstim, .stim or .chp file at `path`."""
        from qudec.models.formats.text import read_text

        try:
            text = read_text(str(path))
            return Circuit.from_lines(chp_lines(text)) if is_chp(path, text) else Circuit(text)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @staticmethod
    def from_stim(circuit: Any) -> "Circuit":
        """Return the Circuit of a stim.Circuit, `circuit`, with its probabilities in full."""
        return Circuit.from_lines(enumerate(exact_lines(circuit), 1))

    @staticmethod
    def from_lines(lines: Iterable[tuple[int, str]]) -> "Circuit":
        """Return the circuit of `lines`: pairs of a number, for messages, and an instruction."""
        circuit = Circuit()
        circuit.dimension, circuit.instructions = parse(lines)
        return circuit

    def __str__(self) -> str:
        header = [f"DIMENSION {self.dimension}"] * (self.dimension != 2)
        return "\n".join([*header, *block_lines(self.instructions)])

    def __repr__(self) -> str:
        return (
            f"<Circuit: dimension {self.dimension}, {self.num_measurements} measurements, "
            f"{self.num_detectors} detectors, {self.num_observables} observables>"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Circuit) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)

    def __getstate__(self) -> dict[str, Any]:
        return {"dimension": self.dimension, "instructions": self.instructions}

    @cached_property
    def num_qudits(self) -> int:
        """One more than the highest qudit that an instruction names."""
        named = (each for each, _ in each_instruction(self.instructions) if each.name != "MPAD")
        return 1 + max((qudit for each in named for qudit in qudits_of(each.targets)), default=-1)

    @cached_property
    def num_measurements(self) -> int:
        """The length of a raw record. Heralds and paddings count too."""
        return sum(
            repeats * len(each.targets) // SIGNATURES[each.name].width
            for each, repeats in each_instruction(self.instructions)
            if SIGNATURES[each.name].is_recorded
        )

    @cached_property
    def num_detectors(self) -> int:
        return sum(n for each, n in each_instruction(self.instructions) if each.name == "DETECTOR")

    @cached_property
    def num_observables(self) -> int:
        return 1 + max((int(each.arguments[0]) for each in self._observable_parts), default=-1)

    def error_model(self) -> ErrorModel:
        """Return the model of the detectors and observables, with tables and heralds.

        It is exact, unless it says `is_approximate`, which only leakage can make it.
        A ValueError names the line of a detector that is random even without noise.
        """
        return as_model(self._faults[0])

    def sample(self, shots: int, seed: int | None = None) -> Values:
        """Run the circuit with its noise.

        Args:
            shots: How often.
            seed: The same seed gives the same shots. None gives new ones on each call.

        Returns:
            The raw records, of shape (shots, num_measurements), with values from 0 to d − 1.
        """
        from qudec.models.circuits._frames import LANES, FrameSampler

        shots = whole_number("shots", shots, 0, MAX_SEED)
        seed = secrets.randbits(63) if seed is None else seed
        noise, reference = self._sampling
        key = stream_key(seed, "frames", 0)
        sampler = FrameSampler(self.program, reference, noise.sampler(seed, 0), key)
        records = np.empty((shots, len(reference)), np.int16)
        for start, stop in paced_ranges(0, -(-shots // LANES)):
            sampler.fill(start, records[start * LANES : stop * LANES])
        return records

    def detectors(self, records: ArrayLike) -> tuple[Values, Values]:
        """Turn raw records into what a decoder takes, and what it is to predict.

        Args:
            records: Outcomes from 0 to d − 1, of shape (shots, num_measurements). The value d
                says that the qudit was read as leaked. It counts as 0, and sets that qudit's
                nearest HERALD_LEAKAGE_EVENT, by which a decoder knows that the outcome is random.

        Returns:
            The detectors (shots, num_detectors) and the observables (shots, num_observables).
            Each is its sum of outcomes, less the value that it has without noise.
        """
        self.require_measured_observables()
        d, width, noiseless = self.dimension, self.num_measurements, self.effects.noiseless
        given = np.asarray(records)
        has_leaks = given.dtype.kind in "iu" and int(given.max(initial=0)) == d
        outcomes = qudit_values("records", given, width, d + has_leaks)
        shots, parities = np.atleast_2d(outcomes), self.program.parities.T.tocsr()
        if has_leaks:
            shots = self._with_leaks_heralded(shots)
        values = np.empty((len(shots), len(noiseless)), np.int16)
        rows = 16 + _VALUES_AT_ONCE // (width + 1)
        for start in range(0, len(shots), rows):
            sums = parities @ shots[start : start + rows].T
            sums -= noiseless[:, np.newaxis]
            values[start : start + rows] = (sums - sums // d * d).T  # quicker than %
        detectors, observables = np.split(
            values if outcomes.ndim == 2 else values[0], [self.num_detectors], axis=-1
        )
        return detectors, observables

    def soft_detectors(
        self, likelihoods: ArrayLike
    ) -> tuple[Values, Values, tuple[Integers, NDArray[np.float64]]]:
        """Turn a classifier's output into what a decoder of `error_model()` takes.

        Args:
            likelihoods: Shape (shots, num_measurements, d), in any scale: how likely each signal
                is if the record should read 0, 1 and so on. One more level may stand for "leaked",
                which says nothing of the value, and sets the qudit's herald if it is the likeliest.
                Weigh it by the odds of a leak against any one level. The levels are the record's
                values, also for an inverted target. A Pauli that a record controls must have
                followed the likeliest level. Heralds and MPAD give no priors: a herald reads the
                likelier of 0 and 1, and an MPAD without noise reads its own value.

        Returns:
            The detectors and the observables of the likeliest levels, and the `priors` for
            `predict_batch`: faults (n,), and the chances of their values (shots, n, d).
        """
        from qudec.models.circuits.readout import soft_detectors

        return soft_detectors(self, likelihoods)

    def locate(self, fault: int) -> FaultLocation:
        """Return the line, the tag and the qudits behind the model's `fault` of this number."""
        sites, (steps, turns) = self._faults[1], self._channel_steps
        site = sites[whole_number("fault", fault, 0, len(sites) - 1)]
        _, _, source, first = steps[site].tolist()
        own = self.program.instructions[source]
        count = len(own.targets) if own.name == "E" else SIGNATURES[own.name].width
        if SIGNATURES[own.name].role is Role.GATE:  # a leak scrambles one of its qudits
            count = 1
        qudits = [] if own.name == "MPAD" else qudits_of(own.targets[first : first + count])
        return FaultLocation(own.line, own.name, own.tag, tuple(qudits), int(turns[site]))

    def require_measured_observables(self) -> None:
        """Raise a ValueError if an observable includes Pauli operators, which no record holds."""
        for each in self._observable_parts:
            if any(isinstance(target, Product) for target in each.targets):
                raise ValueError(
                    f"line {each.line}: this OBSERVABLE_INCLUDE names Pauli operators, so the raw "
                    "measurements do not hold that observable. Measure those operators in the "
                    "circuit, or give detectors and observables."
                )

    @cached_property
    def program(self) -> "Program":
        from qudec.models.circuits.program import compiled

        return compiled(self.dimension, self.instructions)

    @cached_property
    def effects(self) -> "Effects":
        from qudec.models.circuits.effects import effects_of

        return effects_of(self.program)

    def _with_leaks_heralded(self, shots: Values) -> Values:
        shot, record = np.nonzero(shots == self.dimension)
        heralds = self._timelines.heralds_by_record[record]
        if (heralds == ABSENT).any():
            warnings.warn(
                f"Some records hold {self.dimension}, for a qudit that was read as leaked, where "
                "the circuit has no herald of its leak. They count as 0. To tell the decoder, put "
                "LEAKAGE and a HERALD_LEAKAGE_EVENT with a DETECTOR before those measurements.",
                stacklevel=3,
            )
        shots = shots.copy()
        shots[shot, record] = 0
        shots[shot[heralds != ABSENT], heralds[heralds != ABSENT]] = 1
        return shots

    @cached_property
    def _timelines(self) -> "Timelines":
        from qudec.models.circuits.timelines import timelines_of

        return timelines_of(self.program)

    @property
    def _value(self) -> tuple[int, Block]:
        return self.dimension, self.instructions

    @cached_property
    def _observable_parts(self) -> list[Any]:
        every = each_instruction(self.instructions)
        return [each for each, _ in every if each.name == "OBSERVABLE_INCLUDE"]

    @cached_property
    def _faults(self) -> tuple[Faults, Integers]:
        from qudec.models.circuits.faults import circuit_faults

        limits.check_counts(self.num_detectors, self.num_observables)
        limits.check_limit("channels", self._num_channels, limits.MAX_FAULTS)
        return circuit_faults(self.program, self.effects)

    @cached_property
    def _sampling(self) -> tuple[ExactNoise, Integers]:
        from qudec.models.circuits.faults import generator_values
        from qudec.models.circuits.reference import reference_record

        limits.check_limit("channels to sample", self._num_channels, limits.MAX_SAMPLED_CHANNELS)
        return generator_values(self.program), reference_record(self.program)

    @property
    def _num_channels(self) -> int:
        return sum(
            repeats * len(each.targets) // SIGNATURES[each.name].width
            for each, repeats in each_instruction(self.instructions)
            if each.arguments and SIGNATURES[each.name].may_be_noisy
        )

    @cached_property
    def _channel_steps(self) -> tuple[Integers, Integers]:
        from qudec.models.circuits.program import channel_steps

        return channel_steps(self.program)
