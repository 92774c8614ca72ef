"""Read and check the arguments and the targets of one instruction."""

import math
import re

from qudec.models.circuits.instructions import Inverted, Pauli, Product, Record, Target, qudits_of
from qudec.models.circuits.language import SIGNATURES, Arguments, Targets, num_chances
from qudec.models.fault_tables import ROUNDING, require_table_dimension
from qudec.models.formats import limits
from qudec.models.formats.coordinates import NUMBERS
from qudec.models.formats.words import quoted

MOST_TIME = 1e9  # over T₁ or T_φ

_PLAIN_QUDITS = re.compile(r"(?:[0-9]{1,9}+(?: |$))*+")
_QUDIT = re.compile(r"(!?)([0-9]{1,9})")
_RECORD = re.compile(r"([+-]?)(?:([0-9]{1,9})\*)?rec\[-([0-9]{1,12})\]")
_PAULI = re.compile(r"(!?)([XYZ])([0-9]{1,9})(?:\^(-?[0-9]{1,9}))?", re.IGNORECASE)
_TARGET_TYPES: dict[Targets, tuple[type, ...]] = {
    Targets.NONE: (),
    Targets.MEASURED: (int, Inverted),
    Targets.CONTROLLED: (int, Record),
    Targets.PRODUCTS: (Product,),
    Targets.RECORDS: (Record,),
    Targets.OBSERVED: (Record, Product),
}


def read_arguments(name: str, text: str, d: int) -> tuple[float, ...]:
    """`text` is what stands between the parentheses."""
    if not NUMBERS.fullmatch(text):
        raise ValueError(f"arguments are numbers between commas; got {quoted(text)}.")
    values = tuple(float(word) + 0.0 for word in text.split(",") if word.strip())
    kind = SIGNATURES[name].arguments
    if kind in (Arguments.CHANCES, Arguments.TIMES):
        require_table_dimension(d)
    if kind is Arguments.CHANCES:
        _check_chances(name, values, num_chances(name, d))
    elif not all(map(math.isfinite, values)) or not _fit(kind, values, d):
        raise ValueError(f"{name} takes {kind.value}; got {quoted(text) if values else 'none'}.")
    if kind is Arguments.COORDINATES:
        limits.check_limit("coordinates on a line", len(values), limits.MAX_COORDINATES)
    if kind is Arguments.INDEX:
        limits.check_limit("observables", int(values[0]) + 1, limits.MAX_OBSERVABLES)
    return values


def _fit(kind: Arguments, values: tuple[float, ...], d: int) -> bool:
    is_whole = len(values) == 1 and values[0].is_integer()
    is_probability = len(values) == 1 and 0 <= values[0] <= 1
    return {
        Arguments.NONE: not values,
        Arguments.POWER: not values or is_whole,
        Arguments.UNIT: is_whole and math.gcd(int(values[0]), d) == 1,
        Arguments.INDEX: is_whole and values[0] >= 0,
        Arguments.COORDINATES: True,
        Arguments.ERROR_RATE: not values or is_probability,
        Arguments.PROBABILITY: is_probability,
        Arguments.TIMES: len(values) == 2 and all(0 <= value <= MOST_TIME for value in values),
    }[kind]


def _check_chances(name: str, values: tuple[float, ...], count: int) -> None:
    if len(values) != count:
        raise ValueError(f"{name} takes {count} chances here; got {len(values)}.")
    if not all(0 <= value <= 1 for value in values):
        raise ValueError(f"each chance of {name} must be from 0 to 1.")
    total, lists_identity = math.fsum(values), name.startswith("PAULI_TABLE") and values[0] > 0
    if total > 1 + ROUNDING or (lists_identity and total < 1 - ROUNDING):
        advice = " The first is that of no error: write 0 to give it the rest." * lists_identity
        raise ValueError(f"the chances of {name} add up to {total:.9g}, not to 1.{advice}")


def read_targets(name: str, text: str, d: int) -> tuple[Target, ...]:
    signature, text = SIGNATURES[name], " ".join(text.split())
    kind = signature.targets
    allowed = _TARGET_TYPES.get(kind, (int,))
    if int in allowed and _PLAIN_QUDITS.fullmatch(text):
        targets: list[Target] = list(map(int, text.split()))
    else:
        for spaced in (" *", "* ", "- ", "+ "):
            text = text.replace(spaced, spaced.strip())
        targets = []
        for word in text.split():
            if not isinstance(target := _read_target(word, d), allowed) or target is None:
                raise ValueError(f"{name} takes {kind.value}; got {quoted(word)}.")
            targets.append(target)
    if kind is Targets.VALUES and max(qudits_of(targets), default=0) >= d:
        raise ValueError(f"{name} takes values from 0 to {d - 1}.")
    if signature.width == 2:
        _check_pairs(name, targets)
    for target in targets if name == "MPP" else ():
        if len(set(qudits := qudits_of([target]))) < len(qudits):
            raise ValueError(f"{quoted(str(target))} names a qudit twice. Name each one once.")
    return tuple(targets)


def _check_pairs(name: str, targets: list[Target]) -> None:
    if len(targets) % 2:
        raise ValueError(f"{name} takes pairs of targets; got {len(targets)} targets.")
    for first, second in zip(targets[::2], targets[1::2], strict=True):
        if isinstance(second, Record) and (isinstance(first, Record) or name.startswith("CX")):
            raise ValueError(f"a record can only control {name}, as in {name} rec[-1] 0.")
        if first == second:
            raise ValueError(f"{name} needs two different qudits; got {first} {second}.")


def _read_target(word: str, d: int) -> Target | None:
    if record := _RECORD.fullmatch(word):
        if not int(record[3]):
            raise ValueError("rec[-0] is no record: the latest is rec[-1].")
        return Record(int(record[3]), _least_residue(int(record[1] + (record[2] or "1")), d))
    if d > 2 and "!" in word:
        raise ValueError("only a qubit's outcome is inverted by !. Negate it in the detector.")
    if qudit := _QUDIT.fullmatch(word):
        return Inverted(int(qudit[2])) if qudit[1] else int(qudit[2])
    factors = []
    for part in word.split("*"):
        if not (pauli := _PAULI.fullmatch(part)):
            return None
        if d > 2 and pauli[2] in "Yy":
            raise ValueError(f"Y is for qubits, and d is {d}. Write powers of X and Z.")
        power = _least_residue(int(pauli[4] or 1), d)
        factors.append(Pauli(pauli[2].upper(), int(pauli[3]), power))
    return Product(tuple(factors), word.count("!") % 2 == 1)


def _least_residue(value: int, d: int) -> int:
    """The value mod d that is nearest to 0, so that equal circuits have one text."""
    return value % d if 2 * (value % d) <= d else value % d - d
