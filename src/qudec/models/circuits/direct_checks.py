"""The circuit of noise without gates, in which MPP measures each check directly.

Qudits are numbered data first. A noiseless reference qudit for each logical qudit follows, if both
of its operators are observed. Last come the qudits that hold erased outcomes, if there are any.
"""

from collections.abc import Callable

import numpy as np

from qudec.models.circuits.instructions import Pauli, Product
from qudec.models.circuits.memory import row_of
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code, Operators
from qudec.support.algebra.ragged import Integers

Factors = list[Pauli]


def direct_checks_text(
    code: Code,
    strike: Callable[[CircuitWriter, Integers], None],
    has_x_checks: bool,
    rounds: int = 0,
    outcome_p: float = 0,
    erasure: float = 0,
) -> str:
    """Checks and logical operators are measured without noise at the start, and at the end.

    Args:
        code: The code.
        strike: Appends the noise on the data: in each round, or once if there are no rounds.
        has_x_checks: Whether the X checks and X logical operators follow those of Z.
        rounds: The rounds of faulty measurements in between.
        outcome_p, erasure: The chance of a fault in such an outcome, and its erased share.
    """
    checks, logicals = _operators(code, has_x_checks)
    data, places = np.arange(code.num_qudits), code.check_places.tolist()
    writer = CircuitWriter(code.dimension, code.num_qudits + code.num_logical * has_x_checks)

    def observe(sign: int) -> None:
        for index, record in enumerate(_measure(writer, logicals)):
            writer.add_parity("OBSERVABLE_INCLUDE", [record], sign, index)

    def compare(outcomes: Integers, earlier: Integers) -> Integers:
        for check, records in enumerate(zip(outcomes, earlier, strict=True)):
            writer.add_parity("DETECTOR", records, [1, -1], *places[check], 0)
        return outcomes

    observe(-1)
    outcomes = _measure(writer, checks)
    if rounds:
        with writer.loop(rounds):
            writer.add("TICK")
            strike(writer, data)
            outcomes = compare(_measure_faultily(writer, checks, outcome_p, erasure), outcomes)
            writer.advance_time(code.check_places.shape[1])
    writer.add("TICK")
    if not rounds:
        strike(writer, data)
    compare(_measure(writer, checks), outcomes)
    observe(1)
    return writer.text()


def _operators(code: Code, has_x_checks: bool) -> tuple[list[Factors], list[Factors]]:
    """The checks, and the logical operators with factors on references that make them commute."""
    turned = set(code.fourier_qudits.tolist())

    def physical(letter: str, qudit: int, power: int) -> Pauli:
        if qudit not in turned:
            return Pauli(letter, qudit, power)
        return Pauli("X", qudit, -power) if letter == "Z" else Pauli("Z", qudit, power)

    def products(letter: str, operators: Operators) -> list[Factors]:
        rows = (np.column_stack(row_of(operators, row)) for row in range(operators.shape[0]))
        return [[physical(letter, *entry) for entry in row.tolist()] for row in rows]

    checks, logicals = products("Z", code.z_checks), products("Z", code.z_logicals)
    if not has_x_checks:
        return checks, logicals
    # X operators are measured as their inverses, so that a Z error adds its own power.
    overlaps = (code.x_logicals.toarray() @ code.z_logicals.toarray().T).tolist()
    for reference, factors in enumerate(logicals, code.num_qudits):
        factors.append(Pauli("Z", reference))
    for factors, row in zip(products("X", -code.x_logicals), overlaps, strict=True):
        references = enumerate(row, code.num_qudits)
        logicals.append(factors + [Pauli("X", qudit, power) for qudit, power in references])
    return checks + products("X", -code.x_checks), logicals


def _measure(writer: CircuitWriter, operators: list[Factors], *p: float) -> Integers:
    records: list[int] = []
    for factors in operators:
        kept = tuple(factor for factor in factors if factor.power % writer.dimension)
        name, target = ("MPP", Product(kept)) if kept else ("MPAD", 0)
        records.extend(writer.add(name, [target], *p))
    return np.array(records, np.int64)


def _measure_faultily(
    writer: CircuitWriter, checks: list[Factors], p: float, erasure: float
) -> Integers:
    if not erasure:
        return _measure(writer, checks, p)
    # No instruction erases a record, so each outcome includes a fresh qudit that is erased.
    offsets = writer.first_spare + np.arange(len(checks))
    writer.add("R", offsets)
    writer.add_noise("X_ERROR", offsets, p, erasure)
    pairs = zip(checks, offsets.tolist(), strict=True)
    return _measure(writer, [[*factors, Pauli("Z", qudit)] for factors, qudit in pairs])
