"""The exact chance of each raw record of a small circuit, from the matrices of its gates.

A mixed state is a matrix whose columns are state vectors, each scaled by the root of its chance.
"""

from collections import defaultdict
from functools import reduce
from itertools import product

import numpy as np
from numpy.linalg import matrix_power

from qudec.models.circuits.instructions import Record


class Simulator:
    def __init__(self, d, qudits):
        self.d, self.qudits = d, qudits
        levels, self.omega = np.arange(d), np.exp(2j * np.pi / d)
        half_squares = levels * (levels - 1) / 2 if d % 2 else levels**2 / 2
        self.gates = {
            "X": np.roll(np.eye(d), 1, axis=0),
            "Z": np.diag(self.omega**levels),
            "H": self.omega ** np.outer(levels, levels) / np.sqrt(d),
            "S": np.diag(np.exp(2j * np.pi * half_squares / d)),
        }
        self.states = {(): np.eye(d**qudits, 1)}

    def chances(self):
        return {record: np.linalg.norm(state) ** 2 for record, state in self.states.items()}

    def on(self, qudit, matrix):
        each = [matrix if other == qudit else np.eye(self.d) for other in range(self.qudits)]
        return reduce(np.kron, each)

    def gate(self, name, qudit, power=1):
        return self.on(qudit, matrix_power(self.gates[name], power))

    def pauli(self, products):
        factors = [self.gate(*factor) for each in products for factor in each.factors]
        return reduce(np.matmul, factors)

    def projectors(self, operator):
        """Onto the eigenvalue ω^j, for each j."""
        powers = [matrix_power(operator, k) for k in range(self.d)]
        return [
            sum(self.omega ** (-j * k) * power for k, power in enumerate(powers)) / self.d
            for j in range(self.d)
        ]

    def branch(self, choices):
        """Each choice is a chance, a matrix and what it appends to the record."""
        columns = defaultdict(list)
        for (record, state), (chance, matrix, outcome) in product(self.states.items(), choices):
            if np.linalg.norm(after := np.sqrt(chance) * matrix @ state) > 1e-9:
                columns[record + outcome].append(after)
        self.states = {record: compressed(np.hstack(own)) for record, own in columns.items()}

    def measure(self, projectors, p):
        self.branch(
            [
                (p / (self.d - 1) if off else 1 - p, projector, ((j + off) % self.d,))
                for j, projector in enumerate(projectors)
                for off in range(self.d)
            ]
        )

    def errors(self, qudits, letters):
        """Every product of these operators on these qudits, the identity first."""
        places = list(product(qudits, letters))
        return [
            reduce(np.matmul, [self.gate(a, q, k) for (q, a), k in zip(places, own, strict=True)])
            for own in product(range(self.d), repeat=len(places))
        ]

    def run(self, circuit):
        for step in circuit.instructions:
            self.apply(step.name, step.arguments, step.targets)
        return self.chances()

    def apply(self, name, arguments, targets):
        """An instruction on one qudit, pair or product."""
        d, first = self.d, targets[0]
        value = arguments[0] if arguments else 0
        name, power = name.removesuffix("_DAG"), -1 if "_DAG" in name else int(value or 1)
        uniform = {"X_ERROR": "X", "Z_ERROR": "Z", "DEPOLARIZE1": "XZ", "DEPOLARIZE2": "XZ"}
        if name in self.gates:
            self.branch([(1, self.gate(name, first, power), ())])
        elif name == "MUL":
            self.branch([(1, self.on(first, np.eye(d)[:, np.arange(d) * power % d]), ())])
        elif name == "SWAP":
            rows = np.arange(d**self.qudits).reshape((d,) * self.qudits).swapaxes(*targets)
            self.branch([(1, np.eye(d**self.qudits)[rows.ravel()], ())])
        elif isinstance(first, Record):
            for record, state in self.states.items():
                shift = power * first.coefficient * record[-first.back]
                self.states[record] = self.gate(name[1], targets[1], shift) @ state
        elif name in ("CX", "CZ"):
            levels = enumerate(self.projectors(self.gate("Z", first)))
            matrix = sum(own @ self.gate(name[1], targets[1], power * j) for j, own in levels)
            self.branch([(1, matrix, ())])
        elif name == "MPP":
            self.measure(self.projectors(self.pauli(targets)), value)
        elif name == "MPAD":
            self.measure([np.eye(d**self.qudits) * (j == first) for j in range(d)], value)
        elif name in ("MX", "RX", "MRX"):
            for part, own in (("H_DAG", ()), (name[:-1], arguments), ("H", ())):
                self.apply(part, own, targets)
        elif name in ("M", "R", "MR"):
            levels = self.projectors(self.gate("Z", first))
            if "M" in name:
                self.measure(levels, value)
            if "R" in name:
                self.branch([(1, self.gate("X", first, -j) @ p, ()) for j, p in enumerate(levels)])
        elif name == "E":
            self.branch([(1 - value, self.gate("X", 0, 0), ()), (value, self.pauli(targets), ())])
        elif name in uniform:
            none, *errors = self.errors(targets, uniform[name])
            self.branch([(1 - value, none, ()), *((value / len(errors), e, ()) for e in errors)])
        elif name == "HERALDED_ERASE":
            errors = self.errors(targets, "XZ")
            self.branch([(1 - value, errors[0], (0,)), *((value / d**2, e, (1,)) for e in errors)])
        else:
            assert name.startswith("PAULI_TABLE")
            errors = self.errors(targets, "XZ")
            self.branch([(p, e, ()) for p, e in zip(arguments, errors, strict=True)])


def compressed(columns):
    """As few columns as give the same mixed state."""
    if columns.shape[1] == 1:
        return columns
    vectors, weights, _ = np.linalg.svd(columns, full_matrices=False)
    return (vectors * weights)[:, weights > 1e-10]
