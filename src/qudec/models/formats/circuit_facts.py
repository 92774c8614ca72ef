"""The rounds and the qudits of a circuit of stim or sdim, where the circuit tells them."""

from collections import Counter
from typing import Any, NamedTuple

from qudec.models.formats.objects import is_a

_STIM_MEASUREMENTS = {"M", "MX", "MY", "MR", "MRX", "MRY"}
_STIM_PRODUCTS = {"MPP", "MXX", "MYY", "MZZ"}
_STIM_NOTES = {"QUBIT_COORDS", "MPAD", "DETECTOR", "OBSERVABLE_INCLUDE"}
_SDIM_MEASUREMENTS = {"M", "M_X"}


class CircuitFacts(NamedTuple):
    rounds: int | None = None
    qudits: int | None = None


def circuit_facts(source: Any) -> CircuitFacts:
    """The qudits are those that a gate touches. A round measures each ancilla once."""
    if is_a(source, "stim", "Circuit"):
        return _of_stim(source)
    if is_a(source, "sdim", "Circuit"):
        return _of_sdim(source)
    return CircuitFacts()


def _of_stim(circuit: Any) -> CircuitFacts:
    used: set[int] = set()
    measured: Counter[int] = Counter()
    names = set()

    def walk(block: Any, repeats: int) -> None:
        for step in block:
            if step.name == "REPEAT":
                walk(step.body_copy(), repeats * step.repeat_count)
            elif step.name not in _STIM_NOTES:
                values = (target.qubit_value for target in step.targets_copy())
                qubits = [value for value in values if value is not None]
                used.update(qubits)
                names.add(step.name)
                for qubit in qubits if step.name in _STIM_MEASUREMENTS else ():
                    measured[qubit] += repeats

    walk(circuit, 1)
    # Products are often measured without noise at both ends, which are no rounds.
    rounds = None if names & _STIM_PRODUCTS else _common_count(measured)
    # An ancilla may serve twice in a round. Then the detectors' last coordinate disagrees.
    times = {place[-1] for place in circuit.get_detector_coordinates().values() if len(place) > 1}
    if rounds and rounds > 1 and times and not rounds - 1 <= len(times) <= rounds + 1:
        rounds = None
    return CircuitFacts(rounds, len(used))


def _of_sdim(circuit: Any) -> CircuitFacts:
    def qudits(step: Any) -> list[int]:
        indices = step.qudit_index, step.target_index
        return [index % circuit.num_qudits for index in indices if index is not None]

    steps = circuit.operations
    measured = Counter(q for step in steps if step.name in _SDIM_MEASUREMENTS for q in qudits(step))
    return CircuitFacts(_common_count(measured), len({q for step in steps for q in qudits(step)}))


def _common_count(measured: Counter[int]) -> int | None:
    """How often the ancillas are measured, if they agree. Data are measured once."""
    counts = set(measured.values()) - {1} or set(measured.values())
    return counts.pop() if len(counts) == 1 else None
