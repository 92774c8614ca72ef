"""Reduce a circuit to one flat list of steps, which the walk and the sampler both read."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qudec.models._leaks import Moment
from qudec.models.circuits._steps import Action
from qudec.models.circuits.channels import (
    LEAK_RECORD,
    RECORD,
    SCRAMBLING,
    Channel,
    channel_of,
    correlated_channel,
)
from qudec.models.circuits.instructions import (
    Block,
    Instruction,
    Inverted,
    Product,
    Record,
    Repeat,
    Target,
    each_instruction,
    numbers_text,
    qudits_of,
)
from qudec.models.circuits.language import SIGNATURES, Role
from qudec.models.fault_tables import require_room_for_tables
from qudec.models.formats import limits
from qudec.models.formats.coordinates import CoordinateList, Coordinates
from qudec.support.algebra.modular_matrix import Matrix, sparse_mod
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import is_prime

ACTION, FIRST, SECOND, POWER = range(4)  # the columns of a step
_SPARE = -1  # the qudit through which products, heralds and paddings are measured


@dataclass(frozen=True, eq=False)
class Program:
    """Qudits are numbered as they first occur, and each starts with a reset."""

    dimension: int
    num_qudits: int
    num_observables: int
    steps: NDArray[np.int32]
    instructions: list[Instruction]
    channels: list[Channel]
    coordinates: Coordinates | None

    def steps_of(self, action: Action) -> NDArray[np.int32]:
        return np.asarray(self.steps[self.steps[:, ACTION] == action])

    @cached_property
    def counts(self) -> list[int]:
        """The number of steps with each action."""
        return list(np.bincount(self.steps[:, ACTION], minlength=len(Action)).tolist())

    @property
    def has_leakage(self) -> bool:
        return self.counts[Action.MOMENT] > 0

    @cached_property
    def parities(self) -> Matrix:
        """Shape (measurements, detectors + observables): each outcome's coefficients."""
        actions, detectors = self.steps[:, ACTION], self.counts[Action.DETECTOR]
        terms = np.flatnonzero(actions == Action.TERM)
        measured, declared = (
            np.searchsorted(np.flatnonzero(actions == action), terms)
            for action in (Action.MEASURE, Action.DETECTOR)
        )
        _, back, observable, coefficients = self.steps[terms].T
        columns = np.where(observable < 0, declared - 1, detectors + observable)
        shape = self.counts[Action.MEASURE], detectors + self.num_observables
        return sparse_mod(measured - back, columns, coefficients, shape, self.dimension)


def compiled(dimension: int, block: Block) -> Program:
    may_leak = any(each.name == "LEAKAGE" and each.targets for each, _ in each_instruction(block))
    compiler = _Compiler(dimension, may_leak)
    compiler.add_block(block)
    for qudit in compiler.qudits:
        compiler.end_leak(qudit)
    resets = [(Action.RESET, qudit, -1, 0) for qudit in range(len(compiler.qudits))]
    steps = np.append(np.array(resets, np.int32), np.asarray(compiler.steps, np.int32))
    return Program(
        dimension,
        len(compiler.qudits),
        compiler.observables,
        steps.reshape(-1, 4),
        compiler.instructions,
        compiler.channels,
        compiler.coordinates.table(compiler.detectors),
    )


def channel_steps(program: Program) -> tuple[Integers, Integers]:
    """The CHANNEL steps, and how often the instruction of each has run before."""
    steps = program.steps_of(Action.CHANNEL)
    order = np.lexsort((steps[:, POWER], steps[:, SECOND]))
    keys = steps[order, SECOND].astype(np.int64) << 32 | steps[order, POWER]
    turns = np.empty(len(steps), int)
    turns[order] = np.arange(len(steps)) - np.searchsorted(keys, keys)
    return steps, turns


