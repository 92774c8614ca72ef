"""The instructions of a circuit, and what each one takes. See docs/circuits.md."""

from enum import Enum
from typing import NamedTuple


class Role(Enum):
    GATE = "gate"
    RESET = "reset"
    MEASUREMENT = "measurement"
    NOISE = "noise"
    HERALDED_NOISE = "heralded noise"  # it records whether it fired
    LEAKAGE = "leakage"  # it sets or clears the mark of a leaked qudit
    LEAKAGE_HERALD = "leakage herald"  # it records that mark
    ANNOTATION = "annotation"


class Targets(Enum):
    """Each value completes the sentence "This instruction takes …"."""

    NONE = "no targets"
    QUDITS = "qudits, such as 0 1 2"
    MEASURED = "qudits, such as 0 1 2, which at d = 2 may be inverted, as !2"
    PAIRS = "pairs of qudits, such as 0 1 2 3"
    CONTROLLED = "pairs of qudits, such as 0 1, whose control may be a record, as in rec[-1] 1"
    VALUES = "values from 0 to d − 1"
    PRODUCTS = "products such as X0*Z1^2"
    RECORDS = "records such as rec[-1], -rec[-2] and 2*rec[-3]"
    OBSERVED = "records such as rec[-1] and -rec[-2], or Pauli operators such as Z0"


class Arguments(Enum):
    """Likewise, for what stands in parentheses."""

    NONE = "no arguments"
    POWER = "at most one argument, a whole power"
    UNIT = "one whole number that shares no factor with d"
    INDEX = "one whole number, the observable's index"
    COORDINATES = "coordinates"
    ERROR_RATE = "at most one argument, a probability"
    PROBABILITY = "one probability, such as (0.01)"
    CHANCES = "the chances of its errors"
    TIMES = "two numbers from 0 up, the time over T₁ and the time over T_φ"


class Signature(NamedTuple):
    role: Role
    targets: Targets
    arguments: Arguments = Arguments.NONE

    @property
    def width(self) -> int:
        """The number of targets on which it acts at a time."""
        return 2 if self.targets in (Targets.PAIRS, Targets.CONTROLLED) else 1

    @property
    def may_be_noisy(self) -> bool:
        return self.is_recorded or self.role in (Role.NOISE, Role.LEAKAGE)

    @property
    def is_recorded(self) -> bool:
        return self.role in (Role.MEASUREMENT, Role.HERALDED_NOISE, Role.LEAKAGE_HERALD)


_NAMES = {
    "I Y H H_DAG S S_DAG X_DAG Z_DAG": (Role.GATE, Targets.QUDITS),
    "X Z": (Role.GATE, Targets.QUDITS, Arguments.POWER),
    "MUL": (Role.GATE, Targets.QUDITS, Arguments.UNIT),
    "CX CZ": (Role.GATE, Targets.CONTROLLED, Arguments.POWER),
    "CX_DAG CZ_DAG": (Role.GATE, Targets.CONTROLLED),
    "SWAP": (Role.GATE, Targets.PAIRS),
    "R RX": (Role.RESET, Targets.QUDITS),
    "M MX MR MRX": (Role.MEASUREMENT, Targets.MEASURED, Arguments.ERROR_RATE),
    "MPP": (Role.MEASUREMENT, Targets.PRODUCTS, Arguments.ERROR_RATE),
    "MPAD": (Role.MEASUREMENT, Targets.VALUES, Arguments.ERROR_RATE),
    "X_ERROR Y_ERROR Z_ERROR DEPOLARIZE1": (Role.NOISE, Targets.QUDITS, Arguments.PROBABILITY),
    "DEPOLARIZE2": (Role.NOISE, Targets.PAIRS, Arguments.PROBABILITY),
    "E ELSE_CORRELATED_ERROR": (Role.NOISE, Targets.PRODUCTS, Arguments.PROBABILITY),
    "PAULI_TABLE PAULI_CHANNEL_1": (Role.NOISE, Targets.QUDITS, Arguments.CHANCES),
    "PAULI_TABLE2 PAULI_CHANNEL_2": (Role.NOISE, Targets.PAIRS, Arguments.CHANCES),
    "DECOHERE": (Role.NOISE, Targets.QUDITS, Arguments.TIMES),
    "HERALDED_ERASE HERALDED_ERASE_X HERALDED_ERASE_Z": (
        Role.HERALDED_NOISE,
        Targets.QUDITS,
        Arguments.PROBABILITY,
    ),
    "HERALDED_ERASE2": (Role.HERALDED_NOISE, Targets.PAIRS, Arguments.PROBABILITY),
    "HERALDED_PAULI_CHANNEL_1": (Role.HERALDED_NOISE, Targets.QUDITS, Arguments.CHANCES),
    "LEAKAGE RELAX": (Role.LEAKAGE, Targets.QUDITS, Arguments.PROBABILITY),
    "RL": (Role.LEAKAGE, Targets.QUDITS),
    "HERALD_LEAKAGE_EVENT": (Role.LEAKAGE_HERALD, Targets.QUDITS, Arguments.ERROR_RATE),
    "DETECTOR": (Role.ANNOTATION, Targets.RECORDS, Arguments.COORDINATES),
    "OBSERVABLE_INCLUDE": (Role.ANNOTATION, Targets.OBSERVED, Arguments.INDEX),
    "QUBIT_COORDS": (Role.ANNOTATION, Targets.QUDITS, Arguments.COORDINATES),
    "SHIFT_COORDS": (Role.ANNOTATION, Targets.NONE, Arguments.COORDINATES),
    "TICK": (Role.ANNOTATION, Targets.NONE),
}
SIGNATURES = {
    name: Signature(*parts)  # type: ignore[arg-type]
    for names, parts in _NAMES.items()
    for name in names.split()
}
ALIASES = {
    "CNOT": "CX",
    "CNOT_DAG": "CX_DAG",
    "CORRELATED_ERROR": "E",
    "H_XZ": "H",
    "MRZ": "MR",
    "MZ": "M",
    "RZ": "R",
    "SQRT_Z": "S",
    "SQRT_Z_DAG": "S_DAG",
    "SUM": "CX",
    "SUM_DAG": "CX_DAG",
    "ZCX": "CX",
    "ZCZ": "CZ",
}
# On qubits these are their own inverses, and stim knows them only by the shorter name.
QUBIT_ALIASES = {f"{name}_DAG": name for name in ("X", "Z", "H", "CX", "CZ")}
# Instructions that need qubits, each with what to write for qudits.
FOR_QUBITS = {
    "Y": "X and Z",
    "Y_ERROR": "E(p) X0 Z0",
    "PAULI_CHANNEL_1": "PAULI_TABLE",
    "PAULI_CHANNEL_2": "PAULI_TABLE2",
    "HERALDED_PAULI_CHANNEL_1": "HERALDED_ERASE",
}


def num_chances(name: str, dimension: int) -> int:
    """How many chances a table of this name lists."""
    fixed = {"PAULI_CHANNEL_1": 3, "PAULI_CHANNEL_2": 15, "HERALDED_PAULI_CHANNEL_1": 4}
    return fixed.get(name, int(dimension ** (2 * SIGNATURES[name].width)))
