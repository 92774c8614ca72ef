"""What each instruction of noise does to the qudits that it names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qudec.models.circuits.instructions import Instruction, Product, qudits_of
from qudec.models.circuits.language import SIGNATURES, Role
from qudec.models.fault_tables import Table, is_flat, marginal, require_table_size
from qudec.models.twirling import decoherence_chances


class Factor(NamedTuple):
    """A power of X or of Z on the qudit at this `position` among a channel's own."""

    position: int
    is_z: bool
    power: int = 1


Generator = tuple[Factor, ...]


class Channel(NamedTuple):
    """With probability p, a combination of the generators from `table`, or else a uniform one.

    A heralded channel may choose no error. Any other always chooses one. One that `is_of_leak`
    never fires by itself: it only lists the generators on which a leak acts.
    """

    p: float
    generators: tuple[Generator, ...]
    table: Table | None = None
    is_heralded: bool = False
    is_of_leak: bool = False


RECORD = -1  # as a position: the outcome of the last measurement

_X, _Z = (Factor(0, False),), (Factor(0, True),)
_PAIR = _X, (Factor(1, False),), _Z, (Factor(1, True),)
_GENERATORS: dict[str, tuple[Generator, ...]] = {
    "X_ERROR": (_X,),
    "Y_ERROR": (_X + _Z,),
    "Z_ERROR": (_Z,),
    "HERALDED_ERASE_X": (_X,),
    "HERALDED_ERASE_Z": (_Z,),
}
SCRAMBLING = Channel(0, (_X, _Z), is_of_leak=True)
LEAK_RECORD = Channel(0, ((Factor(RECORD, False),),), is_of_leak=True)
_STIM_ORDER = [0, 3, 1, 2]  # the places of I, Z, X and Y among stim's I, X, Y and Z


def channel_of(instruction: Instruction, d: int) -> Channel:
    """The channel on each qudit or pair of a noise, or on each outcome of a measurement."""
    name, values = instruction.name, instruction.arguments
    signature = SIGNATURES[name]
    if signature.role is Role.MEASUREMENT:
        return Channel(values[0], ((Factor(RECORD, False),),))
    generators = _GENERATORS.get(name, (_X, _Z) if signature.width == 1 else _PAIR)
    is_heralded = signature.role is Role.HERALDED_NOISE
    if len(values) == 1:
        return Channel(values[0], generators, None, is_heralded)
    if name == "DECOHERE":
        chances = decoherence_chances(d, *values)
    elif name.startswith("PAULI_TABLE"):
        chances = np.array(values)
    else:
        chances = np.reshape([0] * (not is_heralded) + list(values), (4,) * signature.width)
        chances = chances[np.ix_(*[_STIM_ORDER] * signature.width)]
    table = chances.reshape((d,) * len(generators))
    by_generator = table if signature.width == 1 else table.transpose(0, 2, 1, 3)
    return _tabled(by_generator.copy(), generators, is_heralded)


def correlated_channel(chain: Sequence[Instruction], d: int) -> tuple[Channel, list[int]]:
    """The channel of an E and the ELSE_CORRELATED_ERRORs after it, and its qudits."""
    qudits = list(dict.fromkeys(qudit for each in chain for qudit in qudits_of(each.targets)))
    positions = {qudit: position for position, qudit in enumerate(qudits)}
    errors = [
        tuple(
            Factor(positions[pauli.qudit], is_z, pauli.power)
            for target in each.targets
            if isinstance(target, Product)
            for pauli in target.factors
            for is_z in {"X": [False], "Y": [False, True], "Z": [True]}[pauli.letter]
        )
        for each in chain
    ]
    errors = [error or (Factor(0, False, power=0),) for error in errors]
    # The table is over the errors themselves, or over the X and Z of each qudit if those are fewer.
    singles = list(dict.fromkeys(factor[:2] for error in errors for factor in error))
    by_qudit = len(singles) < len(errors)
    generators = [(Factor(*single),) for single in singles] if by_qudit else errors
    require_table_size(d, len(generators))
    chances, left = np.zeros((d,) * len(generators)), 1.0
    for number, (instruction, error) in enumerate(zip(chain, errors, strict=True)):
        combination = np.zeros(len(generators), int)
        for factor in error if by_qudit else ():
            combination[singles.index(factor[:2])] += factor.power
        if not by_qudit:
            combination[number] = 1
        chances[*combination % d] += left * instruction.arguments[0]
        left *= 1 - instruction.arguments[0]
    return _tabled(chances, generators, False), qudits or [0]


def _tabled(chances: Table, generators: Sequence[Generator], is_heralded: bool) -> Channel:
    """Without the generators that never occur, and without a table that is uniform."""
    if not is_heralded:
        chances.flat[0] = 0
    p = float(chances.sum())
    used = np.flatnonzero(np.argwhere(chances).any(axis=0)).tolist()
    if not p:
        return Channel(0, tuple(generators), None, is_heralded)
    table = marginal(chances, used) / p
    is_uniform = is_flat(table.ravel()[0 if is_heralded else 1 :])
    kept = tuple(generators[axis] for axis in used)
    return Channel(min(p, 1), kept, None if is_uniform else table, is_heralded)