class _Compiler:
    def __init__(self, dimension: int, may_leak: bool) -> None:
        self.d, self._may_leak = dimension, may_leak
        self.steps = array("i")
        self.qudits: dict[int, int] = {}
        self.instructions: list[Instruction] = []
        self.channels: list[Channel] = []
        self.coordinates = CoordinateList()
        self.detectors = self.observables = 0
        self._channel_numbers: dict[object, int] = {}
        self._table_entries = 0
        # At an odd prime, S takes X to XZ with no phase, so it is PHASE and then this power of Z.
        self._z_after_phase = dimension // 2 if dimension > 2 and is_prime(dimension) else 0

    def add_block(self, block: Block) -> None:
        for index, entry in enumerate(block):
            if isinstance(entry, Repeat):
                self._add_loop(entry)
                continue
            self.instructions.append(entry)
            try:
                if entry.name == "E":
                    self._add_chain(chain_at(block, index))
                elif entry.name != "ELSE_CORRELATED_ERROR":
                    self._add_instruction(entry)
                limits.check_limit("steps", len(self.steps) // 4, limits.MAX_CIRCUIT_STEPS)
            except ValueError as error:
                raise ValueError(f"line {entry.line}: {error}") from None

    def end_leak(self, qudit: int) -> None:
        if self._may_leak:
            self.steps.extend((Action.MOMENT, self._qudit(qudit), -1, Moment.RELAX))

    def _add_loop(self, loop: Repeat) -> None:
        start, detectors, mark = len(self.steps), self.detectors, self.coordinates.mark()
        self.add_block(loop.body)
        turn, added = self.steps[start:], self.detectors - detectors
        self.detectors = detectors + loop.count * added
        try:
            steps = (start + loop.count * len(turn)) // 4
            limits.check_limit("steps, once unrolled,", steps, limits.MAX_CIRCUIT_STEPS)
            self.coordinates.repeat(mark, loop.count, added)
        except ValueError as error:
            raise ValueError(f"line {loop.line}: {error}") from None
        self.steps += turn * (loop.count - 1)

    def _add_instruction(self, instruction: Instruction) -> None:
        name, targets = instruction.name, instruction.targets
        role, width = SIGNATURES[name].role, SIGNATURES[name].width
        if role is Role.ANNOTATION:
            return self._annotate(instruction)
        number = None
        if instruction.arguments and role in (Role.MEASUREMENT, Role.NOISE, Role.HERALDED_NOISE):
            if (key := (name, instruction.arguments)) not in self._channel_numbers:
                self._channel_numbers[key] = self._new_channel(channel_of(instruction, self.d))
            number = self._channel_numbers[key]
        power = int(instruction.arguments[0]) if instruction.arguments else 1
        gate, power = name.removesuffix("_DAG"), -1 if name.endswith("_DAG") else power
        for start in range(0, len(targets), width):
            own = targets[start : start + width]
            if role is Role.GATE:
                self._gate(gate, power, *own)
            elif role is Role.RESET:
                self._collapse(name, own[0])
            elif role is Role.MEASUREMENT:
                self._measure(name, own[0])
            elif role in (Role.HERALDED_NOISE, Role.LEAKAGE_HERALD):
                self._measure("MPAD", 0)
            if number is not None:
                self._add_channel(number, start, qudits_of(own))
            if self._may_leak:
                self._follow_leaks(gate, start, qudits_of(own))

    def _follow_leaks(self, name: str, first_target: int, qudits: list[int]) -> None:
        """Note what an instruction, which has just acted on these qudits, means for their leaks."""
        if name in ("CX", "CZ") and len(qudits) == 2:
            for position, partner in enumerate(qudits):
                self._add_leak_channel(SCRAMBLING, first_target + position, partner)
                self._moment(Moment.SCRAMBLE, qudits[1 - position])
        elif name == "LEAKAGE":
            self._add_leak_channel(SCRAMBLING, first_target, qudits[0])
            self._moment(Moment.LEAK, qudits[0])
        elif name == "HERALD_LEAKAGE_EVENT":
            self._add_leak_channel(LEAK_RECORD, first_target, qudits[0])
            self._moment(Moment.HERALD, qudits[0])
        elif name == "RELAX":
            self._moment(Moment.RELAX, qudits[0])
        elif name in ("SWAP", "MPP"):
            for qudit in qudits:
                self._moment(Moment.MIX, qudit)
        if name in ("M", "MX", "MR", "MRX"):
            self._moment(Moment.READ, qudits[0])
        if name in ("R", "RX", "RL", "MR", "MRX"):
            self.end_leak(qudits[0])

    def _add_leak_channel(self, channel: Channel, first_target: int, qudit: int) -> None:
        if channel not in self._channel_numbers:
            self._channel_numbers[channel] = self._new_channel(channel)
        self._add_channel(self._channel_numbers[channel], first_target, [qudit])

    def _moment(self, moment: Moment, qudit: int) -> None:
        if self._may_leak:
            source = len(self.instructions) - 1
            self.steps.extend((Action.MOMENT, self._qudit(qudit), source, moment))

    def _gate(self, name: str, power: int, *targets: Target) -> None:
        qudits = [self._qudit(each) for each in qudits_of(targets)]
        first, last = qudits[0], qudits[-1]
        if records := [each for each in targets if isinstance(each, Record)]:
            back, coefficient = records[0]
            self._step(Action.FEEDBACK, 2 * first + (name == "CZ"), back, power * coefficient)
        elif name == "CX":
            self._step(Action.SUM, first, last, power)
        elif name == "CZ":
            self._fourier(last, -1)
            self._step(Action.SUM, first, last, power)
            self._fourier(last, 1)
        elif name == "H":
            self._fourier(first, power)
        elif name == "S":
            self._step(Action.PHASE, first, power, power)
            self._step(Action.PAULI, 2 * first + 1, power=power * self._z_after_phase)
        elif name == "MUL":
            self._step(Action.MULTIPLY, first, pow(power, -1, self.d), power)
        elif name == "SWAP":
            self._step(Action.SUM, first, last)
            self._step(Action.SUM, last, first, -1)
            self._step(Action.SUM, first, last)
            self._step(Action.MULTIPLY, first, self.d - 1, -1)
        else:
            for is_z in {"I": [], "X": [0], "Y": [0, 1], "Z": [1]}[name]:
                self._step(Action.PAULI, 2 * first + is_z, power=power)

    def _measure(self, name: str, target: Target) -> None:
        if name not in ("MPP", "MPAD"):
            return self._collapse(name, target)
        self._collapse("R", _SPARE)
        if isinstance(target, Product):
            for letter, qudit, power in target.factors:
                # These turn the operator into Z. For X that is H, where MX has H_DAG.
                turns = {"X": [("H", 1)], "Y": [("S", -1), ("H", 1)], "Z": []}[letter]
                for gate, sign in turns:
                    self._gate(gate, sign, qudit)
                self._gate("CX", power, qudit, _SPARE)
                for gate, sign in reversed(turns):
                    self._gate(gate, -sign, qudit)
        offset = target.is_inverted if isinstance(target, Product) else qudits_of([target])[0]
        self._gate("X", offset, _SPARE)
        self._collapse("M", _SPARE)

    def _collapse(self, name: str, target: Target) -> None:
        """A measurement, a reset or both, in the basis of Z or of X."""
        qudit, source = self._qudit(qudits_of([target])[0]), len(self.instructions) - 1
        is_x, inversions = name.endswith("X"), range(isinstance(target, Inverted))
        if is_x:
            self._fourier(qudit, -1)
        if "M" in name:
            for _ in inversions:
                self._step(Action.PAULI, 2 * qudit)
            self._step(Action.MEASURE, qudit, source)
            for _ in inversions:
                self._step(Action.PAULI, 2 * qudit)
        if "R" in name:
            self._step(Action.RESET, qudit, source)
        if is_x:
            self._fourier(qudit, 1)

    def _annotate(self, instruction: Instruction) -> None:
        name, observable = instruction.name, -1
        if name == "SHIFT_COORDS":
            self.coordinates.shift(numbers_text(instruction.arguments))
        elif name == "DETECTOR":
            self.coordinates.declare(self.detectors, numbers_text(instruction.arguments))
            self.detectors += 1
            self._step(Action.DETECTOR, 0, len(self.instructions) - 1)
        elif name == "OBSERVABLE_INCLUDE":
            observable = int(instruction.arguments[0])
            self.observables = max(self.observables, observable + 1)
        for target in instruction.targets:
            if isinstance(target, Record):
                self._step(Action.TERM, target.back, observable, target.coefficient)
            for letter, qudit, power in target.factors if isinstance(target, Product) else ():
                slot = 2 * self._qudit(qudit)
                self._step(Action.OBSERVE, slot, observable, power * (letter != "X"))
                self._step(Action.OBSERVE, slot + 1, observable, -power * (letter != "Z"))
                self._moment(Moment.MIX, qudit)

    def _add_chain(self, chain: list[Instruction]) -> None:
        channel, qudits = correlated_channel(chain, self.d)
        self._add_channel(self._new_channel(channel), 0, qudits)

    def _new_channel(self, channel: Channel) -> int:
        self._table_entries += 0 if channel.table is None else channel.table.size
        require_room_for_tables(self._table_entries)
        self.channels.append(channel)
        return len(self.channels) - 1

    def _add_channel(self, number: int, first_target: int, qudits: list[int]) -> None:
        """A herald counts as a last generator, which shifts the outcome that records it."""
        channel = self.channels[number]
        self.steps.extend((Action.CHANNEL, number, len(self.instructions) - 1, first_target))
        for generator in channel.generators:
            for index, (position, is_z, power) in enumerate(generator):
                slot = RECORD if position == RECORD else 2 * self._qudit(qudits[position]) + is_z
                self._step(Action.FACTOR if index else Action.GENERATOR, slot, power=power)
        if channel.is_heralded:
            self._step(Action.GENERATOR, RECORD)

    def _fourier(self, qudit: int, sign: int) -> None:
        self._step(Action.FOURIER, qudit, sign, sign)

    def _qudit(self, name: int) -> int:
        return self.qudits.setdefault(name, len(self.qudits))

    def _step(self, action: Action, first: int, second: int = 0, power: int = 1) -> None:
        self.steps.extend((action, first, second, power % self.d))


def chain_at(entries: Sequence[Instruction | Repeat], start: int) -> list[Instruction]:
    """The instruction at `start`, with the alternatives that follow it if it is an E."""
    chain: list[Instruction] = []
    for index in range(start, len(entries)):
        entry = entries[index]
        if isinstance(entry, Repeat) or (chain and entry.name != "ELSE_CORRELATED_ERROR"):
            break
        chain.append(entry)
    return chain
