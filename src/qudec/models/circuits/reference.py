"""One record that a circuit can give without its noise and its Pauli gates.

At an odd d that is all zeros, because the other gates map Weyl operators to Weyl operators with no
phase. At an even d the state's stabilizers have to be followed. An outcome stays unknown at first,
as if a new qudit held it, and elimination then finds what the stabilizers require of the outcomes.
"""

import math
from collections import defaultdict

import numpy as np

from qudec.models.circuits._steps import Action
from qudec.models.circuits.program import ACTION, Program
from qudec.support.algebra.ragged import Integers


class _Stabilizer:
    """exp(iπ·phase/d) times a power for each slot, X before Z. The unknowns follow the slots."""

    __slots__ = "phase", "powers"

    def __init__(self, powers: dict[int, int]) -> None:
        self.powers, self.phase = powers, 0


def reference_record(program: Program) -> Integers:
    if program.dimension % 2:
        return np.zeros(program.counts[Action.MEASURE], int)
    state, measured = _State(program.dimension, program.num_qudits), []
    actions = program.steps[:, ACTION]
    matters = (actions < Action.PAULI) | (actions == Action.MEASURE) | (actions == Action.RESET)
    for action, first, second, power in program.steps[matters].tolist():
        if action == Action.MEASURE:
            measured.append(state.collapse(first, resets=False))
        elif action == Action.RESET:
            state.collapse(first, resets=True)
        else:
            state.apply(action, first, second, power)
    state.settle()
    return np.array([state.outcomes[number] for number in measured], int)


class _State:
    def __init__(self, dimension: int, num_qudits: int) -> None:
        self.d, self.slots = dimension, 2 * num_qudits
        self.outcomes: list[int] = []
        self._settled = 0
        self._keep([_Stabilizer({z: 1}) for z in range(1, self.slots, 2)])

    def _keep(self, stabilizers: list[_Stabilizer]) -> None:
        self._stabilizers = stabilizers
        # By slot: those that may act on it. A dict keeps their order, and so the record.
        self._acting: dict[int, dict[_Stabilizer, None]] = defaultdict(dict)
        for each in stabilizers:
            for slot in each.powers:
                self._acting[slot][each] = None

    def _with(self, slot: int) -> list[_Stabilizer]:
        return list(self._acting[slot])

    def _set(self, stabilizer: _Stabilizer, slot: int, power: int) -> None:
        if power := power % self.d:
            stabilizer.powers[slot] = power
            self._acting[slot][stabilizer] = None
        elif stabilizer.powers.pop(slot, 0):
            del self._acting[slot][stabilizer]

    def _add(self, source: int, slot: int, factor: int) -> None:
        for each in self._with(source):
            self._set(each, slot, each.powers.get(slot, 0) + factor * each.powers[source])

    def apply(self, action: int, qudit: int, second: int, power: int) -> None:
        x, z = 2 * qudit, 2 * qudit + 1
        if action == Action.SUM:
            self._add(x, 2 * second, power)
            self._add(2 * second + 1, z, -power)
            return
        for each in self._acting[x] | self._acting[z]:
            a, b = each.powers.get(x, 0), each.powers.get(z, 0)
            if action == Action.FOURIER:
                each.phase, a, b = each.phase - 2 * a * b, -second * b, second * a
            elif action == Action.PHASE:
                each.phase, b = each.phase + second * a * a, b + second * a
            else:
                a, b = a * power, b * second
            self._set(each, x, a)
            self._set(each, z, b)

    def collapse(self, qudit: int, resets: bool) -> int:
        """Measure Z, and return the outcome's number."""
        x, z, unknown = 2 * qudit, 2 * qudit + 1, self.slots + 2 * len(self.outcomes) + 1
        self.outcomes.append(0)
        if others := sorted(self._with(x), key=lambda each: -len(each.powers)):
            pivot = others.pop()
            for other in others:
                pivot, _ = self._cleared(pivot, other, x)
            # Of its powers, only those that commute with Z are left.
            self._multiply(pivot, pivot, self.d // math.gcd(pivot.powers[x], self.d) - 1)
        self._add(z, unknown, 1)
        for each in self._with(z):
            self._set(each, z, 0)
        self._stabilizers.append(own := _Stabilizer({}))
        self._set(own, z, 1)
        self._set(own, unknown, 0 if resets else -1)
        if len(self.outcomes) > self._settled + self.slots // 2:
            self.settle()
        return len(self.outcomes) - 1

    def _multiply(self, own: _Stabilizer, other: _Stabilizer, count: int) -> None:
        """By the `count`-th power of the other. Moving Z past X takes a phase."""
        powers, phase = list(other.powers.items()), count * other.phase
        for slot, power in powers:
            if slot % 2 == 0:
                passed = 2 * own.powers.get(slot + 1, 0) + (count - 1) * other.powers.get(
                    slot + 1, 0
                )
                phase += count * power * passed
        own.phase = (own.phase + phase) % (2 * self.d)
        for slot, power in powers:
            self._set(own, slot, own.powers.get(slot, 0) + count * power)

    def _cleared(
        self, pivot: _Stabilizer, other: _Stabilizer, slot: int
    ) -> tuple[_Stabilizer, _Stabilizer]:
        """Euclid's algorithm on two stabilizers, after which only the first acts on the slot."""
        while (value := other.powers[slot]) % math.gcd(pivot.powers[slot], self.d):
            self._multiply(other, pivot, -(value // pivot.powers[slot]) % self.d)
            pivot, other = other, pivot
        self._multiply(other, pivot, self._quotient(-value, pivot.powers[slot]))
        return pivot, other

    def _quotient(self, value: int, divisor: int) -> int:
        common = math.gcd(divisor, self.d)
        return value // common * pow(divisor // common, -1, self.d // common) % self.d

    def settle(self) -> None:
        """Bring the stabilizers to Howell's echelon form, and choose the unknown outcomes."""
        pivots: dict[int, _Stabilizer] = {}
        waiting = self._stabilizers
        while waiting:
            if not (own := waiting.pop()).powers:
                continue
            slot = min(own.powers)
            known = self.d
            if before := pivots.get(slot):
                known = math.gcd(before.powers[slot], self.d)
                shorter, longer = sorted([before, own], key=lambda each: len(each.powers))
                own, rest = self._cleared(shorter, longer, slot)
                waiting.append(rest)
            pivots[slot] = own
            # A multiple of it that skips this slot may say something of the later ones.
            if 1 < (common := math.gcd(own.powers[slot], self.d)) < known:
                waiting.append(multiple := _Stabilizer({}))
                self._multiply(multiple, own, self.d // common)
        for slot in sorted(pivots, reverse=True):
            own = pivots[slot]
            for unknown in [each for each in own.powers if each >= self.slots and each > slot]:
                own.phase += (
                    2 * own.powers.pop(unknown) * self.outcomes[(unknown - self.slots) // 2]
                )
            if slot >= self.slots:
                value = self._quotient(-own.phase // 2, own.powers[slot])
                self.outcomes[(slot - self.slots) // 2] = value
        self._settled = len(self.outcomes)
        self._keep([own for slot, own in pivots.items() if slot < self.slots])
